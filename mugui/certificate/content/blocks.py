"""What a certificate says, ready to print and in no file format. A writer lays it out, and adds no word or figure.

Keys are the same in every language, for writers that place things by their meaning.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal

from mugui.evaluation.statement import Statement


@dataclass(frozen=True)
class Figure:
    value: Decimal
    """Rounded, with its trailing zeros."""
    text: str


@dataclass(frozen=True)
class Entry:
    key: str
    label: str
    text: str


@dataclass(frozen=True)
class Signature(Entry):
    """A name with room to sign."""

    caption: str


@dataclass(frozen=True)
class Paragraph:
    text: str


@dataclass(frozen=True)
class Column:
    key: str
    heading: str
    is_numeric: bool


@dataclass(frozen=True)
class Row:
    cells: Mapping[str, Figure | str]
    """By the columns' keys."""


@dataclass(frozen=True)
class TextTable:
    heading: str
    columns: tuple[Column, ...]
    rows: tuple[Row, ...]


@dataclass(frozen=True)
class ResultRow(Row):
    statement: Statement


@dataclass(frozen=True)
class ResultTable(TextTable):
    rows: tuple[ResultRow, ...]


Block = Entry | Paragraph | TextTable


@dataclass(frozen=True)
class Section:
    key: str
    heading: str
    blocks: tuple[Block, ...]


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
