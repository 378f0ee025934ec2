"""Exporting the certificate from the window."""

import contextlib
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from mugui.document import traceability
from mugui.gui.shell import preferences
from mugui.gui.shell.session import Session
from mugui.gui.shell.waiting import attempt
from mugui.gui.widgets.dialogs import ask
from mugui.problems import BudgetError
from mugui.progress import Monitor

if TYPE_CHECKING:
    from mugui.gui.certificate.pages import Proof


def export_certificate(window: QWidget, session: Session) -> None:
    """The budget is computed afresh, so the figures on screen, which may be out of date, are never written."""
    budget, sampling = session.located_budget, session.sampling
    overdue = []
    with contextlib.suppress(BudgetError):  # The export itself refuses a date that cannot be read.
        overdue = [notice.text for notice in traceability.overdue_notices(budget)]
    if overdue and not ask(window, "\n\n".join(overdue), ["&Export it as a DRAFT"]):
        return

    def job(monitor: Monitor) -> "Proof":
        from mugui.gui.certificate.pages import prepare_proof

        return prepare_proof(budget, sampling, monitor)

    for proof in attempt(window, "Computing the certificate…", "No certificate can be made.", job):
        from mugui.gui.certificate.pages import Preview

        preview = Preview(window, proof, session.path or preferences.last_folder() / "certificate")
        preview.wrote.connect(session.told)
        preview.open()
