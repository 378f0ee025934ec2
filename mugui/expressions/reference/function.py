"""What a reference function declares."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from mugui.expressions.operations import Operation
from mugui.problems import TextError


@dataclass(frozen=True)
class Range:
    """Of an argument or a step."""

    name: str
    low: float
    high: float
    unit: str
    is_definition: bool = True
    """Otherwise the function holds beyond it, but less well."""
    slack: float = 1e-9

    def check(self, function: str, value: float, notify: Callable[[str, str], None]) -> None:
        if self.low - self.slack <= value <= self.high + self.slack:
            return
        span, found = (
            f"from {self.low:.6g} to {self.high:.6g} {self.unit}".rstrip(),
            f"{value:.6g} {self.unit}".rstrip(),
        )
        if self.is_definition:
            raise TextError(f"{function} is defined {span}, not at {found}.")
        notify("outside-range", f"{function} is at its best {span}, and is used at {found}. Allow for its error there.")


@dataclass(frozen=True)
class ReferenceFunction:
    name: str
    arguments: Mapping[str, str]
    """With the unit in which the steps take each."""
    unit: str
    steps: Sequence[str]
    """Equations. The last gives the value."""
    ranges: Sequence[Range] = ()
    defaults: Sequence[float] = ()
    """Of the last arguments."""
    operations: Mapping[str, Operation] = field(default_factory=dict)
    """Those that the steps need beyond the language's own."""
