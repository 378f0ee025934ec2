"""Edits that touch more than one place in a budget. Each returns a new budget."""

import contextlib
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import count

from mugui import limits
from mugui.distributions.family import Family, Form
from mugui.distributions.registry import FAMILIES
from mugui.document import cells, traceability
from mugui.document.budget import Budget
from mugui.document.entries import COMMON_INPUT_KEYS
from mugui.document.equations import result_names
from mugui.document.keys import FIGURE
from mugui.document.table import EMPTY, Table, Value
from mugui.document.views import (
    AT_POINTS,
    BayesEntry,
    Contents,
    InputEntry,
    ModelEntry,
    Point,
    ResultEntry,
)
from mugui.expressions.parser import is_name, name_spans, rename_in
from mugui.expressions.specifications import specification
from mugui.expressions.units import is_known, parse_unit
from mugui.problems import Place, TextError
from mugui.text.numbers import split_quantity


def defined_names(equations: Sequence[str]) -> list[str]:
    """What the equations define, even while their right sides are unfinished."""
    targets = (text.partition("=")[0].strip() for text in equations if "=" in text)
    return list(dict.fromkeys(filter(is_name, targets)))


def _free_names(equations: Sequence[str]) -> list[str]:
    used = (name for text in equations for name, _ in name_spans(text.partition("=")[2]))
    defined = {*defined_names(equations), "pi"}
    return [name for name in dict.fromkeys(used) if name not in defined]


def with_equations(budget: Budget, equations: Sequence[str]) -> Budget:
    """A new name gets a row, and a row that is still blank goes with its name, so half-typed names leave nothing."""
    before, after = _free_names(budget.equations), _free_names(equations)
    gone = [name for name in set(before) - set(after) if budget.inputs.get(name) == EMPTY]
    rows = {**budget.inputs.without(*gone), **{name: EMPTY for name in after if name not in budget.inputs}}
    edited = budget.put((Contents.model, ModelEntry.equations), tuple(equations) if any(equations) else None)
    edited = edited.put((Contents.inputs,), Table(rows) or None)
    # A result keeps its settings when its name is retyped.
    defined = defined_names(equations)
    orphans = [name for name in {*budget.model.results, *budget.results} if name not in defined]
    new = [name for name in defined if name not in defined_names(budget.equations)]
    return _result_renamed(edited, orphans[0], new[0]) if len(orphans) == len(new) == 1 else edited


def unused_name(budget: Budget, stem: str = "x") -> str:
    taken = {*defined_names(budget.equations), *budget.model.results}
    names = (f"{stem}{number}" for number in count(len(budget.inputs) + 1))
    return next(name for name in names if name not in budget.inputs and name not in taken)


def insert_input(budget: Budget, position: int, name: str, entry: Table = EMPTY) -> Budget:
    if len(budget.inputs) >= limits.INPUTS:
        raise TextError(f"A budget holds at most {limits.INPUTS:,} inputs.")
    rows = list(budget.inputs.items())
    rows.insert(position, (name, entry))
    return budget.put((Contents.inputs,), Table(dict(rows)))


def remove_inputs(budget: Budget, names: Collection[str]) -> Budget:
    """With their correlations, and their values and readings at the points."""
    kept = tuple(row for row in budget.correlations if set(row.between).isdisjoint(names))
    budget = budget.put((Contents.inputs,), budget.inputs.without(*names) or None).put(
        (Contents.correlations,), kept or None
    )
    points = budget.points
    for key in ("values", "readings"):
        points = tuple(point.put(key, point.table(key).without(*names) or None) for point in points)
    for result in budget.results:
        shown = tuple(name for name in budget.result(result).show if name not in names)
        budget = budget.put((Contents.results, result, ResultEntry.show), shown or None)
    return budget.put((Contents.points,), points or None)


def rename_input(budget: Budget, old: str, new: str) -> Budget:
    """Everywhere: in equations, specifications, correlations, points and results."""
    if new == old:
        return budget
    if not new:
        raise TextError("An input needs a name. To remove the row, choose Delete rows.")
    if new in budget.inputs or new in defined_names(budget.equations):
        raise TextError(f"The name {new} is already in use.")

    def name(value: Value) -> Value:
        return new if value == old else value

    def figure(value: Value, owner: Table) -> Value:
        unit = owner.text(InputEntry.unit).strip()
        return specification.renamed(value, old, new, unit, budget.inputs) if isinstance(value, str) else value

    def figures(entry: Value, shapes: Collection[str]) -> Table:
        table = entry if isinstance(entry, Table) else EMPTY
        return Table({key: figure(value, table) if key in shapes else value for key, value in table.items()})

    def listing(table: Table, key: str) -> Table:
        return table.put(key, tuple(map(name, table.sequence(key))) or None)

    def point(entry: Point) -> Table:
        own = {key: figure(value, budget.input(key)) for key, value in entry.assigned.items()}
        values = Table(own).renamed(old, new)
        return entry.put("values", values or None).put("readings", entry.readings.renamed(old, new) or None)

    input_figures, result_figures = (
        [key for key in keys if keys[key] == FIGURE] for keys in (InputEntry.shapes(), ResultEntry.shapes())
    )
    inputs = Table({key: figures(entry, input_figures) for key, entry in budget.inputs.items()})
    results = Table({key: listing(figures(entry, result_figures), "show") for key, entry in budget.results.items()})
    equations = tuple(rename_in(text, old, new) for text in budget.equations)
    if not is_name(new) and (equations, inputs, results) != (budget.equations, budget.inputs, budget.results):
        raise TextError("A name starts with a letter and has only letters, digits and '_'.")
    changes: dict[Place, Value] = {
        (Contents.inputs,): inputs.renamed(old, new),
        (Contents.results,): results,
        (Contents.standards,): Table(
            {key: figures(copy, ("expanded", "drift")) for key, copy in traceability.copies(budget).items()}
        ),
        (Contents.model, ModelEntry.equations): equations,
        (Contents.correlations,): tuple(listing(row, "between") for row in budget.correlations),
        (Contents.points,): tuple(map(point, budget.points)),
        (Contents.bayes, BayesEntry.observed): name(budget.at((Contents.bayes, BayesEntry.observed)) or ""),
    }
    for place, value in changes.items():
        budget = budget.put(place, value or None)
    comments = {
        (Contents.inputs, new, *place[2:]) if place[:2] == (Contents.inputs, old) else place: text
        for place, text in budget.comments.items()
    }
    return replace(budget, comments=comments)


