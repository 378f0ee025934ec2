"""The certificate's pages, as they would be printed."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QAbstractScrollArea

from mugui.certificate.pdf.pages import Document
from mugui.certificate.pdf.painting import paint
from mugui.certificate.pdf.typesetting import DOTS_PER_POINT
from mugui.gui.widgets.theme import colours

_GAP, _WIDEST = 14, 980


class PageView(QAbstractScrollArea):
    """The pages one below another. Only those in sight are painted."""

    def __init__(self) -> None:
        super().__init__()
        self.document: Document | None = None
        self.is_outdated = False
        self.setAccessibleName("Pages of the certificate")
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.verticalScrollBar().setSingleStep(40)

    def show_document(self, document: Document | None, is_outdated: bool = False) -> None:
        self.document, self.is_outdated = document, is_outdated
        self._fit()
        self.viewport().update()

    @property
    def _page_width(self) -> int:
        return max(1, min(self.viewport().width() - 2 * _GAP, _WIDEST))

    def _pitch(self, document: Document) -> int:
        return round(document.height * self._page_width / document.width) + _GAP

    def _fit(self) -> None:
        bar, height, document = self.verticalScrollBar(), self.viewport().height(), self.document
        bar.setRange(0, max(0, len(document.pages) * self._pitch(document) + _GAP - height) if document else 0)
        bar.setPageStep(height)

    def resizeEvent(self, event: QResizeEvent) -> None:
        bar = self.verticalScrollBar()
        share = bar.value() / max(1, bar.maximum())
        self._fit()
        bar.setValue(round(share * bar.maximum()))

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self.viewport()) as painter:
            painter.fillRect(event.rect(), QColor(colours().grid))
            if not (document := self.document):
                return
            painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform)
            top, pitch, width = self.verticalScrollBar().value(), self._pitch(document), self._page_width
            first, last = top // pitch, (top + self.viewport().height()) // pitch
            for index, page in enumerate(document.pages[first : last + 1], first):
                sheet = QRectF((self.viewport().width() - width) // 2, _GAP + index * pitch - top, width, pitch - _GAP)
                painter.fillRect(sheet, Qt.GlobalColor.white)
                painter.save()
                painter.translate(sheet.topLeft())
                painter.scale(*[width / document.width / DOTS_PER_POINT] * 2)
                paint(painter, page)
                painter.restore()
                if self.is_outdated:
                    painter.fillRect(sheet, QColor(225, 225, 225, 190))
