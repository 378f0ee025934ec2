"""Pages as plain descriptions, and how strips of content are shared out among them. Lengths are in points."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from PySide6.QtGui import QImage


@dataclass(frozen=True)
class Text:
    x: float
    y: float
    """Of the baseline."""
    text: str
    size: float
    bold: bool
    colour: str


@dataclass(frozen=True)
class Box:
    x: float
    y: float
    width: float
    height: float
    fill: str | QImage


@dataclass(frozen=True)
class Stroke:
    x: float
    y: float
    points: tuple[tuple[float, float], ...]
    """From x and y."""
    colour: str
    width: float = 0.6
    is_dashed: bool = False
    fill: str = ""
    """With one, it is closed."""


Mark = Text | Box | Stroke
Page = tuple[Mark, ...]


@dataclass(frozen=True)
class Document:
    title: str
    width: float
    height: float
    pages: tuple[Page, ...]
    obstacle: str
    """Why it cannot be printed as it should be, if so."""


@dataclass(frozen=True)
class Strip:
    """A piece as wide as the page, which is never split. Its marks are placed from its own top."""

    height: float
    marks: tuple[Mark, ...] = ()
    holds_next: bool = False
    headings: tuple["Strip", ...] = ()
    """Repeated above it where it opens a page."""
    footnote: tuple["Strip", ...] = ()
    """For the foot of its page."""

    def at(self, top: float) -> list[Mark]:
        return [replace(mark, y=mark.y + top) for mark in self.marks]


def height_of(strips: Sequence[Strip]) -> float:
    return sum(strip.height for strip in strips)


def held(strips: Sequence[Strip]) -> list[Strip]:
    """On one page with each other and with what follows."""
    return [replace(strip, holds_next=True) for strip in strips]


def together(strips: Sequence[Strip]) -> list[Strip]:
    return [*held(strips[:-1]), *strips[-1:]]


def stacked(strips: Sequence[Strip], top: float) -> list[Mark]:
    marks = []
    for strip in strips:
        marks += strip.at(top)
        top += strip.height
    return marks


def paginated(strips: Sequence[Strip], room: float) -> list[list[Strip]]:
    pages: list[list[Strip]] = [[]]
    for run in _runs(strips):
        fits_a_page = _with_footnotes([*run[0].headings, *run]) <= room
        for piece in [run] if fits_a_page else [[strip] for strip in run]:
            if _with_footnotes([*pages[-1], *piece]) > room:
                if not any(strip.marks for strip in piece):
                    continue
                pages.append(list(piece[0].headings))
            pages[-1] += piece
    return [
        [*page, Strip(room - _with_footnotes(page)), *notes] if (notes := _footnotes(page)) else page for page in pages
    ]


def _footnotes(strips: Sequence[Strip]) -> list[Strip]:
    return [line for note in dict.fromkeys(strip.footnote for strip in strips if strip.footnote) for line in note]


def _with_footnotes(strips: Sequence[Strip]) -> float:
    return height_of(strips) + height_of(_footnotes(strips))


def _runs(strips: Sequence[Strip]) -> Iterator[Sequence[Strip]]:
    start = 0
    for end, strip in enumerate(strips, 1):
        if not strip.holds_next or end == len(strips):
            yield strips[start:end]
            start = end
