"""What a family of distributions declares: the ways to enter it, and how those figures become a distribution."""

import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np

from mugui.arrays import Array
from mugui.distributions.base import Distribution

Kind = Literal["position", "width", "number", "probability", "dof", "readings", "text", "threshold", "reflection"]
"""Positions and widths are in the input's unit and may be specifications.

A threshold is a position or the name of another input. A reflection is |Γ|, or text that gives VSWR or return loss.
"""


class ParameterError(ValueError):
    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


class TooFewReadings(ParameterError):
    pass


@dataclass(frozen=True)
class Field:
    key: str
    label: str
    kind: Kind
    required: bool = True
    blank: str = ""
    """What it means to leave out a field that is not required."""


@dataclass(frozen=True)
class Form:
    """One way to enter a distribution."""

    label: str
    fields: tuple[Field, ...]
    known_as: str = ""
    """Its answer to the picker's "What do you know about it?"."""

    @cached_property
    def keys(self) -> list[str]:
        return [entry.key for entry in self.fields]


@dataclass(frozen=True)
class Link:
    """The input that a threshold names."""

    name: str
    factor: float
    """From its unit to that of the input whose threshold it is."""
    highest: float
    """The upper end of its support, converted."""


@dataclass(frozen=True)
class Parameters:
    """A form's fields, read and converted to the input's unit. `dof` is there if the input states one."""

    numbers: Mapping[str, float] = field(default_factory=dict)
    readings: Array = field(default_factory=lambda: np.empty(0))
    texts: Mapping[str, str] = field(default_factory=dict)
    link: Link | None = None

    def __contains__(self, key: str) -> bool:
        return key in self.numbers

    def __getitem__(self, key: str) -> float:
        return self.numbers[key]

    @property
    def value(self) -> float:
        return self.numbers.get("value", 0.0)

    @property
    def dof(self) -> float:
        return self.numbers.get("dof", math.inf)

    def positive(self, key: str) -> float:
        if self[key] <= 0:
            raise ParameterError(key, f"This must be above 0, not {self[key]:g}.")
        return self[key]

    def within(self, key: str, low: float, high: float) -> float:
        if not low <= self[key] <= high:
            raise ParameterError(key, f"This must be from {low:g} to {high:g}, not {self[key]:g}.")
        return self[key]

    def centre_and_half_width(self) -> tuple[float, float]:
        if "half_width" in self:
            return self.value, self["half_width"]
        lower, upper = self["lower"], self["upper"]
        if upper < lower:
            raise ParameterError("upper", f"The upper limit must be at least the lower one, {lower:g}.")
        return lower / 2 + upper / 2, upper / 2 - lower / 2

    def at_least(self, count: int) -> Array:
        if len(self.readings) < count:
            raise TooFewReadings(
                "readings",
                f"At least {count} readings are needed; there are {len(self.readings)}."
                if len(self.readings)
                else "No readings have been entered yet.",
            )
        return self.readings

    def varying(self, count: int = 2) -> Array:
        if not np.ptp(self.at_least(count)):
            message = "The readings are identical, so they show no spread. At least two must differ."
            raise ParameterError("readings", message)
        return self.readings


@dataclass(frozen=True)
class Family:
    name: str
    """As in the budget file. Plain readings have the empty name."""
    title: str
    use_when: str
    forms: tuple[Form, ...]
    build: Callable[[Parameters], Distribution]
    example: Parameters
    """Draws the thumbnail, and feeds the tests that every family must pass."""
    rank: int
    """Its place in the picker."""
    dof_is_shape: bool = False
    """Whether `dof` is a parameter of the shape, and so says nothing about how reliable u is."""
    unit: str = ""
    """The only unit that it can have, if there is one."""
    has_wideband: bool = False
    """Whether the picker offers the wide-band mismatch calculator beside it."""

    @cached_property
    def keys(self) -> set[str]:
        return {key for form in self.forms for key in form.keys}

    def form_for(self, keys: Collection[str]) -> Form:
        """The form that these keys fit best; the earlier one on a tie."""
        return max(self.forms, key=lambda form: sum(key in keys for key in form.keys if key != "value"))


VALUE = Field("value", "Value", "position", required=False, blank="0")
READINGS = Field("readings", "Readings", "readings")
HALF_WIDTH = Field("half_width", "Half-width ±", "width")
LOWER = Field("lower", "Lower limit", "position")
UPPER = Field("upper", "Upper limit", "position")


def limit_forms(*more: Field) -> tuple[Form, ...]:
    return Form("Value ± half-width", (VALUE, HALF_WIDTH, *more)), Form("Lower and upper limit", (LOWER, UPPER, *more))
