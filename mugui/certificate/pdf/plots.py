"""Draws a plot with lines and text, so that it stays sharp and tells its marks apart without colour."""

import math

from mugui.certificate.content.blocks import Marks, Plot, Trace
from mugui.certificate.pdf.pages import Mark, Strip, Stroke
from mugui.certificate.pdf.tables import ACCENT, GREY, RED
from mugui.certificate.pdf.typesetting import Style, Typesetter
from mugui.evaluation.rounding import decimal, printed

_HEIGHT, _TOP, _BELOW, _INSET = 132.0, 16.0, 30.0, 8.0
_DOT = tuple((2.1 * math.cos(step * math.pi / 8), 2.1 * math.sin(step * math.pi / 8)) for step in range(16))
_TRIANGLE = ((0.0, -3.8), (3.4, 2.2), (-3.4, 2.2))
_LEFT, _CENTRE, _RIGHT = Style(7.5), Style(7.5, across="center"), Style(7.5, across="right")


def plot_strip(plot: Plot, setter: Typesetter, margin: float, width: float) -> Strip:
    def figure(tick: float) -> str:
        return printed(decimal(tick, 15) + 0).replace(".", plot.decimal_sign).replace("-", "−")

    left = margin + 8 + max(setter.width(figure(tick), _RIGHT) for tick in plot.y.ticks)
    right, bottom = margin + width - 4, _HEIGHT - _BELOW

    def x_of(value: float) -> float:
        return left + _INSET + plot.x.share(value) * (right - left - 2 * _INSET)

    def y_of(value: float) -> float:
        return bottom - 3 - plot.y.share(value) * (bottom - _TOP - 6)

    marks: list[Mark] = setter.label(plot.y.title, _LEFT, margin + 3.5, _TOP - 5)
    marks += setter.label(plot.x.title, _LEFT, left, bottom + 21)
    for tick in plot.y.ticks:
        marks.append(Stroke(left, y_of(tick), ((0, 0), (right - left, 0)), "#E3E6EB" if tick else "#9AA3B0", 0.4))
        marks += setter.label(figure(tick), _RIGHT, left - 4, y_of(tick) + 2.6)
    for tick in plot.x.ticks:
        marks += [
            Stroke(x_of(tick), bottom, ((0, 0), (0, 3)), GREY),
            *setter.label(figure(tick), _CENTRE, x_of(tick), bottom + 11),
        ]
    marks.append(Stroke(left, _TOP, ((0, 0), (0, bottom - _TOP), (right - left, bottom - _TOP)), GREY))
    for trace in plot.traces:
        points = tuple((x_of(x), y_of(y)) for x, y in zip(trace.x, trace.y, strict=True))
        marks.append(Stroke(0, 0, points, GREY if trace.is_limit else ACCENT, 0.6, trace.is_limit or trace.is_band))
        # A limit holds at its point. The line between two only guides the eye.
        marks += [Stroke(x, y, ((-4, 0), (4, 0)), GREY, 1.1) for x, y in points if trace.is_limit]
    for each in plot.marks:
        shift, colour = -2.5 * each.is_hollow, RED if each.fails else ACCENT
        for x, y, low, high in zip(each.x, each.y, each.low, each.high, strict=True):
            ends = y_of(low), y_of(high)
            bar = (-2, ends[0]), (2, ends[0]), (0, ends[0]), (0, ends[1]), (-2, ends[1]), (2, ends[1])
            marks += [Stroke(x_of(x) + shift, 0, bar, colour)] * (low < high)
            marks.append(_symbol(each, x_of(x) + shift, y_of(y)))
    return Strip(
        _HEIGHT, (*marks, *_legend(plot, setter, right, left + setter.width(plot.x.title, _LEFT), bottom + 21))
    )


def _symbol(marks: Marks, x: float, y: float) -> Stroke:
    colour = RED if marks.fails else ACCENT
    return Stroke(x, y, _TRIANGLE if marks.fails else _DOT, colour, fill="#FFFFFF" if marks.is_hollow else colour)


def _legend(plot: Plot, setter: Typesetter, right: float, taken: float, baseline: float) -> list[Mark]:
    """Beside the axis's title, or below it where there is no room."""
    entries = [each for each in list[Marks | Trace]([*plot.marks, *plot.traces]) if each.title]
    widths = [22 + setter.width(each.title, _LEFT) for each in entries]
    x, marks = right - sum(widths) + 8, list[Mark]()
    baseline += 8.5 * (x < taken + 10)
    for entry, width in zip(entries, widths, strict=True):
        if isinstance(entry, Marks):
            marks.append(_symbol(entry, x + 6, baseline - 2.6))
        else:
            marks.append(
                Stroke(
                    x,
                    baseline - 2.6,
                    ((0, 0), (11, 0)),
                    GREY if entry.is_limit else ACCENT,
                    0.8,
                    entry.is_limit or entry.is_band,
                )
            )
        marks += setter.label(entry.title, _LEFT, x + 14, baseline)
        x += width
    return marks
