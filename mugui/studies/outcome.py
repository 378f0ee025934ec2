"""What every study gives."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from mugui.arrays import Array
from mugui.problems import Notice


class DataError(ValueError):
    """Data that cannot be analysed, with the key and the position at fault."""

    def __init__(self, message: str, *place: str | int) -> None:
        super().__init__(message)
        self.place = place


@dataclass(frozen=True, eq=False)
class Quantity:
    words: str
    value: float | bool | Array | None
    """None where these data do not give it. `words` then says why."""
    kind: Literal["number", "position", "width"] = "number"
    """A position or a width is in the unit of the study's values."""
    per_x: int = 0
    """The power of the abscissa's unit that it is divided by."""


class Outcome:
    notices: Sequence[Notice] = ()

    def figures(self) -> Mapping[str, Quantity]:
        """By the names that formulas and the JSON use."""
        raise NotImplementedError
