"""The results at all the points: by the GUM and convolution after every edit, and by the slower methods on request."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal

from mugui.document.budget import Budget
from mugui.document.differences import same_basis
from mugui.evaluation.doubts import doubts
from mugui.evaluation.evaluate import LIVE, Evaluation, PointEvaluation, Settings, evaluate
from mugui.gui.shell.session import Run, Session
from mugui.gui.shell.workers import Worker
from mugui.problems import Place
from mugui.progress import Monitor

_GRACE_MS = 250
"""How long figures that an edit has overtaken may stand, so that the table does not flicker with each key."""


def _quickly(budget: Budget, earlier: Evaluation | None, monitor: Monitor) -> tuple[Evaluation, Mapping[Place, str]]:
    return (evaluation := evaluate(budget, LIVE, monitor, earlier)), doubts(evaluation)


class AllPoints(QObject):
    evaluated = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session = session
        self._budget: Budget | None = None
        self._quick: Evaluation | None = None
        self._full: Evaluation | None = None
        self.evaluation: Evaluation | None = None
        """The fullest that is current."""
        self.doubts: Mapping[Place, str] = {}
        self.worker = Worker(self)
        """Of the slower methods."""
        self._quick_worker = Worker(self)
        self._grace = QTimer(self, singleShot=True, interval=_GRACE_MS)
        self._grace.timeout.connect(self._choose)
        self._quick_worker.finished.connect(self._take_quick)
        self.worker.finished.connect(self._take_full)
        session.changed.connect(self._follow)
        session.cancel_wanted.connect(self.worker.cancel)
        session.opened.connect(self._choose)

    def point(self, index: int) -> PointEvaluation | None:
        points = self.evaluation.points if self.evaluation else ()
        return points[index] if len(points) == self._session.budget.point_count and index < len(points) else None

    def run(self) -> None:
        budget, settings = self._session.budget, Settings(sampling=self._session.sampling)
        self.worker.start(lambda monitor: evaluate(budget, settings, monitor))

    def _follow(self) -> None:
        budget, previous = self._session.budget, self._budget
        self._budget = budget
        if budget is previous:
            self._show_in_panels()
        elif self._is_current(self._quick):
            self._quick_worker.cancel()
            self._choose()
        else:
            self._grace.start()
            self._quick_worker.start(partial(_quickly, budget, self._quick))

    def _is_current(self, evaluation: Evaluation | None) -> bool:
        budget = self._session.budget
        return (
            evaluation is not None
            and evaluation.budget.results == budget.results
            and same_basis(evaluation.budget, budget)
        )

    def _take_quick(self, found: tuple[Evaluation, Mapping[Place, str]]) -> None:
        self._quick, self.doubts = found
        self._choose()

    def _take_full(self, evaluation: Evaluation) -> None:
        self._full = evaluation
        self._choose()
        self._show_in_panels()

    def _choose(self) -> None:
        self.evaluation = next(filter(self._is_current, (self._full, self._quick)), None)
        self.doubts = self.doubts if self.evaluation else {}
        self._grace.stop()
        self.evaluated.emit()

    def _show_in_panels(self) -> None:
        if (full := self._full) and full is self.evaluation and self._session.point < len(full.points):
            point = full.points[self._session.point]
            for method in ("mc", "bayes") if point.bayes else ("mc",):
                self._session.record(method, Run(full.budget, point, full.settings.sampling))
