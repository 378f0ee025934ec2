"""Short ways to lay widgets out, and labels that show text as text."""

import html
from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import (
    QBoxLayout,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QFrame,
    QLabel,
    QLayout,
    QPushButton,
    QScrollArea,
    QSplitter,
    QWidget,
)

from mugui.gui.widgets.icons import Icon

Part = QWidget | QLayout | tuple[QWidget | QLayout, int] | None
"""A pair gives a stretch factor; None is empty space that stretches."""


def _box(direction: QBoxLayout.Direction, parts: tuple[Part, ...], margin: int) -> QBoxLayout:
    layout = QBoxLayout(direction)
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(6)
    for part in parts:
        item, stretch = part if isinstance(part, tuple) else (part, 0)
        if item is None:
            layout.addStretch(1)
        elif isinstance(item, QLayout):
            layout.addLayout(item, stretch)
        else:
            layout.addWidget(item, stretch)
    return layout


def row(*parts: Part, margin: int = 0) -> QBoxLayout:
    return _box(QBoxLayout.Direction.LeftToRight, parts, margin)


def column(*parts: Part, margin: int = 0) -> QBoxLayout:
    return _box(QBoxLayout.Direction.TopToBottom, parts, margin)


def holding(layout: QLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def scrolling(layout: QLayout) -> QScrollArea:
    area = QScrollArea()
    area.setWidgetResizable(True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setWidget(holding(layout))
    return area


def split(name: str, *parts: tuple[QWidget, int], vertical: bool = False) -> QSplitter:
    """Parts with their first sizes. The window remembers the user's sizes by `name`."""
    splitter = QSplitter(Qt.Orientation.Vertical if vertical else Qt.Orientation.Horizontal)
    splitter.setObjectName(name)
    splitter.setChildrenCollapsible(False)
    for widget, _ in parts:
        splitter.addWidget(widget)
    splitter.setSizes([size for _, size in parts])
    return splitter


def label(text: str = "", *, wrap: bool = False, bold: bool = False, scale: float = 1.0, muted: bool = False) -> QLabel:
    widget = QLabel(text)
    if muted:
        widget.setForegroundRole(QPalette.ColorRole.PlaceholderText)
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setWordWrap(wrap)
    font = widget.font()
    font.setBold(bold)
    font.setPointSizeF(font.pointSizeF() * scale)
    widget.setFont(font)
    return widget


def caption(text: str, field: QWidget) -> QLabel:
    """A field's label, which also names it for screen readers."""
    widget = label(text)
    widget.setBuddy(field)
    field.setAccessibleName(text.replace("&", ""))
    return widget


def tip(text: str) -> str:
    """A tool tip is always read as markup if it looks like it."""
    return f"<qt>{html.escape(text).replace(chr(10), '<br>')}</qt>" if text else ""


def form(*rows: tuple[str, QWidget]) -> QFormLayout:
    layout = QFormLayout()
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setVerticalSpacing(4)
    layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    for text, field in rows:
        layout.addRow(caption(text, field), field)
    return layout


def button(text: str, slot: Callable[[], object], icon: str = "", explanation: str = "") -> QPushButton:
    widget = QPushButton(text)
    widget.setAutoDefault(True)  # Enter presses it, as in a dialog.
    widget.setToolTip(tip(explanation))
    if icon:
        Icon(widget, icon, widget)
    widget.clicked.connect(lambda: slot())
    return widget


def closing_buttons(dialog: QDialog, text: str, slot: Callable[[], object]) -> tuple[QDialogButtonBox, QPushButton]:
    """Cancel, and the button that Enter presses. Made the default before it is laid out, that would lose to Cancel."""
    box = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
    accepting = box.addButton(text, QDialogButtonBox.ButtonRole.AcceptRole)
    box.accepted.connect(slot)
    box.rejected.connect(dialog.reject)
    return box, accepting


def rule() -> QFrame:
    """A thin line across a column."""
    line = QFrame()
    line.setFixedHeight(1)
    line.setAutoFillBackground(True)
    line.setBackgroundRole(QPalette.ColorRole.Mid)
    return line


def tint(widget: QWidget, role: QPalette.ColorRole, colour: str) -> None:
    palette = QPalette()
    palette.setColor(role, QColor(colour))
    if widget.palette().color(role) != palette.color(role):
        widget.setPalette(palette)