def rename_result(budget: Budget, old: str, new: str) -> Budget:
    """For a budget without equations, whose one result has no equation to name it."""
    return _result_renamed(budget.put((Contents.model, ModelEntry.results), (old,)), old, new)


def _result_renamed(budget: Budget, old: str, new: str) -> Budget:
    priors: list[Place] = [
        (Contents.bayes, BayesEntry.prior),
        *((Contents.points, index, Point.prior) for index in range(len(budget.points))),
    ]
    for place in [(Contents.bayes, BayesEntry.result), *((*prior, "result") for prior in priors)]:
        if budget.at(place) == old:
            budget = budget.put(place, new)
    stated = tuple(new if name == old else name for name in budget.model.results)
    return budget.put((Contents.model, ModelEntry.results), stated or None).put(
        (Contents.results,), budget.results.renamed(old, new) or None
    )


def with_result_stated(budget: Budget, name: str, stated: bool) -> Budget:
    names = [other for other in result_names(budget) if other != name] + [name] * stated
    if name not in defined_names(budget.equations):
        budget = budget.put((Contents.results, name), None)
    return budget.put((Contents.model, ModelEntry.results), tuple(names) or None)


def place_of(budget: Budget, point: int, name: str, key: str) -> Place:
    """Where an input's key is kept: a value or readings that the points give belong to the point."""
    if budget.is_set_at_points(name, key):
        return Contents.points, point, AT_POINTS[key], name
    return Contents.inputs, name, key


def entry_at(budget: Budget, point: int, name: str) -> InputEntry:
    """An input's keys as they apply at a point."""
    entry = budget.input(name)
    with cells.collecting([]):
        entry = traceability.with_drift(budget, name)
    for key in ("value", "readings"):
        if (place := place_of(budget, point, name, key))[0] == "points":
            own = budget.at(place)
            entry = entry.put(key, entry.get(key, () if key == "readings" else None) if own is None else own)
    return entry


def with_value(budget: Budget, point: int, name: str, value: Value | None) -> Budget:
    """'4 mA' on an input that has no unit yet gives it one."""
    if isinstance(value, str) and not budget.input(name).unit:
        with contextlib.suppress(TextError):
            figure, unit = split_quantity(value)
            if unit and is_known(parse_unit(unit)):
                budget, value = budget.put(budget.input(name).at(InputEntry.unit), unit), figure
    return budget.put(place_of(budget, point, name, InputEntry.value), value)


def width_key(form: Form) -> str | None:
    """The field that the table shows under ±."""
    return next((field.key for field in form.fields if field.kind == "width"), None)


def with_family(
    entry: InputEntry, family: Family, form: Form | None = None, estimate: float | None = None
) -> InputEntry:
    """The input in another family or form, keeping what still applies. `estimate` is the one it has had."""
    old = FAMILIES.get(entry.distribution)
    if family.name == "normal" and "half_width" in entry and form in (None, *family.forms[1:]):
        # Limits become an expanded uncertainty, whose k must then be given: it is never taken to be 1.
        entry = entry.renamed("half_width", "expanded")
    elif "half_width" in (form or family.forms[0]).keys and "expanded" in entry:
        entry = entry.renamed("expanded", "half_width")
    form = form or family.form_for(entry)
    entry = _limits_converted(entry, form)
    if "value" in form.keys and "value" not in entry and estimate:
        entry = entry.put("value", float(f"{estimate:.15g}"))
    if old and old.dof_is_shape != family.dof_is_shape:
        entry = entry.without("dof", "reliability")
    entry = entry.without(*(key for key in entry if key not in COMMON_INPUT_KEYS and key not in form.keys))
    if "readings" not in form.keys:
        entry = entry.without(InputEntry.count)
    elif "readings" not in entry:
        entry = entry.put("readings", ())
    if family.unit and not entry.unit:
        entry = entry.put("unit", family.unit)
    return entry.put("distribution", family.name or None)


def _limits_converted(entry: InputEntry, form: Form) -> InputEntry:
    match entry.get("value", 0.0), entry.get("half_width"), entry.get("lower"), entry.get("upper"):
        case float(value), float(half_width), None, None if "lower" in form.keys:
            figures = {"lower": value - half_width, "upper": value + half_width}
        case _, None, float(lower), float(upper) if "half_width" in form.keys:
            figures = {"half_width": (upper - lower) / 2}
            if "value" in entry:  # A mean that is off centre would move the limits.
                figures["value"] = (upper + lower) / 2
        case _:
            figures = {}
    return InputEntry({**entry, **{key: float(f"{figure:.12g}") for key, figure in figures.items()}})
