"""Cards with a picture, a title and a sentence, in groups that flow with the window's width."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QRect, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QKeyEvent, QPainter, QPaintEvent, QPen, QResizeEvent
from PySide6.QtWidgets import QAbstractButton, QLabel, QWidget

from mugui.gui.home.offers import Offer
from mugui.gui.widgets.icons import paint_icon
from mugui.gui.widgets.layouts import label, tip
from mugui.gui.widgets.theme import colours

_GAP, _NARROWEST = 8, 270
_STEPS = {Qt.Key.Key_Up: False, Qt.Key.Key_Left: False, Qt.Key.Key_Down: True, Qt.Key.Key_Right: True}


class Card(QAbstractButton):
    def __init__(self, offer: Offer, parent: QWidget) -> None:
        super().__init__(parent)
        self.offer = offer
        self.setAccessibleName(offer.title)
        self.setAccessibleDescription(offer.sentence)
        self.setToolTip(tip(offer.description or offer.title))
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_Hover)
        self.setFixedHeight(
            self.fontMetrics().lineSpacing() * (3 if offer.sentence else 2) + (22 if offer.sentence else 12)
        )

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.click()
        elif event.key() in _STEPS:
            self.focusNextPrevChild(_STEPS[Qt.Key(event.key())])
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        own, offer, is_lit = colours(), self.offer, self.hasFocus() or self.underMouse()
        side = self.height() - 16
        tile, room = QRect(8, 8, side, side), self.rect().adjusted(side + 18, 8 if offer.sentence else 0, -8, 0)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(QColor(own.series[0] if is_lit else own.grid), 2 if self.hasFocus() else 1))
            painter.setBrush(QColor(own.base))
            painter.drawRoundedRect(QRectF(self.rect()).adjusted(1, 1, -1, -1), 6, 6)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(own.accent_ground))
            painter.drawRoundedRect(tile, 5, 5)
            paint_icon(
                painter, tile.adjusted(side // 6, side // 6, -(side // 6), -(side // 6)), offer.picture, own.series[0]
            )
            painter.setPen(QColor(own.text))
            if not offer.sentence:
                painter.drawText(room, Qt.TextFlag.TextWordWrap | Qt.AlignmentFlag.AlignVCenter, offer.title)
                return
            (bold := QFont(self.font())).setBold(True)
            painter.setFont(bold)
            painter.drawText(
                room, 0, painter.fontMetrics().elidedText(offer.title, Qt.TextElideMode.ElideRight, room.width())
            )
            painter.setFont(self.font())
            painter.setPen(QColor(own.muted))
            line = self.fontMetrics().lineSpacing()
            painter.drawText(
                QRect(room.x(), room.y() + line + 4, room.width(), 2 * line), Qt.TextFlag.TextWordWrap, offer.sentence
            )


class Shelves(QWidget):
    """A small group shares its row with the next, if that fits too."""

    def __init__(self, take: Callable[[Path], object]) -> None:
        super().__init__()
        self._take, self._search = take, ""
        self._groups: dict[str, tuple[QLabel, list[Card]]] = {}

    @property
    def cards(self) -> list[Card]:
        """Those that match the search."""
        return [card for _, cards in self._groups.values() for card in cards if card.offer.matches(self._search)]

    def show_offers(self, offers: Sequence[Offer]) -> None:
        for heading, cards in self._groups.values():
            for widget in (heading, *cards):
                widget.hide()
                widget.deleteLater()
        self._groups = {}
        for offer in offers:
            if offer.group not in self._groups:
                (heading := label(offer.group, bold=True, muted=True)).setParent(self)
                self._groups[offer.group] = heading, []
            (card := Card(offer, self)).clicked.connect(partial(self._choose, offer))
            self._groups[offer.group][1].append(card)
        self.search(self._search)

    def search(self, text: str) -> None:
        self._search, wanted = text, max(1, (self.width() + _GAP) // (_NARROWEST + _GAP))
        pitch, line = (self.width() + _GAP) // wanted, self.fontMetrics().lineSpacing() + 6
        top = bottom = taken = 0
        for heading, cards in self._groups.values():
            shown = [card for card in cards if card.offer.matches(text)]
            for widget in (heading, *cards):
                widget.setVisible(widget in shown or (widget is heading and bool(shown)))
            if shown and taken and taken + len(shown) > wanted:
                top, taken = bottom + 2 * _GAP, 0
            heading.setGeometry(taken * pitch + 2, top, pitch, line)
            for position, card in enumerate(shown, taken):
                down, across = divmod(position, wanted)
                card.setGeometry(
                    across * pitch, top + line + down * (card.height() + _GAP), pitch - _GAP, card.height()
                )
                bottom = card.geometry().bottom()
            taken += len(shown)
        self.setFixedHeight(bottom + 2)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.search(self._search)

    def _choose(self, offer: Offer, _checked: bool = False) -> None:
        offer.take() if offer.take else self._take(offer.path)
