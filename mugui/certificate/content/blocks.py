"""What a certificate says, ready to print and in no file format. A writer lays it out, and adds no word or figure.

Keys are the same in every language, for writers that place things by their meaning.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from mugui.evaluation.plotting.axes import Axis
from mugui.evaluation.statement import Statement

FAILURE_SIGN = "▲"
"""It shows in a photocopy, and Arial has it."""


@dataclass(frozen=True)
class Figure:
    value: Decimal
    """Rounded, with its trailing zeros."""
    text: str
    before: str = ""
    """Such as ±."""
    mark: str = ""
    """Of a footnote."""

    @property
    def shown(self) -> str:
        return f"{self.before}{self.text.replace('-', '−')}{self.mark}"


@dataclass(frozen=True)
class Entry:
    key: str
    label: str
    text: str


@dataclass(frozen=True)
class Verdict(Entry):
    fails: bool
    count: str
    """Of the points that fail, in words."""


@dataclass(frozen=True)
class Signature(Entry):
    """A name with room to sign."""

    caption: str
    function: str = ""


@dataclass(frozen=True)
class Paragraph:
    text: str
    fails: bool = False


@dataclass(frozen=True)
class Column:
    key: str
    heading: str
    is_numeric: bool
    group: str = ""
    """A heading above it and its neighbours."""


@dataclass(frozen=True)
class Row:
    cells: Mapping[str, Figure | str]
    """By the columns' keys."""
    failing: frozenset[str] = field(default=frozenset(), kw_only=True)
    """The cells that show a failure."""
    statements: tuple[Statement, ...] = field(default=(), kw_only=True)


@dataclass(frozen=True)
class TextTable:
    heading: str
    columns: tuple[Column, ...]
    rows: tuple[Row, ...]
    note: str = ""
    """What its rows share."""
    footnote: str = ""
    """For each page that has a marked figure."""
    is_form: bool = False
    """Whether it is to be filled in by hand."""


@dataclass(frozen=True)
class ResultRow(Row):
    statement: Statement
    verdict: str
    """Its code, with the point's checks; empty without one."""


@dataclass(frozen=True)
class ResultTable(TextTable):
    """One stage's results with every figure of each, for a format that has a layout of its own."""

    rows: tuple[ResultRow, ...]


@dataclass(frozen=True)
class Marks:
    """Results on a plot, each with its coverage interval."""

    title: str
    x: Sequence[float]
    y: Sequence[float]
    low: Sequence[float]
    high: Sequence[float]
    is_hollow: bool = False
    fails: bool = False


@dataclass(frozen=True)
class Trace:
    title: str
    x: Sequence[float]
    y: Sequence[float]
    is_limit: bool = True
    is_band: bool = False


@dataclass(frozen=True)
class Plot:
    heading: str
    x: Axis
    y: Axis
    marks: tuple[Marks, ...]
    traces: tuple[Trace, ...]
    decimal_sign: str
    x_names: tuple[str, ...] = ()
    """Of what stands at 1, 2, 3 and so on, for a view that can show names in place of the numbers and the title."""


Block = Entry | Paragraph | TextTable | Plot


@dataclass(frozen=True)
class Section:
    key: str
    heading: str
    blocks: tuple[Block, ...]
    part_of: str = ""
    """The section to whose text its own belongs, in a format that has no first page of ours."""


@dataclass(frozen=True)
class Draft:
    mark: str
    """For every page."""
    heading: str
    reasons: tuple[str, ...]


@dataclass(frozen=True)
class Certificate:
    title: str
    subject: str
    identity: str
    """The number in words, for every page."""
    page_numbering: str
    """With {page} and {pages} left for the writer."""
    paper: str
    draft: Draft | None
    sections: tuple[Section, ...]
    record: Section
    end: str
    logo: bytes | None = None
    """PNG or JPEG."""
    languages: tuple[str, ...] = ("en",)
    """ISO 639-1. With two, each text already holds both, and figures follow the first."""
    on_first_page: int = 0
    """How many of the sections make a page that stands alone."""
    issuer: str = ""
    item: str = ""
    """These two stand at the top of every page, beside the number."""
    results: tuple[ResultTable, ...] = ()
    is_sampled: bool = False
    is_landscape: bool = False
    remarks: tuple[str, str] = ("", "")
    """What a workbook says of a row, and of the whole, once its working has been changed."""

    @property
    def closing(self) -> list[Entry]:
        """What of the record is printed: the seed and trials matter only to a sampled result."""
        entries = (block for block in self.record.blocks if isinstance(block, Entry))
        return [each for each in entries if self.is_sampled or each.key not in ("seed", "trials")]

    @property
    def running_head(self) -> str:
        return " · ".join(filter(None, (self.issuer, self.identity, self.item)))


def in_words(section: Section) -> list[Entry | Paragraph]:
    """For a format with tables of results of its own: all that the section says besides those."""
    found: list[Entry | Paragraph] = []
    for block in section.blocks:
        if isinstance(block, Entry | Paragraph):
            found.append(block)
        elif isinstance(block, TextTable) and section.key != "results":
            found.append(Paragraph("\n".join(filter(None, (block.heading, *_lines(block), block.note)))))
    footnotes = dict.fromkeys(each.footnote for each in section.blocks if isinstance(each, TextTable) and each.footnote)
    return [*map(Paragraph, footnotes), *found]


def _lines(table: TextTable) -> Iterator[str]:
    for row in table.rows:
        cells = ((" ".join(each.heading.split()), row.cells[each.key]) for each in table.columns)
        texts = ((heading, cell.text if isinstance(cell, Figure) else cell) for heading, cell in cells)
        yield "; ".join(
            f"{heading}: {text}" if heading and not heading.isdigit() else text for heading, text in texts if text
        )
