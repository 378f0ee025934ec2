"""The budget as the user wrote it. It may be unfinished or wrong: `preparation` finds that out."""

from __future__ import annotations

from collections.abc import ItemsView, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, TypeAlias

from mugui.problems import Place


class Table(Mapping[str, "Value"]):
    """An ordered, immutable table of the budget file. Numbers are floats; a cell that is not one yet is text."""

    __slots__ = ("_entries",)

    def __init__(self, entries: Mapping[str, Value] | None = None) -> None:
        self._entries = dict(entries or {})

    def __getitem__(self, key: str) -> Value:
        return self._entries[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries)

    def __len__(self) -> int:
        return len(self._entries)

    def __contains__(self, key: object) -> bool:
        return key in self._entries

    def get(self, key: str, default: Any = None) -> Any:
        return self._entries.get(key, default)

    def items(self) -> ItemsView[str, Value]:
        return self._entries.items()

    def __eq__(self, other: object) -> bool:
        return type(other) is Table and self._entries == other._entries

    def __repr__(self) -> str:
        return f"Table({self._entries!r})"

    def text(self, key: str, default: str = "") -> str:
        value = self._entries.get(key)
        return value if isinstance(value, str) and value else default

    def table(self, key: str) -> Table:
        value = self._entries.get(key)
        return value if type(value) is Table else EMPTY

    def sequence(self, key: str) -> tuple[Value, ...]:
        value = self._entries.get(key)
        return value if isinstance(value, tuple) else ()

    def texts(self, key: str) -> tuple[str, ...]:
        return tuple(entry for entry in self.sequence(key) if isinstance(entry, str))

    def tables(self, key: str) -> tuple[Table, ...]:
        return tuple(entry for entry in self.sequence(key) if type(entry) is Table)

    def put(self, key: str, value: Value | None) -> Table:
        """A copy with the key set, or removed by None."""
        if value is None:
            return self.without(key)
        return Table({**self._entries, key: value})

    def without(self, *keys: str) -> Table:
        return Table({key: value for key, value in self._entries.items() if key not in keys})

    def renamed(self, old: str, new: str) -> Table:
        return Table({new if key == old else key: value for key, value in self._entries.items()})


Value: TypeAlias = float | str | bool | tuple["Value", ...] | Table
EMPTY = Table()


@dataclass(frozen=True, eq=False)
class Budget:
    content: Table = field(default_factory=Table)
    """Everything in the file but `format`."""
    comments: Mapping[Place, str] = field(default_factory=dict)
    """A hand-edited file's comments, by the table or key that they stand at."""
    caveat: str = ""
    """What the user should know about how the file was read."""
    folder: Path | None = None
    """Where the files that it names are looked for: beside its own file."""

    def __eq__(self, other: object) -> bool:
        # The order of the inputs is the user's, so it counts.
        return isinstance(other, Budget) and self.content == other.content and list(self.inputs) == list(other.inputs)

    @property
    def title(self) -> str:
        return self.content.text("title")

    @property
    def is_example(self) -> bool:
        """Whether its figures are made up, until the user says that they are now their own."""
        return self.content.get("example") is True

    @cached_property
    def model(self) -> Table:
        return self.content.table("model")

    @cached_property
    def equations(self) -> tuple[str, ...]:
        return self.model.texts("equations")

    @cached_property
    def has_equations(self) -> bool:
        return any(equation.strip() for equation in self.equations)

    @cached_property
    def inputs(self) -> Table:
        return self.content.table("inputs")

    @cached_property
    def results(self) -> Table:
        return self.content.table("results")

    @cached_property
    def correlations(self) -> tuple[Table, ...]:
        return self.content.tables("correlations")

    @cached_property
    def points(self) -> tuple[Table, ...]:
        return self.content.tables("points")

    @property
    def point_count(self) -> int:
        return max(1, len(self.content.sequence("points")))

    @cached_property
    def certificate(self) -> Table:
        return self.content.table("certificate")

    @cached_property
    def set_at_points(self) -> Mapping[str, frozenset[str]]:
        """The inputs whose "values", and whose "readings", some point gives."""
        return {key: frozenset().union(*(point.table(key) for point in self.points)) for key in ("values", "readings")}

    def point(self, index: int) -> Table:
        """A budget with no points is one empty point."""
        found = self.at(("points", index))
        return found if isinstance(found, Table) else EMPTY

    def at(self, place: Place) -> Value | None:
        value: Value | None = self.content
        for key in place:
            if isinstance(key, str):
                value = value.get(key) if isinstance(value, Table) else None
            else:
                value = value[key] if isinstance(value, tuple) and key < len(value) else None
        return value

    def put(self, place: Place, value: Value | None) -> Budget:
        """A copy with the place set, or removed by None. Tables and rows on the way are made as needed."""
        if value is None and self.at(place) is None:
            return self
        content = _put(self.content, place, value)
        return replace(self, content=content if isinstance(content, Table) else EMPTY)


def _put(holder: Value | None, place: Place, value: Value | None) -> Value | None:
    if not place:
        return value
    key, rest = place[0], place[1:]
    if isinstance(key, str):
        table = holder if isinstance(holder, Table) else EMPTY
        return table.put(key, _put(table.get(key), rest, value))
    rows = holder if isinstance(holder, tuple) else ()
    rows += (EMPTY,) * (key + 1 - len(rows))
    row = _put(rows[key], rest, value)
    return (*rows[:key], *(() if row is None else (row,)), *rows[key + 1 :]) or None


def freeze(value: Any) -> Value:
    """Plain dictionaries, lists and numbers as document values."""
    if isinstance(value, Mapping):
        return Table({key: freeze(entry) for key, entry in value.items() if entry is not None})
    if isinstance(value, str | bool):
        return value
    return float(value) if isinstance(value, int | float) else tuple(map(freeze, value))
