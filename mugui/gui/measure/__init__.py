"""Measure: the bench sheet. Nothing in it changes the budget."""

from mugui.document.jobs import read_inputs
from mugui.document.views import Contents, InputEntry, Point
from mugui.gui.shell.workspace import Host, Page, Workspace
from mugui.problems import Place


def _build(host: Host) -> Page:
    from mugui.gui.measure.page import MeasurePage

    return MeasurePage(host)


def _is_reading(place: Place) -> bool:
    return (*place[:1], *place[2:3]) in ((Contents.points, Point.readings), (Contents.inputs, InputEntry.readings))


WORKSPACE = Workspace(
    "Measure",
    "ruler",
    40,
    _build,
    shows=_is_reading,
    opens=lambda budget: any(budget.has_points or not budget.input(name).readings for name in read_inputs(budget)),
)
