"""A log's columns for the command line."""

import math
from typing import Any

import numpy as np

from mugui.distributions.series import standard_deviation
from mugui.evaluation.describing.report import columns, paragraph
from mugui.importers.logs.log import Column, Log
from mugui.importers.logs.remarks import remarks_on
from mugui.problems import Notice
from mugui.text.numbers import brief, to_precision_of


def columns_json(log: Log) -> dict[str, Any]:
    notices = [{"code": each.code, "text": each.text} for each in _notices(log)]
    return {"columns": [*map(_figures, log.columns)], "notices": notices}


def log_text(log: Log) -> str:
    rows = [("column", "unit", "count", "mean", "sd", "min", "max", "skipped")]
    for each in map(_figures, log.columns):
        mean = to_precision_of(each["mean"], each["sd"] or 0.0)
        spread = brief(each["sd"]), brief(each["min"], 12), brief(each["max"], 12)
        rows.append((each["name"], each["unit"], str(each["count"]), mean, *spread, str(each["skipped"])))
    span = f": rows {log.layout.first_row + 1} to {log.layout.last_row + 1}" if log.layout else ""
    lines = [log.name + span, *columns(rows)]
    if notices := _notices(log):
        lines += ["", "Notices"]
    for notice in notices:
        lines += paragraph(f"[{notice.code}] {notice.text}")
    return "\n".join(lines)


def _figures(column: Column) -> dict[str, Any]:
    values = column.values
    scale = 2.0 ** (math.frexp(float(np.abs(values).max()))[1] - 1)  # Exact, and keeps sums finite.
    sd = standard_deviation(values / scale) * scale if len(values) > 1 else math.nan
    return {
        "name": column.name,
        "unit": column.unit,
        "count": len(values),
        "mean": math.fsum(values / scale) / len(values) * scale,
        "sd": sd if math.isfinite(sd) else None,
        "min": float(values.min()),
        "max": float(values.max()),
        "skipped": column.skipped,
    }


def _notices(log: Log) -> list[Notice]:
    """A sweep over frequency does not drift, nor does a counter or a clock."""
    notices = list(log.notices)
    for column in log.columns if log.layout else ():
        steps = np.diff(column.values / 2)
        if len(steps) and not (steps[0] > 0 and np.allclose(steps, steps[0], 1e-6, 0)):
            notices += [Notice(each.code, f"{column.name}: {each.text}") for each in remarks_on(column.values)[0]]
    return notices
