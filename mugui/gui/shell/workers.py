"""Computation off the GUI thread. A job gets immutable data, and its outcome comes back by queued signal."""

import contextlib
import os
import sys
import threading
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from PySide6.QtCore import QEventLoop, QObject, Qt, QTimer, Signal
from PySide6.QtWidgets import QProgressBar, QProgressDialog, QWidget

from mugui.gui.widgets.priority import give_way
from mugui.problems import BudgetError
from mugui.progress import Cancelled, Monitor

Outcome = TypeVar("Outcome")
Job = Callable[[Monitor], object]

_PATIENCE_MS = 300
_AFTER_THE_REST = 0.08


class Worker(QObject):
    """Runs one job at a time. A new job cancels the one before, whose outcome is then never delivered."""

    finished = Signal(object)
    refused = Signal(object)
    """With the BudgetError. Any other exception is raised again on the GUI thread."""
    progressed = Signal(float)
    previewed = Signal(object)
    busy_changed = Signal(bool)
    _posted = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._thread: threading.Thread | None = None
        self._cancelled = threading.Event()
        self._waiting: Job | None = None
        self._delay = 0.0
        self._may_begin = threading.Event()
        self._posted.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    @property
    def is_busy(self) -> bool:
        return self._thread is not None

    def start(self, job: Job, can_wait: bool = False) -> None:
        """One that can wait first lets what is on show be worked out and drawn, which needs the interpreter too."""
        self._cancelled.set()
        self._delay = _AFTER_THE_REST * can_wait
        self._waiting = job
        if self._thread is None:
            self._start_waiting()
            self.busy_changed.emit(True)

    def cancel(self) -> None:
        self._cancelled.set()
        self._waiting = None

    def stop(self) -> None:
        """Cancel, and wait for the thread, which must not outlive this object."""
        self.cancel()
        if self._thread is not None:
            self._may_begin.set()
            self._thread.join()

    def _start_waiting(self) -> None:
        job, self._waiting, self._cancelled = self._waiting, None, threading.Event()
        self._thread = threading.Thread(target=self._work, args=(job, self._cancelled), name="mugui-job", daemon=True)
        # Once the window has dealt with the present event: taking turns at the interpreter would slow both.
        self._may_begin.clear()
        self._posted.emit((self._cancelled, "begin", None))
        self._thread.start()

    def _work(self, job: Job, cancelled: threading.Event) -> None:
        _yield_to_the_window()
        self._may_begin.wait()
        cancelled.wait(self._delay)
        shown = -1.0

        def progress(fraction: float) -> None:
            nonlocal shown
            if abs(fraction - shown) >= 0.005:
                shown = fraction
                self._posted.emit((cancelled, "progress", fraction))

        try:
            monitor = Monitor(
                partial(_is_set, cancelled), progress, lambda part: self._posted.emit((cancelled, "preview", part))
            )
            self._posted.emit((cancelled, "result", job(monitor)))
        except Exception as error:
            self._posted.emit((cancelled, "error", error))

    def _deliver(self, message: tuple[threading.Event, str, Any]) -> None:
        cancelled, kind, payload = message
        wanted = not cancelled.is_set()
        if kind == "begin":
            self._may_begin.set()
            return
        if kind in ("progress", "preview"):
            if wanted:
                (self.progressed if kind == "progress" else self.previewed).emit(payload)
            return
        self._thread = None
        if self._waiting is not None:
            self._start_waiting()
        if wanted and kind == "result":
            self.finished.emit(payload)
        elif wanted and isinstance(payload, BudgetError):
            self.refused.emit(payload)
        if self._thread is None:
            self.busy_changed.emit(False)
        if kind == "error" and not isinstance(payload, BudgetError | Cancelled):
            raise payload


def _is_set(cancelled: threading.Event) -> bool:
    give_way()
    return cancelled.is_set()


def _yield_to_the_window() -> None:
    """Linux lowers the priority of this thread alone, and of those that it starts."""
    if sys.platform == "linux":
        with contextlib.suppress(OSError):
            os.nice(5)


def wait_for(parent: QWidget, label: str, job: Callable[[Monitor], Outcome]) -> Outcome:
    """Runs a job during which nothing may be edited, such as a save, while the window stays alive.

    Raises what the job raises, which is Cancelled if it heeds the user's Cancel.
    """
    outcomes: list[Outcome] = []
    errors: list[Exception] = []
    cancelled = threading.Event()

    def guarded(monitor: Monitor) -> None:
        try:
            outcomes.append(job(Monitor(partial(_is_set, cancelled), monitor.on_progress)))
        except Exception as error:
            errors.append(error)

    loop = QEventLoop()
    worker = Worker(loop)
    worker.finished.connect(loop.quit)
    worker.start(guarded)
    QTimer.singleShot(_PATIENCE_MS, loop, loop.quit)
    loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
    if worker.is_busy:
        dialog = QProgressDialog(label, "Cancel", 0, 0, parent)
        dialog.setWindowTitle("mugui")
        dialog.setWindowModality(Qt.WindowModality.WindowModal)
        dialog.setAutoClose(False)
        dialog.setAutoReset(False)
        dialog.canceled.connect(cancelled.set)
        dialog.finished.connect(cancelled.set)
        bar = QProgressBar(maximum=0)
        dialog.setBar(bar)
        worker.progressed.connect(lambda _: bar.setMaximum(100))
        worker.progressed.connect(lambda fraction: bar.setValue(round(100 * fraction)))
        worker.finished.connect(dialog.accept)
        dialog.exec()
        while worker.is_busy:
            loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
        dialog.deleteLater()
    if errors:
        raise errors[0]
    return outcomes[0]
