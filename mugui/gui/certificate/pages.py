"""The certificate's pages before anything is written, with what it lacks and a button for each format."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path

from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QAbstractScrollArea, QDialog, QPlainTextEdit, QWidget

from mugui.certificate import export
from mugui.certificate.issue import Issue, prepare_issue
from mugui.certificate.pdf.layout import lay_out
from mugui.certificate.pdf.pages import Document
from mugui.certificate.pdf.painting import paint
from mugui.certificate.pdf.typesetting import DOTS_PER_POINT
from mugui.document.budget import Budget
from mugui.gui.shell.waiting import attempt, choose_target
from mugui.gui.widgets.layouts import button, column, holding, label, row
from mugui.methods.montecarlo.results import Sampling
from mugui.progress import Monitor

_GAP, _SIDE_WIDTH = 12, 310
_TEMPLATE = "The Excel workbook will look different from these pages: it follows your template, {}."


@dataclass(frozen=True)
class Proof:
    issue: Issue
    document: Document


def prepare_proof(budget: Budget, sampling: Sampling, monitor: Monitor) -> Proof:
    issue = prepare_issue(budget, sampling, monitor)
    return Proof(issue, lay_out(issue.certificate, Monitor(monitor.is_cancelled)))


class PageView(QAbstractScrollArea):
    """The pages one below another, as wide as the view. Only those in sight are painted."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        self.setAccessibleName("Pages of the certificate")
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.verticalScrollBar().setSingleStep(40)

    @property
    def _scale(self) -> float:
        return max(1, self.viewport().width() - 2 * _GAP) / self.document.width

    @property
    def _pitch(self) -> int:
        return round(self.document.height * self._scale) + _GAP

    def resizeEvent(self, event: QResizeEvent) -> None:
        bar, height = self.verticalScrollBar(), self.viewport().height()
        share = bar.value() / max(1, bar.maximum())
        bar.setRange(0, max(0, len(self.document.pages) * self._pitch + _GAP - height))
        bar.setPageStep(height)
        bar.setValue(round(share * bar.maximum()))

    def paintEvent(self, event: QPaintEvent) -> None:
        document, top, pitch, scale = self.document, self.verticalScrollBar().value(), self._pitch, self._scale
        first, last = top // pitch, (top + self.viewport().height()) // pitch
        with QPainter(self.viewport()) as painter:
            painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform)
            painter.fillRect(event.rect(), Qt.GlobalColor.darkGray)
            for index, page in enumerate(document.pages[first : last + 1], first):
                painter.resetTransform()
                painter.translate(_GAP, _GAP + index * pitch - top)
                painter.fillRect(QRectF(0, 0, document.width * scale, pitch - _GAP), Qt.GlobalColor.white)
                painter.scale(scale / DOTS_PER_POINT, scale / DOTS_PER_POINT)
                paint(painter, page)


class Preview(QDialog):
    wrote = Signal(str)

    def __init__(self, parent: QWidget, proof: Proof, proposal: Path) -> None:
        super().__init__(parent)
        self._issue, self._proposal = proof.issue, proposal
        count, missing = len(proof.document.pages), proof.issue.shortcomings
        template = proof.issue.budget.certificate.template
        self.setWindowTitle(f"Export certificate: {count} page{'s' * (count != 1)}")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.pages = PageView(proof.document)
        self.verdict = label("It is marked DRAFT, because:" if missing else "Nothing is missing.", wrap=True, bold=True)
        self.notes = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.notes.setAccessibleName("What is missing, and what was written")
        notes = ["\n".join(f"• {each}" for each in missing), proof.document.obstacle]
        notes.append("\n".join(f"⚠ {each}" for each in proof.issue.notices))
        notes.append(_TEMPLATE.format(template) if template else "")
        self.notes.setPlainText("\n\n".join(filter(None, notes)))
        self.notes.setPlaceholderText("Nothing is written until you choose a format.")
        self.buttons = {
            suffix: button(f"&{name} ({suffix})…", partial(self._write, suffix))
            for suffix, name in export.FORMATS.items()
        }
        close = button("&Close", self.reject)
        side = holding(column(self.verdict, (self.notes, 1), *self.buttons.values(), close))
        side.setFixedWidth(max(_SIDE_WIDTH, side.minimumSizeHint().width()))
        self.setLayout(row((self.pages, 1), side, margin=8))
        screen = self.screen().availableGeometry()
        self.resize(min(1120, screen.width() - 40), min(1000, screen.height() - 70))
        self.pages.setFocus()

    def _write(self, suffix: str) -> None:
        name, proposal = export.FORMATS[suffix], self._proposal.with_suffix(suffix)
        if not (path := choose_target(self, "Export certificate", proposal, f"{name} (*{suffix})", (suffix,))):
            return
        job = partial(export.write, self._issue, path)
        for remarks in attempt(self, f"Writing {path.name}…", "No file was written.", job):
            self._proposal = path
            message = f"Wrote {path}{', marked DRAFT' if self._issue.shortcomings else ''}"
            self.notes.appendPlainText(message if self.notes.document().isEmpty() else f"\n{message}")
            for remark in remarks:
                self.notes.appendPlainText(f"⚠ {remark}")
            self.notes.verticalScrollBar().setValue(self.notes.verticalScrollBar().maximum())
            self.wrote.emit(message)
