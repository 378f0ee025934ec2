"""Figures and notices as selectable text."""

import html
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QTextBrowser

from mugui.gui.widgets.layouts import tip
from mugui.gui.widgets.theme import colours


@dataclass(frozen=True)
class Reading:
    heading: str = ""
    lines: Sequence[tuple[str, str]] = ()
    remarks: Sequence[str] = ()
    cautions: Sequence[str] = ()
    errors: Sequence[str] = ()
    is_outdated: bool = False
    table: Sequence[Sequence[str]] = ()
    """The first row holds the headings."""
    questions: Sequence[str] = ()


class Readout(QTextBrowser):
    def __init__(self, name: str, explain: Callable[[str], str] = lambda _: "") -> None:
        """`explain` gives the tool tip of a term."""
        super().__init__()
        self._explain = explain
        self.document().setDocumentMargin(7)
        self.setAccessibleName(name)
        self.setOpenLinks(False)
        self.setTabChangesFocus(True)
        self._reading = Reading()

    def show_reading(self, reading: Reading) -> None:
        if reading != self._reading:
            self._reading = reading
            self._render()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange:
            self._render()

    def _term(self, text: str) -> str:
        title = html.escape(tip(self._explain(text)))
        return f'<span title="{title}">{html.escape(text)}</span>' if title else html.escape(text)

    def _render(self) -> None:
        reading, palette = self._reading, colours()

        def paragraphs(texts: Sequence[str], colour: str = "", mark: str = "") -> str:
            style = f"color:{colour};" if colour and not reading.is_outdated else ""
            return "".join(f'<p style="margin:4px 0;{style}">{mark}{html.escape(text)}</p>' for text in texts)

        rows = "".join(
            f'<tr><td style="padding-right:10px">{self._term(name)}</td><td><b>{html.escape(figure)}</b></td></tr>'
            for name, figure in reading.lines
        )
        figures, cautions = (
            f"<table>{rows}</table>" if rows else "",
            paragraphs(reading.cautions, palette.caution, "⚠ "),
        )
        remarks = paragraphs(reading.remarks)
        body = (
            paragraphs(reading.questions, palette.caution, "? ")
            + (f'<p style="margin:0 0 5px"><b>{html.escape(reading.heading)}</b></p>' if reading.heading else "")
            + paragraphs(reading.errors, palette.bad, "✖ ")
            # Notices come straight after the headline figures, so that they are seen without scrolling.
            + (
                _grid(reading.table, palette.muted, self._term) + cautions + figures + remarks
                if reading.table
                else figures + remarks + cautions
            )
        )
        position = self.verticalScrollBar().value()
        self.setHtml(f'<div style="color:{palette.muted}">{body}</div>' if reading.is_outdated else body)
        self.verticalScrollBar().setValue(position)


def _grid(rows: Sequence[Sequence[str]], heading_colour: str, term: Callable[[str], str]) -> str:
    def line(cells: Sequence[str], style: str) -> str:
        return "".join(f'<td style="padding-right:8px;white-space:nowrap;{style}">{term(c)}</td>' for c in cells)

    body = "".join(f"<tr>{line(cells, '' if i else f'color:{heading_colour}')}</tr>" for i, cells in enumerate(rows))
    return body and f'<table style="margin-bottom:4px">{body}</table>'
