"""The main window: the start page or the workbench, under the menus."""

from functools import cached_property, partial
from pathlib import Path

from PySide6.QtCore import QByteArray, QSize, Qt, QTimer
from PySide6.QtGui import QAction, QCloseEvent, QDragEnterEvent, QDropEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QMainWindow, QMenu, QMessageBox, QPlainTextEdit, QSplitter, QStackedWidget

from mugui.document.budget import Budget
from mugui.gui.budget.page import Workbench
from mugui.gui.certificate.exporting import export_certificate
from mugui.gui.dialogs.standards.folder import UpdateWatcher
from mugui.gui.home.page import StartPage
from mugui.gui.shell import commands, preferences
from mugui.gui.shell.files.commands import FileCommands
from mugui.gui.shell.manual import CONTENTS, Manual
from mugui.gui.shell.session import Session
from mugui.gui.shell.workers import Worker
from mugui.gui.widgets.dialogs import message_box
from mugui.gui.widgets.theme import apply_theme
from mugui.version import __version__

_FRAME_HEIGHT = 40


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        settings = preferences.settings()
        apply_theme(str(settings.value("theme", "system")))
        self.session = Session(self)
        self.files = FileCommands(self, self.session)
        self.start_page = StartPage(self.files, self.import_file)
        self.workbench = Workbench(self.session, self.export)
        self._pages = QStackedWidget()
        self._pages.addWidget(self.start_page)
        self._pages.addWidget(self.workbench)
        self.setCentralWidget(self._pages)
        self.commands: dict[str, QAction] = {}
        self._budget_commands: list[QAction] = []
        self._build_menus()
        self.files.about_to_read_budget.connect(self.workbench.finish_editing)
        self.files.saved.connect(self._follow)
        self.session.opened.connect(self._show_workbench)
        self.session.undo_stack.indexChanged.connect(self._follow)
        self.session.told.connect(self.workbench.statement_bar.tell)
        self.session.import_wanted.connect(self._import_text)
        UpdateWatcher(self, self.session)
        self.resize(self.screen().availableSize().boundedTo(QSize(1366, 768)))
        self.setAcceptDrops(True)
        for editor in self.findChildren(QPlainTextEdit):  # It would take a dropped file's name as text.
            editor.setAcceptDrops(False)
        self._restore_layout()
        self._follow()

    @cached_property
    def manual(self) -> Manual:
        return Manual(self)

    @property
    def has_budget(self) -> bool:
        return self._pages.currentWidget() is self.workbench

    def export(self) -> None:
        self.workbench.finish_editing()
        if self.workbench.monte_carlo.settings():
            export_certificate(self, self.session)

    def import_file(self, path: Path | None = None) -> None:
        from mugui.gui.dialogs.importing.commands import choose_and_import, import_file

        import_file(self, path) if path else choose_and_import(self)

    def _import_text(self, text: str, holds_readings: bool) -> None:
        from mugui.gui.dialogs.importing.commands import import_text

        import_text(self, text, holds_readings)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        urls = event.mimeData().urls()
        event.setAccepted(len(urls) == 1 and urls[0].isLocalFile())

    def dropEvent(self, event: QDropEvent) -> None:
        # Later, so that the program it was dragged from is not kept waiting.
        QTimer.singleShot(0, self, partial(self.import_file, Path(event.mimeData().urls()[0].toLocalFile())))

    def close_budget(self) -> None:
        if self.files.may_discard():
            self.session.open(Budget())
            self.start_page.refresh()
            self._pages.setCurrentWidget(self.start_page)
            self._follow()

    def step_point(self, step: int) -> None:
        self.workbench.finish_editing()
        self.session.select_point(self.session.point + step)

    def set_theme(self, name: str) -> None:
        preferences.settings().setValue("theme", name)
        apply_theme(name)

    def show_help(self) -> None:
        self.manual.show_page(self.workbench.help_page(QApplication.focusWidget()) if self.has_budget else CONTENTS)

    def show_about(self) -> None:
        text = f"mugui {__version__}\n\nMeasurement uncertainty budgets and calibration certificates."
        message_box(self, QMessageBox.Icon.Information, text).open()

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.files.may_discard():
            event.ignore()
            return
        settings = preferences.settings()
        settings.setValue("geometry", self.saveGeometry())
        for splitter in self.findChildren(QSplitter):
            if splitter.objectName() and all(splitter.sizes()):
                settings.setValue(f"splitters/{splitter.objectName()}", splitter.saveState())
        for worker in self.findChildren(Worker):
            worker.stop()
        self.files.let_go()

    def _restore_layout(self) -> None:
        settings = preferences.settings()
        if isinstance(geometry := settings.value("geometry"), QByteArray):
            self.restoreGeometry(geometry)
        elif self.screen().availableSize().height() < self.height() + _FRAME_HEIGHT:
            self.setWindowState(Qt.WindowState.WindowMaximized)  # Or its frame pushes the stated result off the screen.
        for splitter in self.findChildren(QSplitter):
            if isinstance(state := settings.value(f"splitters/{splitter.objectName()}"), QByteArray):
                splitter.restoreState(state)

    def _build_menus(self) -> None:
        for title, entries in commands.menus(self).items():
            menu = self.menuBar().addMenu(title)
            for entry in entries:
                if entry is None:
                    menu.addSeparator()
                elif isinstance(entry, str):
                    recent = menu.addMenu(entry)
                    recent.aboutToShow.connect(partial(self._list_recent, recent))
                else:
                    action = self.commands[entry.text.replace("&", "")] = menu.addAction(entry.text)
                    action.setShortcuts(QKeySequence.listFromString(entry.keys))
                    action.triggered.connect(lambda _checked=False, run=entry.run: run())
                    self._budget_commands += [action] * entry.needs_budget

    def _list_recent(self, menu: QMenu) -> None:
        menu.clear()
        for path in preferences.recent_files():
            menu.addAction(str(path).replace("&", "&&"), partial(self.files.open, path))

    def _show_workbench(self) -> None:
        self._pages.setCurrentWidget(self.workbench)
        self.workbench.start()
        self._follow()

    def _follow(self) -> None:
        self.setWindowTitle(f"{self.files.name}[*] – mugui" if self.has_budget else "mugui[*]")
        self.setWindowModified(self.session.is_modified)
        for action in self._budget_commands:
            action.setEnabled(self.has_budget)
        stack = self.session.undo_stack
        for name, possible, text in (
            ("Undo", stack.canUndo(), stack.undoText()),
            ("Redo", stack.canRedo(), stack.redoText()),
        ):
            self.commands[name].setEnabled(possible)
            self.commands[name].setText(f"&{name} {text.lower()}")
