"""Steps that many commands share: running a job that may be refused, and asking where to write."""

from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from PySide6.QtWidgets import QFileDialog, QWidget

from mugui.document.budget import Budget
from mugui.gui.shell import engine
from mugui.gui.shell.workers import wait_for
from mugui.gui.widgets.dialogs import ask, warn
from mugui.problems import BudgetError
from mugui.progress import Cancelled, Monitor

Outcome = TypeVar("Outcome")


def attempt(
    parent: QWidget, label: str, failure: str, job: Callable[[Monitor], Outcome], budget: Budget | None = None
) -> list[Outcome]:
    """The job's outcome in a list, which is empty if it was refused (the user is told why) or cancelled.

    With a `budget`, the places at fault are named as the window names them, and otherwise as a file does.
    """
    try:
        return [wait_for(parent, label, job)]
    except BudgetError as error:
        warn(
            parent,
            "\n\n".join(
                [
                    failure,
                    *(
                        (
                            engine.places.problem_text(budget, each)
                            if budget
                            else f"{each.where}: {each.message}".lstrip(": ")
                        )
                        for each in error.problems[:8]
                    ),
                ]
            ),
        )
    except Cancelled:
        pass
    return []


def choose_target(parent: QWidget, title: str, proposal: Path, filters: str, suffixes: tuple[str, ...]) -> Path | None:
    """The first suffix is added to a name that has none of them."""
    name, _ = QFileDialog.getSaveFileName(parent, title, str(proposal), filters)
    if not name or Path(name).suffix.lower() in suffixes:
        return Path(name) if name else None
    # The dialog asked about the name as typed, not about this one.
    path = Path(name + suffixes[0])
    return path if not path.exists() or ask(parent, f"{path.name} already exists.", ["&Replace it"]) else None
