"""Joins the same certificate in two languages into one, text by text. What is the same in both stands once."""

from dataclasses import replace

from mugui.certificate.content.blocks import (
    Block,
    Certificate,
    Draft,
    Entry,
    Paragraph,
    ResultTable,
    Section,
    Signature,
)
from mugui.certificate.content.wording import both


def joined(first: Certificate, second: Certificate) -> Certificate:
    return replace(
        first,
        title=both(first.title, second.title),
        identity=_sharing(first.identity, second.identity, " ", " / "),
        page_numbering=both(first.page_numbering, second.page_numbering),
        draft=_draft(first.draft, second.draft) if first.draft and second.draft else None,
        sections=tuple(_section(*pair) for pair in zip(first.sections, second.sections, strict=True)),
        record=_section(first.record, second.record),
        end=both(first.end, second.end),
        languages=(*first.languages, *second.languages),
    )


def _sharing(first: str, second: str, separator: str, between: str) -> str:
    """Both, with the parts that they begin or end with alike, such as a unit or a number, given once."""
    if first == second:
        return first
    one, other = first.split(separator), second.split(separator)
    start = _alike(one[:-1], other[:-1])
    end = _alike(one[:start:-1], other[:start:-1])
    own = (separator.join(parts[start : len(parts) - end]) for parts in (one, other))
    return separator.join([*one[:start], between.join(own), *one[len(one) - end :]])


def _alike(one: list[str], other: list[str]) -> int:
    """How many parts they begin with in common."""
    pairs = list(zip(one, other, strict=False))
    return next((index for index, (left, right) in enumerate(pairs) if left != right), len(pairs))


def _draft(first: Draft, second: Draft) -> Draft:
    reasons = tuple(both(*pair) for pair in zip(first.reasons, second.reasons, strict=True))
    return Draft(both(first.mark, second.mark), both(first.heading, second.heading), reasons)


def _section(first: Section, second: Section) -> Section:
    blocks = tuple(_block(*pair) for pair in zip(first.blocks, second.blocks, strict=True))
    return Section(first.key, both(first.heading, second.heading), blocks)


def _block(first: Block, second: Block) -> Block:
    if isinstance(first, Signature) and isinstance(second, Signature):
        first = replace(first, caption=both(first.caption, second.caption))
    if isinstance(first, Entry) and isinstance(second, Entry):
        between = "\n" if "\n" in first.text else " / "
        return replace(
            first, label=both(first.label, second.label), text=_sharing(first.text, second.text, "\n", between)
        )
    if isinstance(first, ResultTable) and isinstance(second, ResultTable):
        return _table(first, second)
    assert isinstance(first, Paragraph)
    assert isinstance(second, Paragraph)
    return Paragraph(both(first.text, second.text, "\n"))


def _table(first: ResultTable, second: ResultTable) -> ResultTable:
    columns = tuple(
        replace(one, heading=_sharing(one.heading, other.heading, "\n", " /\n"))
        for one, other in zip(first.columns, second.columns, strict=True)
    )
    rows = []
    for row, twin in zip(first.rows, second.rows, strict=True):
        texts = {key: both(cell, str(twin.cells[key])) for key, cell in row.cells.items() if isinstance(cell, str)}
        rows.append(replace(row, cells={**row.cells, **texts}))
    return ResultTable(_sharing(first.heading, second.heading, " · ", " / "), columns, tuple(rows))
