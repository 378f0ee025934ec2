"""A section's results against the applied value, with their intervals and limits."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mugui.arrays import Array
from mugui.document.budget import Budget
from mugui.document.jobs import applied_names
from mugui.evaluation.evaluate import PointEvaluation
from mugui.evaluation.shown import figure_at, number_at


@dataclass(frozen=True, eq=False)
class ErrorCurve:
    abscissa: str
    """In words, or nothing where the points are only counted."""
    abscissa_unit: str
    unit: str
    applied: Array
    """Of every point, read or not. The others are NaN where there is no figure."""
    value: Array
    low: Array
    high: Array
    lower_limit: Array
    upper_limit: Array
    fails: Array


def error_curve(budget: Budget, points: Sequence[PointEvaluation], name: str) -> ErrorCurve:
    rows, unit = [], ""
    for point in points:
        row = [math.nan] * 5
        if (result := point.results.get(name)) and (statement := result.statement):
            limits = result.conformity.limits if result.conformity else (math.nan, math.nan)
            row, unit = [float(each) for each in (statement.value, *statement.interval, *limits)], statement.unit
        rows.append([*row, point.fails])
    table = np.array(rows, float).reshape(-1, 6).T
    table[np.isinf(table)] = math.nan
    shown = next((point.measurands[name].show for point in points if name in point.measurands), ())
    for candidate in dict.fromkeys((*applied_names(budget), *shown)):
        found = [each for point in points if (each := number_at(point, candidate))]
        if len(found) == len(points) and len(set(found)) > 1 and len({unit for _, unit in found}) == 1:
            figure = figure_at(points[0], candidate)
            title = (figure.description if figure else "") or candidate
            return ErrorCurve(title, found[0][1], unit, np.array([value for value, _ in found]), *table)
    return ErrorCurve("", "", unit, np.arange(1.0, len(points) + 1), *table)
