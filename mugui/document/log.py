"""The job's record of who read each point, and of every reading that was changed once saved (ISO/IEC 17025, 7.5)."""

import datetime
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import zip_longest

from mugui.document.budget import Budget
from mugui.document.places import point_label
from mugui.document.standard import shown
from mugui.document.table import Value
from mugui.document.views import BenchEntry, Contents, InputEntry, LogEntry

Readings = dict[tuple[str, str], tuple[Value, ...]]
"""By the point's name, which is empty for the whole job's, and the column's."""
_MOST_SINGLY = 200
"""A longer series that is replaced, such as a log, is recorded as one change that holds it all."""


def timestamp() -> str:
    return datetime.datetime.now().astimezone().isoformat(" ", "seconds")


def is_job(budget: Budget) -> bool:
    """A plain budget keeps no log, and so stays in the format that every release reads."""
    return bool(budget.has_points or budget.bench or budget.certificate.serial or budget.log)


def readings_of(budget: Budget) -> Readings:
    shared = (*budget.inputs.each(), *budget.bench.each())
    found: Readings = {("", name): entry.sequence(InputEntry.readings) for name, entry in shared}
    found |= {("as left", name): entry.sequence(BenchEntry.readings_as_left) for name, entry in budget.bench.each()}
    for label, point in zip(_labels(budget), budget.points, strict=True):
        found |= {(label, name): point.readings.sequence(name) for name in point.readings}
    return {key: series for key, series in found.items() if series}


def points_read(before: Budget, after: Budget) -> set[str]:
    """Those that an edit gave other readings."""
    if all(
        before.content.get(key) is after.content.get(key) for key in (Contents.points, Contents.bench, Contents.inputs)
    ):
        return set()
    old, new = (each.content.sequence(Contents.points) for each in (before, after))
    if len(old) == len(new) > _MOST_SINGLY:  # A long job would make each keystroke wait.
        rows = [index for index, (one, other) in enumerate(zip(old, new, strict=True)) if one is not other]
        before, after = (each.put((Contents.points,), tuple(map(each.point, rows)) or None) for each in (before, after))
    was = readings_of(before)
    return {key[0] for key, series in readings_of(after).items() if was.get(key) != series}


def changes(saved: Budget, budget: Budget) -> list[LogEntry]:
    """Of the readings that had been saved. They have no time, name or reason yet."""
    return list(_changes(*_unmoved(saved, budget))) if is_job(saved) else []


def logged(saved: Budget, budget: Budget, times: Mapping[str, str], by: str, reason: str = "") -> Budget:
    """With what has happened since it was saved. `times` says when each point was last typed in."""
    if not is_job(budget) and not is_job(saved):
        return budget
    (old, new), now = _unmoved(saved, budget), timestamp()
    read: dict[str, list[str]] = {}
    for (point, name), series in new.items():
        if any(was == "" != reading for was, reading in zip_longest(old.get((point, name), ()), series, fillvalue="")):
            read.setdefault(point, []).append(name)
    entries = [LogEntry({LogEntry.point: point, LogEntry.name: ", ".join(names)}) for point, names in read.items()]
    entries += (each.put(LogEntry.reason, reason.strip() or None) for each in changes(saved, budget))
    stamped = (LogEntry({LogEntry.time: times.get(each.point, now), LogEntry.by: by, **each}) for each in entries)
    return replace(budget, log=(*budget.log, *sorted(stamped, key=lambda each: each.time)))


def _labels(budget: Budget) -> Iterator[str]:
    seen = Counter[str]()
    for index, point in enumerate(budget.points):
        label = point.label or point_label(budget, index)
        label = ", ".join(filter(None, (point.section, label, "as left" * point.is_as_left)))
        seen[label] += 1
        yield label + f" ({seen[label]})" * (seen[label] > 1)


def _unmoved(saved: Budget, budget: Budget) -> tuple[Readings, Readings]:
    """Without the series that only stand under another name or label."""
    old, new = readings_of(saved), readings_of(budget)
    arrived: dict[tuple[Value, ...], list[tuple[str, str]]] = {}
    for key in (key for key in new if key not in old):
        arrived.setdefault(new[key], []).append(key)
    known = set(_labels(saved))
    for key in [key for key in old if key not in new]:
        # A series that went to another point that was there already has been moved by hand, which is a change.
        twins = [
            each
            for each in arrived.get(old[key], ())
            if each[0] == key[0] or (each[1] == key[1] and each[0] not in known)
        ]
        if twins:
            arrived[old.pop(key)].remove(twins[0])
            del new[twins[0]]
    return old, new


def _changes(old: Readings, new: Readings) -> Iterator[LogEntry]:
    for (point, name), before in old.items():
        after = new.get((point, name), ())
        pairs = enumerate(zip_longest(before, after, fillvalue=""), 1)
        changed = [(position, shown(was), shown(now)) for position, (was, now) in pairs if was not in ("", now)]
        if len(changed) > _MOST_SINGLY:
            changed = [(1, " ".join(map(shown, before)), f"{len(after)} other readings")]
        for position, was, now in changed:
            own: dict[str, Value] = {LogEntry.position: float(position), LogEntry.old: was, LogEntry.new: now}
            yield LogEntry({LogEntry.point: point, LogEntry.name: name, **own})
