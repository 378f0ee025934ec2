"""The methods side by side."""

from dataclasses import dataclass, replace

from mugui.evaluation.conformity import conformance_probability
from mugui.evaluation.evaluate import METHODS, Result
from mugui.evaluation.statement import state
from mugui.methods.tabulated import Interval
from mugui.text.numbers import brief


@dataclass(frozen=True)
class Compared:
    method: str
    label: str
    value: float | None
    u: float | None
    interval: Interval
    width_change: float | None
    """Against the GUM's interval, as a share of it."""


def width_change(interval: Interval, reference: Interval) -> float | None:
    return (interval[1] - interval[0]) / (reference[1] - reference[0]) - 1 if reference[1] > reference[0] else None


def change_text(change: float | None) -> str:
    return "–" if change is None else f"{100 * change:+.1f} %" if abs(change) < 10 else f"× {brief(change + 1, 2)}"


def intervals(result: Result) -> dict[str, Interval]:
    """Of each method that has run, as it would be stated."""
    found = {"gum": (result.gum.value - result.gum.U, result.gum.value + result.gum.U)} if result.gum else {}
    for method, sampled in (("convolution", result.convolution), ("mc", result.mc), ("bayes", result.bayes)):
        if sampled:
            found[method] = sampled.interval(result.measurand.interval_for(method))
    return found | ({"possibility": result.possibility.interval("unknown")} if result.possibility else {})


def bayes_width_changes(result: Result) -> dict[str, float | None]:
    found = intervals(result)
    return {method: width_change(found["bayes"], found[method]) for method in ("gum", "mc") if method in found}


def probability_of_conformity(result: Result, method: str) -> float | None:
    """As it would be if this method were the one stated."""
    source, tolerance = result.by_method(method), result.measurand.tolerance
    if source is None or tolerance is None:
        return None
    return conformance_probability(state(replace(result.measurand, method=method), source), tolerance)


def compared(result: Result) -> list[Compared]:
    found, rows = intervals(result), []
    for method, interval in found.items():
        source = result.by_method(method)
        change = width_change(interval, found["gum"]) if "gum" in found and method != "gum" else None
        label = "Any dependence" if method == "possibility" else METHODS[method]
        rows.append(
            Compared(method, label, source.value if source else None, source.u if source else None, interval, change)
        )
    return rows
