"""What each placeholder stands for."""

import re
from collections.abc import Iterator

from mugui.certificate.content import details
from mugui.certificate.content.blocks import Block, Entry, Figure, Paragraph, ResultRow, ResultTable, Section, Signature
from mugui.certificate.content.stated import all_stated
from mugui.certificate.issue import Issue
from mugui.certificate.template.references import Copy
from mugui.expressions.units import printed_unit, uncertainty_unit

PLACEHOLDER = re.compile(r"\{\{\s*([^{}]*?)\s*\}\}")
OF_A_TABLE = ("table.", "column.", "row.")
_NUMBERED_INPUTS = 9
_NOT_PRINTED = ("logo", "template", "paper", "language")
Value = Figure | str


def text_of(value: Value) -> str:
    return value if isinstance(value, str) else value.text


def _line(block: Block) -> str:
    return f"{block.label}: {block.text}" if isinstance(block, Entry) else getattr(block, "text", "")


def _prose(section: Section) -> str:
    return "\n".join(_line(block) for block in section.blocks if isinstance(block, Entry | Paragraph))


def input_keys(table: ResultTable) -> dict[str, str]:
    """The columns of inputs by their places, for a template that serves many budgets."""
    keys = [column.key for column in table.columns if column.key.startswith("input.")]
    return {f"input{number}": key for number, key in enumerate(keys, 1)}


class Placeholders:
    def __init__(self, issue: Issue) -> None:
        self.certificate = certificate = issue.certificate
        self.tables = [each for part in certificate.sections for each in part.blocks if isinstance(each, ResultTable)]
        self.general = dict(_general(issue))
        self._quantities = {id(each.statement): each.quantity for each in all_stated(*issue.evaluations)}
        self._keys = {
            *issue.words.texts["columns"],
            *(column.key for table in self.tables for column in table.columns),
            *(f"input{number + 1}" for number in range(_NUMBERED_INPUTS)),
        }
        self.known = {*self.general, *self.at(Copy(0, 0, 0))}

    def at(self, copy: Copy) -> dict[str, Value]:
        found: dict[str, Value] = dict(self.general)
        if copy.table is not None:
            table = self.tables[copy.table]
            found |= self._of_table(table)
            if copy.result is not None:
                found |= self._of_row(table, table.rows[copy.result])
        return found

    def _of_table(self, table: ResultTable) -> dict[str, Value]:
        headings = {column.key: column.heading for column in table.columns}
        headings |= {alias: headings[key] for alias, key in input_keys(table).items()}
        found: dict[str, Value] = {f"column.{key}": headings.get(key, "") for key in self._keys}
        for name, keys in _JOINED.items():
            parts = [headings[key] for key in keys if key in headings]
            found[f"column.{name}"] = " /\n".join(each.replace("\n", " ") if parts[1:] else each for each in parts)
        return found | {"table.heading": table.heading}

    def _of_row(self, table: ResultTable, row: ResultRow) -> dict[str, Value]:
        cells = dict(row.cells) | {alias: row.cells[key] for alias, key in input_keys(table).items()}
        cells["quantity"] = cells.get("quantity") or self._quantities.get(id(row.statement), row.statement.name)
        for name, keys in _JOINED.items():
            parts = [
                cells[key] for key in keys if key in cells and (name != "spread" or isinstance(cells[key], Figure))
            ]
            cells[name] = parts[0] if len(parts) == 1 else " / ".join(map(text_of, parts))
        if "point" in row.cells or "quantity" not in row.cells:
            cells["name"] = " / ".join(text_of(row.cells[key]) for key in _JOINED["name"] if key in row.cells)
        found: dict[str, Value] = {f"row.{key}": cells.get(key, "") for key in (*self._keys, *_JOINED)}
        unit = row.statement.unit
        return found | {
            "row.unit": printed_unit(unit),
            "row.U_unit": uncertainty_unit(unit),
            "row.own_unit": row.cells.get("unit", ""),
            "row.section": table.heading,
        }


_JOINED = {"name": ("point", "quantity"), "spread": ("U", "low", "high"), "limits": ("lower_limit", "upper_limit")}
"""Columns that stand for whichever of these a table has."""


def covered(used: set[str]) -> set[str]:
    """With those that the joined columns print."""
    kinds = ("row", "column")
    return used | {
        f"{kind}.{key}" for kind in kinds for name in _JOINED if f"{kind}.{name}" in used for key in _JOINED[name]
    }


def _general(issue: Issue) -> Iterator[tuple[str, str]]:
    """Later ones replace earlier ones. What this certificate lacks is known too, and empty."""
    certificate, texts = issue.certificate, issue.words.texts
    fields = [field.key for field in details.FIELDS if field.key not in _NOT_PRINTED]
    for key in (*fields, *texts["details"], *texts["stages"], "standard"):
        yield from ((key, ""), (f"label.{key}", ""))
    for key in texts["headings"]:
        yield from ((key, ""), (f"section.{key}", ""), (f"heading.{key}", ""))
    for key in fields:
        yield key, issue.budget.certificate.text(key).strip()
    sections = (*certificate.sections, certificate.record)
    for section in sections:
        prose = _prose(section)
        yield from (
            (section.key, prose),
            (f"section.{section.key}", prose),
            (f"heading.{section.key}", section.heading),
        )
    entries = [block for section in sections for block in section.blocks if isinstance(block, Entry)]
    for entry in entries:
        key = entry.key.partition(".")[0]
        if key != entry.key and key in texts["headings"]:
            continue
        yield f"label.{key}", entry.label
        # An included budget's own details have keys such as procedure.2.
        same = [each for each in entries if each.key.partition(".")[0] == key]
        yield key, "\n".join(_line(each) if key == "standard" else each.text for each in same)
    draft = certificate.draft
    yield from {
        "title": certificate.title,
        "subject": certificate.subject,
        "identity": certificate.identity,
        "signature": next((each.caption for each in entries if isinstance(each, Signature)), ""),
        "draft": draft.mark if draft else "",
        "draft_reasons": f"{draft.heading}\n{' '.join(draft.reasons)}" if draft else "",
        "end": certificate.end,
    }.items()
