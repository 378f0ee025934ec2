"""Lays the certificate out in pages that look like its sheet in the workbook. All lengths are in points."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtGui import QImage

from mugui.certificate.content.blocks import Block, Certificate, Entry, Paragraph, Section, Signature
from mugui.certificate.excel.text import visible
from mugui.certificate.pdf.pages import Box, Document, Page, Strip, height_of, held, paginated, stacked, together
from mugui.certificate.pdf.tables import ACCENT, table_strips
from mugui.certificate.pdf.typesetting import PADDING, Cell, Style, Typesetter
from mugui.document.views import Contents, Details
from mugui.problems import listed, refuse
from mugui.progress import UNWATCHED, Monitor

_PAPERS = {"A4": (595.0, 842.0), "Letter": (612.0, 792.0)}
_SIDE, _TOP, _BOTTOM = 50.0, 28.0, 54.0
_LABEL_WIDTH, _ROOM_TO_SIGN, _GAP = 150.0, 24.0, 9.0
_LOGO_WIDTH, _LOGO_HEIGHT, _LOGO_PIXELS = 150.0, 42.0, 1500
_SHORT_SECTION = 260.0
"""One no taller than this is not split between pages."""
_GREY, _RED, _PINK = "#555555", "#B00020", "#FDECEE"
_BODY, _LABEL, _SMALL = Style(), Style(colour=_GREY), Style(8, colour=_GREY)


def lay_out(certificate: Certificate, monitor: Monitor = UNWATCHED) -> Document:
    return _Layout(certificate, monitor).document()


class _Layout:
    def __init__(self, certificate: Certificate, monitor: Monitor) -> None:
        self._certificate, self._monitor = certificate, monitor
        self._paper = _PAPERS[certificate.paper]
        self._width = self._paper[0] - 2 * _SIDE
        self._setter = Typesetter(_SIDE)

    def document(self) -> Document:
        certificate, (width, height) = self._certificate, self._paper
        header, strips = self._header(), self._opening()
        if header.height > height / 4:
            raise refuse(
                (Contents.certificate, Details.number), "The number is too long to stand at the top of every page."
            )
        for index, section in enumerate(certificate.sections):
            self._monitor.report(index / len(certificate.sections))
            strips += self._section(section)
        # The signatures stay with the end, so that no page holds the end alone.
        strips = [*strips[:-1], *held(strips[-1:]), *self._closing()]
        bodies = paginated(strips, height - _TOP - header.height - _BOTTOM)
        pages: list[Page] = []
        for number, body in enumerate(bodies, 1):
            numbering = certificate.page_numbering.format(page=number, pages=len(bodies))
            footer = self._line(numbering, Style(8, across="right"))
            pages.append((*stacked([header, *body], _TOP), *stacked(footer, height - _BOTTOM + 10)))
        title = " ".join(visible(f"{certificate.title}, {certificate.identity}").split())
        return Document(title, width, height, tuple(pages), self._obstacle())

    def _obstacle(self) -> str:
        if not (characters := self._setter.unprintable()):
            return ""
        codes = listed([f"{character} (U+{ord(character):04X})" for character in characters])
        return f"A PDF cannot be written: no installed font has {codes}. Install one that does, or change the text."

    def _header(self) -> Strip:
        certificate = self._certificate
        logo = self._logo(certificate.logo) if certificate.logo else None
        room = self._width - (logo.width + PADDING if logo else 0)
        cells = [Cell(certificate.identity, Style(8), room)]
        if certificate.draft:
            style = Style(11, True, _RED, "right")
            needed = min(self._setter.width(certificate.draft.mark, style) + PADDING, room / 2)
            cells = [replace(cells[0], width=room - needed), Cell(certificate.draft.mark, style, needed)]
        strips = self._setter.row(cells)
        marks = [*stacked(strips, 0), *([logo] if logo else [])]
        return Strip(max(height_of(strips), logo.height if logo else 0) + 12, tuple(marks))

    def _logo(self, content: bytes) -> Box:
        image = QImage.fromData(content)
        if image.isNull():
            raise refuse(
                (Contents.certificate, Details.logo), "The logo cannot be read as a picture. Save it as PNG or JPEG."
            )
        scale = min(_LOGO_WIDTH / image.width(), _LOGO_HEIGHT / image.height())
        width, height = scale * image.width(), scale * image.height()
        if max(image.width(), image.height()) > _LOGO_PIXELS:
            image = image.scaled(
                _LOGO_PIXELS,
                _LOGO_PIXELS,
                Qt.AspectRatioMode.KeepAspectRatio,
                Qt.TransformationMode.SmoothTransformation,
            )
        return Box(_SIDE + self._width - width, 0, width, height, image)

    def _opening(self) -> list[Strip]:
        certificate = self._certificate
        strips = self._line(certificate.title, Style(20, True, ACCENT))
        strips += self._line(certificate.identity, Style(12, True))
        if certificate.subject:
            strips += self._line(certificate.subject, _LABEL)
        if draft := certificate.draft:
            strips += held([Strip(_GAP), *self._line(draft.heading, Style(12, True, _RED), _PINK)])
            strips += self._line(" ".join(draft.reasons), Style(9, colour=_RED), _PINK)
        return strips

    def _closing(self) -> list[Strip]:
        record = [block for block in self._certificate.record.blocks if isinstance(block, Entry)]
        rows = [strip for entry in record for strip in self._entry(entry, _SMALL, _SMALL)]
        end = self._line(f"— {self._certificate.end} —", Style(9, True, across="center"))
        return together([Strip(_GAP), *rows, Strip(_GAP), *end])

    def _section(self, section: Section) -> list[Strip]:
        heading = self._setter.row([Cell(section.heading, Style(11, True, ACCENT), self._width)], rule=ACCENT)
        strips = held([Strip(_GAP), *heading, Strip(3)])
        for block in section.blocks:
            self._monitor.check()
            strips += self._block(block)
        return together(strips) if height_of(strips) <= _SHORT_SECTION else strips

    def _block(self, block: Block) -> list[Strip]:
        if isinstance(block, Paragraph):
            return self._line(block.text, _BODY)
        if isinstance(block, Signature):
            return self._signature(block)
        if isinstance(block, Entry):
            return self._entry(block, _LABEL, _BODY)
        return table_strips(block, self._setter, self._width)

    def _signature(self, signature: Signature) -> list[Strip]:
        half = (self._width - _LABEL_WIDTH) / 2
        name = self._setter.row([Cell(signature.label, _LABEL, _LABEL_WIDTH), Cell(signature.text, _BODY, half)])
        line = Strip(0.6, (Box(_SIDE + _LABEL_WIDTH + half, 0, half, 0.6, _GREY),))
        caption = self._setter.row([Cell("", _SMALL, _LABEL_WIDTH + half), Cell(signature.caption, _SMALL, half)])
        return together([Strip(_ROOM_TO_SIGN), *name, line, *caption])

    def _entry(self, entry: Entry, label: Style, text: Style) -> list[Strip]:
        return self._setter.row(
            [Cell(entry.label, label, _LABEL_WIDTH), Cell(entry.text, text, self._width - _LABEL_WIDTH)]
        )

    def _line(self, text: str, style: Style, fill: str = "") -> list[Strip]:
        return self._setter.row([Cell(text, style, self._width)], fill)
