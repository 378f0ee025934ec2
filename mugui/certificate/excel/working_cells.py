"""What the sheets behind the certificate share: headings, and the look of unrounded figures."""

import math
from dataclasses import replace

from mugui.certificate.content.wording import Wording
from mugui.certificate.excel.sheet import COMPUTED, VALUE, Cell, Formula
from mugui.evaluation.evaluate import PointEvaluation
from mugui.evaluation.rounding import decimal


def heading_of(point: PointEvaluation, name: str, description: str, words: Wording) -> str:
    label = point.label or (words("notices.points", points=point.index + 1) if point.index else "")
    stage = words("stages.as-left") if point.stage == "as-left" else ""
    return " · ".join(filter(None, [point.section, label, stage, f"{name}: {description}" if description else name]))


def figure(content: float | Formula, digits: int = 5, span: int = 1, number_format: str = "") -> Cell:
    """Shown to `digits` significant digits, in the colour that tells a value from a formula."""
    value, style = (content.result, COMPUTED) if isinstance(content, Formula) else (content, VALUE)
    return Cell(content, replace(style, number_format=number_format or _format(value, digits)), span)


def digits_to_show(value: float, u: float) -> int:
    """Down to the third significant digit of u."""
    if not (value and 0 < u < math.inf):
        return 12
    return min(15, max(3, math.floor(math.log10(abs(value))) - math.floor(math.log10(u)) + 3))


def _format(value: float, digits: int) -> str:
    if not value or not math.isfinite(value):
        return "General"
    shown = decimal(value, digits)
    needed = len(shown.as_tuple().digits)
    if not -5 <= shown.adjusted() < max(digits, 7):
        return f"0.{'0' * max(needed - 1, 2)}E+00"
    if needed <= 5 and decimal(value, 14) == shown:  # It stays readable whatever is typed over it.
        return "General"
    return f"0.{'0' * (digits - 1 - shown.adjusted())}".rstrip(".")
