"""Budget: the model, its tables, the picker and the run panels."""

from typing import TYPE_CHECKING, cast

from mugui.gui.dialogs.standards.folder import UpdateWatcher
from mugui.gui.shell.workspace import BUDGET, RUN, VIEW, Command, Host, Page, Workspace

if TYPE_CHECKING:
    from mugui.gui.budget.page import BudgetPage


def _build(host: Host) -> Page:
    from mugui.gui.budget.page import BudgetPage

    return BudgetPage(host)


def _page(host: Host) -> "BudgetPage":
    return cast("BudgetPage", host.show_workspace(WORKSPACE.title))


def _standards(host: Host) -> None:
    from mugui.gui.dialogs.standards.dialog import open_standards

    open_standards(host, host.session)


def _write_the_sum(host: Host) -> None:
    from mugui.gui.budget.summing import write_the_sum

    _page(host)
    write_the_sum(host)


def _wideband(host: Host) -> None:
    from mugui.gui.dialogs.wideband import open_wideband

    open_wideband(host, host.session)


WORKSPACE = Workspace(
    "Budget",
    "table-edit",
    20,
    _build,
    (
        Command(BUDGET, 1, "Choose the &distribution", lambda host: _page(host).focus_picker(), "F4"),
        Command(BUDGET, 1, "Write the sum as an &equation", _write_the_sum),
        Command(BUDGET, 1, "&Measured at the bench…", lambda host: _page(host).measure_at_bench()),
        Command(BUDGET, 1, "&Generate points…", lambda host: _page(host).generate_points()),
        Command(BUDGET, 1, "Reference &standards…", _standards),
        Command(BUDGET, 1, "&Wide-band mismatch…", _wideband),
        Command(RUN, 2, "&Monte Carlo", lambda host: _page(host).run_method("mc"), "F5"),
        Command(RUN, 2, "&Bayesian", lambda host: _page(host).run_method("bayes"), "Ctrl+B"),
        Command(RUN, 2, "B&ounds", lambda host: _page(host).run_method("possibility"), "Ctrl+F5"),
        Command(RUN, 2, "Com&pare the methods", lambda host: _page(host).run_method("compare"), "Ctrl+M"),
        Command(VIEW, 2, "&Panel fills the workspace", lambda host: _page(host).enlarge.toggle(), "F11"),
    ),
    shows=lambda _: True,
    opens=lambda _: True,
    shows_statement=True,
    listen=lambda host: UpdateWatcher(host, host.session),
)
