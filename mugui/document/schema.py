"""The keys of the budget file, and the check that a file has only those, each of the right kind."""

import datetime
import math
import re
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

from mugui import limits
from mugui.distributions.registry import FIELDS
from mugui.document.budget import Table, Value
from mugui.problems import Place, Problem, suggestion

FORMAT = 2
"""The newest that this program reads."""

TEXT, FIGURE, DATE, FLAG = "text", "a number", "a date", "true or false"
"""A figure or a date may also be text: a specification, or a cell that is not finished."""


@dataclass(frozen=True)
class ListOf:
    entry: "Shape"
    most: int = limits.READINGS


@dataclass(frozen=True)
class Named:
    """A table whose keys are the user's names."""

    entry: "Shape"
    most: int = limits.INPUTS


Shape: TypeAlias = str | ListOf | Named | Mapping[str, "Shape"]


def _all(shape: Shape, keys: str) -> dict[str, Shape]:
    return dict.fromkeys(keys.split(), shape)


_FIELD_SHAPES: dict[str, Shape] = {"readings": ListOf(FIGURE), "text": TEXT}

COMMON_INPUT_KEYS = _all(TEXT, "description unit distribution category standard standard_part") | _all(
    FIGURE, "resolution sensitivity dof reliability"
)
INPUT = COMMON_INPUT_KEYS | {key: _FIELD_SHAPES.get(field.kind, FIGURE) for key, field in FIELDS.items()}
RESULT = _all(TEXT, "description unit method interval rounding rule") | {"show": ListOf(TEXT)}
RESULT |= _all(FIGURE, "resolution cmc tolerance nominal lower_limit upper_limit guard_factor min_probability")
RESULT |= _all(FIGURE, "reference_uncertainty in_tolerance max_false_accept")
PRIOR = _all(TEXT, "kind result") | _all(FIGURE, "lower upper value u components")
PRIOR |= _all(ListOf(FIGURE), "weights means sds values")
POINT = _all(TEXT, "label section stage")
POINT |= {"values": Named(FIGURE), "readings": Named(ListOf(FIGURE)), "prior": PRIOR}
CERTIFICATE = _all(
    TEXT,
    "number laboratory place customer item maker model serial condition procedure conditions traceability remarks "
    "technician approver paper",
) | _all(DATE, "received calibrated issued")
CERTIFICATE |= _all(TEXT, "accreditation country site logo replaces amendment_reason template language")
CERTIFICATE |= {"recalibration": DATE, "unaffected": TEXT, "include": ListOf(TEXT, 100)}
STANDARD = _all(TEXT, "description maker model serial certificate laboratory unit")
STANDARD |= _all(DATE, "calibrated due") | _all(FIGURE, "value expanded k drift")

BUDGET: dict[str, Shape] = {
    "example": FLAG,
    "title": TEXT,
    "description": TEXT,
    "model": {"equations": ListOf(TEXT, limits.INPUTS), "results": ListOf(TEXT, limits.INPUTS), "units": TEXT},
    "coverage": _all(FIGURE, "k probability"),
    "inputs": Named(INPUT),
    "correlations": ListOf(_all(FIGURE, "r kendall spearman") | {"between": ListOf(TEXT, 2), "copula": TEXT}),
    "results": Named(RESULT),
    "points": ListOf(POINT, limits.POINTS),
    "bayes": _all(TEXT, "observed result likelihood") | {"bandwidth": FIGURE, "prior": PRIOR},
    "standards": Named(STANDARD),
    "certificate": CERTIFICATE,
}


def lowest_format(content: Table) -> int:
    """A laboratory with two versions of the program can still share its plain budgets."""
    return 2 if "example" in content or "unaffected" in content.table("certificate") else 1


_KEYWORDS = ("distribution", "method", "interval", "rounding", "rule", "stage", "copula", "likelihood", "kind", "units")
"""Keys that take one of the program's own words, in any letter case."""


def conform(raw: Any, shape: Shape, place: Place, problems: list[Problem]) -> Value:
    """What TOML gave, as a document value. Whatever does not fit the shape is added to `problems`."""
    if isinstance(shape, str):
        return _scalar(raw, shape, place, problems)
    if not isinstance(raw, list if isinstance(shape, ListOf) else dict):
        wanted = "a list in square brackets" if isinstance(shape, ListOf) else "a table of keys"
        problems.append(Problem(place, f"This should be {wanted}, not {_described(raw)}."))
        return ()
    if isinstance(shape, ListOf | Named) and len(raw) > shape.most:
        problems.append(Problem(place, f"There are {len(raw):,} entries; the limit is {shape.most:,}."))
        return ()
    if isinstance(shape, ListOf):
        if shape.entry == FIGURE and set(map(type, raw)) == {float} and math.isfinite(sum(raw)):
            return tuple(raw)
        return tuple(conform(entry, shape.entry, (*place, index), problems) for index, entry in enumerate(raw))
    entries = {}
    for key, entry in dict(raw).items():
        if isinstance(shape, Named):
            entries[key] = conform(entry, shape.entry, (*place, key), problems)
        elif key in shape:
            entries[key] = conform(entry, shape[key], (*place, key), problems)
        else:
            problems.append(Problem((*place, key), f"There is no key '{key}' here.{suggestion(key, shape)}"))
    return Table(entries)


def _scalar(raw: Any, shape: str, place: Place, problems: list[Problem]) -> Value:
    if isinstance(raw, bool) and shape == FLAG:
        return raw
    if isinstance(raw, str) and shape != FLAG:
        is_keyword = shape == TEXT and place[-1] in _KEYWORDS and re.fullmatch(" *[A-Z][A-Za-z-]+ *", raw)
        return raw.strip().lower() if is_keyword else raw
    if shape == DATE and type(raw) is datetime.date:
        return raw.isoformat()
    if shape == FIGURE and type(raw) in (int, float):
        if abs(raw) <= sys.float_info.max or (raw == math.inf and str(place[-1]).endswith("dof")):
            return float(raw)
        problems.append(Problem(place, "This should be a finite number."))
    else:
        hint = " Put it in quotation marks." if shape == TEXT and not isinstance(raw, list | dict) else ""
        problems.append(Problem(place, f"This should be {shape}, not {_described(raw)}.{hint}"))
    return ""


def _described(raw: Any) -> str:
    kinds = {list: "a list", dict: "a table", str: "text", bool: "true or false", int: "a number", float: "a number"}
    return kinds.get(type(raw), "a date or a time")
