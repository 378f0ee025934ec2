"""What a sheet says of its result: the total, the unit, and whether it is relative."""

import re
from collections.abc import Sequence
from dataclasses import replace

from mugui.importers.sheets.mapping import Mapping, Role
from mugui.importers.sheets.qualifiers import READING, is_ratio, is_relative, power_in, split_share, unit_in
from mugui.importers.sheets.rows import SheetRow
from mugui.importers.sheets.sensitivities import resulting_unit, unit_factor
from mugui.importers.sheets.view import Figure, View


def total_of(view: View, mapping: Mapping) -> Figure | None:
    if mapping.total is None or (total := view.figure(*mapping.total)) is None:
        return None
    row, column = mapping.total
    after = view.text(row, column + 1)
    is_unit = (
        len(after) < 9 and not re.search(r"^[\d.,#∞-]|[= ]|^inf", after) and not view.holds_figure(row, column + 1)
    )
    is_below = bool(mapping.headings) and row > mapping.headings[-1]
    if is_below and not total.unit:
        total = total.times(10.0 ** min(power_in(view.heading(mapping.headings, column)), 0))
    beside = [mapping.columns.get(role) for role in (Role.CONTRIBUTION_UNIT, Role.STANDARD_UNIT, Role.UNIT)]
    units = [
        total.unit,
        *(view.text(row, each).strip("-–") for each in beside if is_below and each != column),
        after if is_unit and not (is_below and column + 1 in mapping.columns.values()) else "",
        *(unit_in(text) for each, text in view.texts(row).items() if each < column),
        *(unit_in(view.text(each, column)) for each in mapping.headings if is_below),
    ]
    return replace(total, unit=split_share(next(filter(None, units), ""))[0])


def _stated_unit(rows: Sequence[SheetRow], total: Figure | None) -> str:
    stated = [total.unit if total else "", *(row.contribution.unit for row in rows if row.contribution)]
    return next(filter(None, stated), "")


def result_unit(rows: Sequence[SheetRow], total: Figure | None) -> Figure:
    """With what the result is a share of, if it is one."""
    direct = [row.size for row in rows if row.is_direct]
    weighted = [
        resulting_unit(row.size.unit, row.sensitivity) for row in rows if row.sensitivity and row.sensitivity.unit
    ]
    units = [size.unit for size in direct] + weighted
    absolute = [unit for unit in units if unit and not is_ratio(unit)]
    bases = [size.basis for size in direct if size.basis]
    # A figure with no unit is no share of the reading, just because another row's is.
    is_mixed = any(not size.unit for size in direct) and (bases or any(row.base for row in rows))
    unit = _stated_unit(rows, total) or next(filter(None, absolute or ([] if is_mixed else units)), "")
    if not unit and not direct and all(row.size.basis for row in rows):
        unit, bases = (rows[0].size.unit, [rows[0].size.basis]) if _are_exponents(rows) else ("", [])
    basis = READING if READING in bases else next(iter(bases), "")
    return Figure(1.0, unit, basis=basis if is_ratio(unit) else "")


def _are_exponents(rows: Sequence[SheetRow]) -> bool:
    weights = [row.sensitivity for row in rows if row.sensitivity]
    return all(not each.unit and abs(each.value) <= 4 and each.value % 0.5 == 0 for each in weights)


def is_product(rows: Sequence[SheetRow], total: Figure | None) -> bool:
    """What the sheet looks like, for where its own figures do not tell."""
    if not all(is_ratio(row.size.unit) for row in rows):
        return False
    stated = _stated_unit(rows, total)
    if stated or not all(row.base for row in rows) or is_relative(rows[0].cells.heading(Role.SENSITIVITY)):
        return not stated or is_ratio(stated)
    units = [row.base.unit for row in rows if row.base]
    return _are_exponents(rows) and not all(unit_factor(unit, units[0]) for unit in units)
