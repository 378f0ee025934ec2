"""Where the register is, and the look at it after a budget is opened."""

import contextlib
from pathlib import Path

from PySide6.QtCore import QObject

from mugui.document import traceability
from mugui.gui.shell import preferences
from mugui.gui.shell.session import Session
from mugui.gui.shell.workers import Worker
from mugui.laboratory.register import Listing, read_register
from mugui.paths import user_folder
from mugui.problems import listed


def register_folder() -> Path:
    return Path(str(preferences.settings().value("register", "")) or user_folder() / "standards")


def set_register_folder(folder: Path) -> None:
    preferences.settings().setValue("register", str(folder))


def listing_of(folder: Path) -> Listing:
    """Only the default folder is made: a chosen one that is missing is a share that is not connected."""
    if folder == user_folder() / "standards":
        with contextlib.suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
    return read_register(folder)


class UpdateWatcher(QObject):
    def __init__(self, parent: QObject, session: Session) -> None:
        super().__init__(parent)
        self._session = session
        self._worker = Worker(self)
        self._worker.finished.connect(self._tell)
        session.opened.connect(self._look)

    def _look(self) -> None:
        self._worker.cancel()
        if traceability.copies(self._session.budget):
            folder = register_folder()
            self._worker.start(lambda _: listing_of(folder))

    def _tell(self, listing: Listing) -> None:
        if changed := traceability.outdated(self._session.budget, listing.standards):
            self._session.told.emit(
                f"The register has other data for {listed(changed)}. To update, choose Budget ▸ Reference standards."
            )
        elif listing.faults:
            self._session.told.emit(f"Register of standards: {listing.faults[0]}")
