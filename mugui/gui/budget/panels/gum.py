"""The GUM result, which follows every edit: contributions by rank, figures and notices."""

import math
from dataclasses import replace
from functools import cache

from PySide6.QtWidgets import QWidget

from mugui.evaluation import conclusions, summaries
from mugui.expressions.units import uncertainty_unit
from mugui.gui.budget.panels.base import obstacles
from mugui.gui.budget.panels.terms import explanation_of
from mugui.gui.shell.session import Session
from mugui.gui.widgets.layouts import column, split
from mugui.gui.widgets.readout import Reading, Readout
from mugui.gui.widgets.sheet import Sheet
from mugui.gui.widgets.sheet_model import Cell, Column, Listing, share_cell
from mugui.text.numbers import brief

_COLUMNS = (
    Column("Input, by rank", 12),
    Column("u", 11, "Standard uncertainty", True),
    Column("c", 8, "Sensitivity coefficient", True),
    Column("c·u", 11, "Contribution", True),
    Column("Share", 0, "Of the variance. A correlated input has half of each covariance term that it is in.", True),
    Column("u for the target", 13, "The most that this input alone may have for the target U to be met", True),
)
_TARGET = len(_COLUMNS) - 1


class GumPanel(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._listing = Listing(_COLUMNS)
        self.ranking = Sheet(self._listing, "Contributions by rank")
        self.readout = Readout("GUM figures and notices", explanation_of)
        self.ranking.setColumnHidden(_TARGET, True)
        self.setLayout(column(split("gum", (self.ranking, 560), (self.readout, 440)), margin=4))
        session.evaluated.connect(self._follow)

    def _follow(self) -> None:
        live = self._session.live
        result = self._session.result_in(live)
        notices = [notice.text for notice in live.point.notices] if live else []
        if not (live and result and result.gum and live.point.gum):
            self._listing.show_rows(0, lambda _: ())
            self.readout.show_reading(replace(obstacles(live), cautions=notices))
            return
        gum, name, unit = result.gum, result.measurand.name, result.measurand.unit
        spread_unit, target = uncertainty_unit(unit), result.measurand.target
        self.ranking.setColumnHidden(_TARGET, not target)
        ranked = sorted((row for row in gum.rows if row.u), key=lambda row: -abs(row.contribution))
        subtotals = list(summaries.category_shares(gum).items())

        def line(position: int) -> tuple[str | Cell, ...]:
            if position >= len(ranked):
                category, share = subtotals[position - len(ranked)]
                subtotal = summaries.with_unit(brief(gum.u * math.sqrt(share)), spread_unit) if share >= 0 else ""
                return f"Σ {category or 'other'}", "", "", subtotal, share_cell(share), ""
            row = ranked[position]
            u = summaries.with_unit(brief(row.u), uncertainty_unit(row.source.unit))
            return (
                row.input,
                u,
                brief(row.sensitivity),
                summaries.with_unit(brief(row.contribution), spread_unit),
                share_cell(row.share),
                summaries.largest_u_text(row) if target else "",
            )

        self._listing.show_rows(len(ranked) + len(subtotals), cache(line))
        correlations = [
            (f"Correlation of {' and '.join(pair)}", f"{r:.3f}")
            for pair, r in live.point.gum.correlations.items()
            if name in pair
        ]
        lines, remarks = summaries.gum_lines(gum, unit) + correlations, self._session.validation_remarks()
        if target:
            remarks = [conclusions.of_target(result.measurand, gum), *remarks]
        if any(row.share < 0 for row in gum.rows):
            remarks.append("A negative share means that the input's correlation with another cancels uncertainty.")
        self.readout.show_reading(Reading(conclusions.of_gum(name, gum), lines, remarks, notices))
