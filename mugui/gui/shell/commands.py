"""Every command of the window, declared once for the menus and the shortcuts."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QApplication

from mugui.gui.shell.manual import CONTENTS
from mugui.gui.widgets.theme import THEMES

if TYPE_CHECKING:
    from mugui.gui.shell.window import MainWindow


@dataclass(frozen=True)
class Command:
    text: str
    run: Callable[[], object]
    keys: str = ""
    """Shortcuts, separated by '; '."""
    needs_budget: bool = True


RECENT_FILES = "Open &recent"
Entry = Command | str | None
"""A text is a submenu that the window fills; None is a separator."""


def _on_focus(method: str) -> Callable[[], None]:
    """Calls a method of the widget that has the focus, if it has one of that name."""
    return lambda: getattr(QApplication.focusWidget(), method, lambda: None)()


def _wideband(window: "MainWindow") -> None:
    from mugui.gui.dialogs.wideband import open_wideband

    open_wideband(window, window.session)


def _standards(window: "MainWindow") -> None:
    from mugui.gui.dialogs.standards import open_standards

    open_standards(window, window.session)


def _import_clipboard(window: "MainWindow") -> None:
    from mugui.gui.dialogs.importing.commands import import_clipboard

    import_clipboard(window)


def _validate(window: "MainWindow") -> None:
    from mugui.gui.shell.validating import validate_installation

    validate_installation(window)


def menus(window: "MainWindow") -> Mapping[str, Sequence[Entry]]:
    files, undo_stack = window.files, window.session.undo_stack
    return {
        "&File": (
            Command("&New", files.new, "Ctrl+N", needs_budget=False),
            Command("New &job from this one", files.new_job, "Ctrl+Shift+N"),
            Command("&Open…", files.choose_and_open, "Ctrl+O", needs_budget=False),
            RECENT_FILES,
            None,
            Command("&Save", files.save, "Ctrl+S"),
            Command("Save &as…", files.save_as, "Ctrl+Shift+S"),
            Command("&Import…", window.import_file, "Ctrl+I", needs_budget=False),
            Command("Import from clip&board…", partial(_import_clipboard, window), "Ctrl+Shift+V", needs_budget=False),
            Command("&Export certificate…", window.export, "Ctrl+E"),
            None,
            Command("&Close", window.close_budget, "Ctrl+W"),
            Command("&Quit", window.close, "Ctrl+Q", needs_budget=False),
        ),
        "&Edit": (
            Command("&Undo", undo_stack.undo, "Ctrl+Z"),
            Command("&Redo", undo_stack.redo, "Ctrl+Y; Ctrl+Shift+Z"),
            None,
            Command("Cu&t", _on_focus("cut"), "Ctrl+X"),
            Command("&Copy", _on_focus("copy"), "Ctrl+C"),
            Command("&Paste", _on_focus("paste"), "Ctrl+V"),
            Command("&Fill down", _on_focus("fill_down"), "Ctrl+D"),
            None,
            Command("&Insert row", _on_focus("insert_row"), "Ctrl++; Ctrl+="),
            Command("&Delete rows", _on_focus("delete_rows"), "Ctrl+-"),
        ),
        "&Budget": (
            Command("Choose the &distribution", lambda: window.workbench.picker.knowledge.setFocus(), "F4"),
            Command("Go to the first &problem", lambda: window.workbench.statement_bar.show_problem(), "F8"),
            Command("Reference &standards…", partial(_standards, window)),
            Command("&Wide-band mismatch…", partial(_wideband, window)),
            None,
            Command("&Next point", lambda: window.step_point(1), "Ctrl+PgDown"),
            Command("Pre&vious point", lambda: window.step_point(-1), "Ctrl+PgUp"),
        ),
        "&Run": (
            Command("&Monte Carlo", lambda: window.workbench.run("mc"), "F5"),
            Command("&Bayesian", lambda: window.workbench.run("bayes"), "Ctrl+B"),
            Command("B&ounds", lambda: window.workbench.run("possibility"), "Ctrl+F5"),
            Command("Com&pare the methods", lambda: window.workbench.run("compare"), "Ctrl+M"),
            Command("&All points", lambda: window.workbench.run_all(), "Ctrl+R"),
            None,
            Command("&Cancel", lambda: window.workbench.cancel(), "Shift+F5"),
        ),
        "&View": (
            *(
                Command(f"&{name.title()} colours", partial(window.set_theme, name), needs_budget=False)
                for name in THEMES
            ),
            None,
            Command("&Next part of the window", lambda: window.workbench.focus_next_part(), "F6"),
        ),
        "&Help": (
            Command("&Help on this panel", window.show_help, "F1", needs_budget=False),
            Command("&Manual", lambda: window.manual.show_page(CONTENTS), needs_budget=False),
            Command("&Validate…", partial(_validate, window), needs_budget=False),
            Command("&About", window.show_about, needs_budget=False),
        ),
    }
