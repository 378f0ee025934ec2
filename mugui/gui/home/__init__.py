"""Home: from here a job, a budget or an import is started."""

from collections.abc import Callable
from functools import partial

from mugui.gui.shell.workspace import FILE, HELP, Command, Host, Page, Workspace


def _build(host: Host) -> Page:
    from mugui.gui.home.page import HomePage

    return HomePage(host)


def _importing(name: str) -> Callable[..., object]:
    """The importers are slow to load, so that waits until one is used."""

    def run(*arguments: object) -> None:
        from mugui.gui.dialogs.importing import commands

        getattr(commands, name)(*arguments)

    return run


def _validate(host: Host) -> None:
    from mugui.gui.home.validating import validate_installation

    validate_installation(host)


def _listen(host: Host) -> None:
    host.file_dropped.connect(partial(_importing("import_file"), host))
    host.session.import_wanted.connect(partial(_importing("import_text"), host))


WORKSPACE = Workspace(
    "Home",
    "home-outline",
    10,
    _build,
    (
        Command(FILE, 3, "&Import…", _importing("choose_and_import"), "Ctrl+I", needs_budget=False),
        Command(FILE, 3, "Import from clip&board…", _importing("import_clipboard"), "Ctrl+Shift+V", needs_budget=False),
        Command(HELP, 2, "&Validate…", _validate, needs_budget=False),
    ),
    needs_budget=False,
    listen=_listen,
)
