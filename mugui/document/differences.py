"""How two budgets differ."""

from itertools import zip_longest

from mugui.document.budget import Budget
from mugui.document.table import Table, Value
from mugui.document.views import Contents, ResultEntry
from mugui.problems import Place


def _basis(budget: Budget) -> tuple[Table, dict[str, ResultEntry]]:
    results = {name: rest for name, entry in budget.results.each() if (rest := entry.without(ResultEntry.method))}
    content = budget.content.without(
        Contents.example, Contents.title, Contents.description, Contents.results, Contents.translations
    )
    days = budget.certificate.calibrated, budget.certificate.calibrated_until
    # The day of calibration decides whether a reference standard was overdue.
    return content.put(Contents.certificate, days if budget.standards else None), results


def same_basis(first: Budget, second: Budget) -> bool:
    """Whether all that the methods' figures depend on is the same. Which method is stated is not part of that."""
    return first is second or (_basis(first) == _basis(second) and list(first.inputs) == list(second.inputs))


def first_difference(before: Value | None, after: Value | None) -> Place:
    """As deep as it can be followed."""
    pairs: list[tuple[str | int, Value | None, Value | None]] = []
    if isinstance(before, Table) or isinstance(after, Table):
        old, new = (each if isinstance(each, Table) else Table() for each in (before, after))
        pairs = [(key, old.get(key), new.get(key)) for key in {**new, **old}]
    elif isinstance(before, tuple) or isinstance(after, tuple):
        rows = [each if isinstance(each, tuple) else () for each in (before, after)]
        pairs = [(index, one, other) for index, (one, other) in enumerate(zip_longest(*rows))]
    return next(((key, *first_difference(one, other)) for key, one, other in pairs if one != other), ())
