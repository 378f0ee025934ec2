"""The line at the foot of the window: the stated result, or the first thing that stands in its way."""

from PySide6.QtCore import QEvent, QTimer, Signal
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QFrame, QSizePolicy

from mugui.evaluation.evaluate import METHODS
from mugui.evaluation.summaries import verdict_text
from mugui.gui.shell.session import Session
from mugui.gui.widgets.layouts import button, label, row, tip
from mugui.gui.widgets.theme import colours

_TOLD_MS = 8000


class StatementBar(QFrame):
    problem_wanted = Signal(object)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.setFrameShape(QFrame.Shape.StyledPanel)
        self.statement = label(bold=True, scale=1.3)
        self.statement.setMinimumWidth(1)
        self.remark = label()
        self.remark.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._show_me = button("Show me", self.show_problem)
        self._show_me.setToolTip("Go to the first problem (F8)")
        layout = row(self.statement, (self.remark, 1), self._show_me, margin=4)
        layout.setSpacing(18)
        self.setLayout(layout)
        self.setFixedHeight(self._show_me.sizeHint().height() + 10)
        self._told = ""
        self._forget = QTimer(self, singleShot=True, interval=_TOLD_MS)
        self._forget.timeout.connect(self._follow)
        session.changed.connect(self._forget.stop)
        session.evaluated.connect(self._follow)

    def tell(self, text: str) -> None:
        """Shows a remark for a few seconds, or until the next edit."""
        self._told = text
        self._forget.start()
        self._follow()

    def show_problem(self) -> None:
        if (live := self._session.live) and live.point.problems:
            self.problem_wanted.emit(live.point.problems[0])

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self._follow()

    def _follow(self) -> None:
        statement, remark, colour = self._contents()
        if self._forget.isActive():
            remark, colour = self._told, self.palette().text().color().name()
        self.statement.setText(statement)
        self.statement.setVisible(bool(statement))
        self.remark.setText(remark)
        self.remark.setToolTip(tip(remark))
        palette = QPalette()
        palette.setColor(QPalette.ColorRole.WindowText, QColor(colour))
        self.remark.setPalette(palette)
        self._show_me.setVisible(remark.startswith("✖"))

    def _contents(self) -> tuple[str, str, str]:
        session, live = self._session, self._session.live
        if live is None or not (live.budget.inputs or live.budget.has_equations):
            return "", "Type an equation above, or fill in the first row of the table.", colours().muted
        if problems := live.point.problems:
            more = f"  (1 of {len(problems)})" if len(problems) > 1 else ""
            return "", f"✖ {problems[0].where}: {problems[0].message}{more}", colours().bad
        if (result := session.result_in(live)) is None:
            return "", "", colours().muted
        method = result.measurand.method
        run, stated = session.stated() or (None, None)
        if not (run and stated):
            needed = "There is no GUM result: see the notices." if method == "gum" else "Run it to see the result."
            return "", f"{result.measurand.name} is stated by the {METHODS[method]} method. {needed}", colours().caution
        count = len(run.point.notices)
        remark = METHODS[method] + (
            f"    ⚠ {f'(1 of {count}) ' * (count > 1)}{run.point.notices[0].text}" if count else ""
        )
        verdict = f"   {verdict_text(stated.conformity.verdict)}" if stated.conformity else ""
        floor = "   U = CMC" if stated.statement and stated.statement.cmc_applied else ""
        return f"{stated.statement}{floor}{verdict}", remark, colours().caution if count else colours().muted
