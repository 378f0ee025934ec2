"""The first page: a new budget, recent files, templates and published examples."""

import tomllib
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QWidget

from mugui.gui.shell import preferences
from mugui.gui.shell.files.commands import FileCommands
from mugui.gui.widgets.layouts import button, column, label, row, tip
from mugui.paths import RESOURCES

_DESCRIPTION = Qt.ItemDataRole.AccessibleDescriptionRole


class FileList(QListWidget):
    def __init__(self, name: str, open_file: Callable[[Path], object]) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setSpacing(2)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.itemActivated.connect(lambda item: open_file(Path(item.data(Qt.ItemDataRole.UserRole))))

    def show_files(self, files: Iterable[tuple[Path, str, str]]) -> None:
        """Each with its title and its description."""
        self.clear()
        for path, title, description in files:
            item = QListWidgetItem(title, self)
            item.setData(Qt.ItemDataRole.UserRole, str(path))
            item.setData(_DESCRIPTION, description)
            item.setToolTip(tip(description))


def _shipped(folder: str) -> list[tuple[Path, str, str]]:
    contents = {path: tomllib.loads(path.read_text("utf-8")) for path in (RESOURCES / folder).glob("*.mugui")}
    found = [(path, content["title"], content.get("description", "")) for path, content in contents.items()]
    return sorted(found, key=lambda entry: entry[1])


class StartPage(QWidget):
    def __init__(self, files: FileCommands, import_file: Callable[[], object]) -> None:
        super().__init__()
        self.new_button = button("&New budget", files.new)
        self.recent = FileList("Recent files", files.open)
        self.examples = FileList("Examples", files.open_copy)
        self.examples.show_files(_shipped("examples"))
        self.templates = FileList("Templates", files.start_job)
        self.templates.show_files(_shipped("templates"))
        self.description = label(wrap=True)
        self.description.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.description.setMinimumHeight(4 * self.fontMetrics().lineSpacing())
        self._lists = self.recent, self.templates, self.examples
        for each in self._lists:
            each.itemSelectionChanged.connect(partial(self._describe, each))
        lists = row(*((column(label(each.accessibleName(), bold=True), each), 1) for each in self._lists))
        lists.setSpacing(18)
        layout = column(
            label("mugui", bold=True, scale=2.4),
            label("Measurement uncertainty budgets and calibration certificates", scale=1.2),
            row(
                self.new_button,
                button("&Open…", files.choose_and_open),
                button("&Import a spreadsheet or a log…", import_file),
                None,
            ),
            (lists, 1),
            self.description,
            label("Double-click an entry, or press Enter, to open it. Templates and examples open as copies."),
            margin=36,
        )
        layout.setSpacing(14)
        self.setLayout(layout)
        self.refresh()

    def refresh(self) -> None:
        self.recent.show_files((path, f"{path.name}\n{path.parent}", str(path)) for path in preferences.recent_files())

    def _describe(self, chosen: FileList) -> None:
        """One entry is selected among all the lists, so that it is plain which one is described."""
        if chosen.selectedItems():
            for other in self._lists:
                if other is not chosen:
                    other.clearSelection()
        selected = [item for each in self._lists for item in each.selectedItems()]
        self.description.setText(selected[0].data(_DESCRIPTION) if selected else "")
