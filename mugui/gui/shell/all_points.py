"""The results at all the points: by the GUM after every edit, and by the slower methods on request."""

from PySide6.QtCore import QObject, QTimer, Signal

from mugui.document.budget import Budget
from mugui.document.differences import same_basis
from mugui.evaluation.evaluate import GUM_ONLY, Evaluation, Settings, evaluate
from mugui.gui.shell.session import Run, Session
from mugui.gui.shell.workers import Worker

_GRACE_MS = 250
"""How long figures that an edit has overtaken may stand, so that the table does not flicker with each key."""


class Job(QObject):
    evaluated = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session = session
        self._budget: Budget | None = None
        self._quick: Evaluation | None = None
        self._full: Evaluation | None = None
        self.evaluation: Evaluation | None = None
        """The fullest that is current."""
        self.worker = Worker(self)
        """Of Run all."""
        self._quick_worker = Worker(self)
        self._grace = QTimer(self, singleShot=True, interval=_GRACE_MS)
        self._grace.timeout.connect(self._choose)
        self._quick_worker.finished.connect(self._take_quick)
        self.worker.finished.connect(self._take_full)
        session.changed.connect(self._follow)
        session.opened.connect(self.worker.cancel)
        session.opened.connect(self._choose)

    def run_all(self) -> None:
        budget, settings = self._session.budget, Settings(sampling=self._session.sampling)
        self.worker.start(lambda monitor: evaluate(budget, settings, monitor))

    def _follow(self) -> None:
        budget, previous = self._session.budget, self._budget
        self._budget = budget
        if budget is previous:
            self._show_in_panels()
            return
        self._grace.start()
        if budget.has_points:
            self._quick_worker.start(lambda monitor: evaluate(budget, GUM_ONLY, monitor))
        else:
            self._quick_worker.cancel()

    def _take_quick(self, evaluation: Evaluation) -> None:
        self._quick = evaluation
        self._choose()

    def _take_full(self, evaluation: Evaluation) -> None:
        self._full = evaluation
        self._choose()
        self._show_in_panels()

    def _choose(self) -> None:
        budget = self._session.budget
        current = (each for each in (self._full, self._quick) if each and each.budget.results == budget.results)
        self.evaluation = next((each for each in current if same_basis(each.budget, budget)), None)
        self._grace.stop()
        self.evaluated.emit()

    def _show_in_panels(self) -> None:
        if (full := self._full) and full is self.evaluation and self._session.point < len(full.points):
            point = full.points[self._session.point]
            for method in ("mc", "bayes") if point.bayes else ("mc",):
                self._session.record(method, Run(full.budget, point, full.settings.sampling))
