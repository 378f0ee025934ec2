"""A section's results against the applied value, with their intervals and limits."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mugui.arrays import Array
from mugui.document.budget import Budget
from mugui.document.jobs import applied_inputs
from mugui.evaluation.evaluate import PointEvaluation


@dataclass(frozen=True, eq=False)
class ErrorCurve:
    abscissa: str
    """The input that gives it, or nothing where the points are only counted."""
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
    abscissa = next(
        (each for each in (*applied_inputs(budget), *budget.result(name).show) if _varies(points, each)), ""
    )
    applied = [point.inputs[abscissa].estimate if abscissa else number for number, point in enumerate(points, 1)]
    return ErrorCurve(
        abscissa, points[0].inputs[abscissa].unit if abscissa else "", unit, np.array(applied, float), *table
    )


def _varies(points: Sequence[PointEvaluation], name: str) -> bool:
    return all(name in point.inputs for point in points) and len({point.inputs[name].estimate for point in points}) > 1
