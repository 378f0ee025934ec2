"""The interface that every distribution has."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from mugui.arrays import Array
from mugui.problems import Notice


class Distribution(ABC):
    @property
    @abstractmethod
    def estimate(self) -> float:
        """The value that the GUM uses."""

    @property
    @abstractmethod
    def u(self) -> float:
        """The standard uncertainty that the GUM uses; infinite where there is none."""

    @property
    def dof(self) -> float:
        """The degrees of freedom that go with `u`, unless the input states its own."""
        return math.inf

    @property
    def sd(self) -> float:
        """The standard deviation of the samples; infinite where there is none. For a t it exceeds `u`."""
        return self.u

    @property
    def is_bell_shaped(self) -> bool:
        """Whether it is normal or t, so that the GUM's coverage factor fits it."""
        return False

    @property
    def is_normal(self) -> bool:
        return False

    @property
    @abstractmethod
    def support(self) -> tuple[float, float]: ...

    @abstractmethod
    def density(self, x: Array) -> Array: ...

    @abstractmethod
    def cdf(self, x: Array) -> Array: ...

    def cdf_of_deviation(self, deviation: Array) -> Array:
        """From the estimate."""
        return self.cdf(self.estimate + deviation)

    @abstractmethod
    def quantile(self, p: Array) -> Array: ...

    def sample(self, generator: Generator, out: Array) -> None:
        """Fill `out` with independent draws."""
        out[:] = self.quantile(open_uniform(generator, out))

    def interval(self, probability: float) -> tuple[float, float]:
        """The probabilistically symmetric coverage interval."""
        low, high = self.quantile(np.array([1 - probability, 1 + probability]) / 2)
        return float(low), float(high)

    def caveats(self, name: str) -> list[Notice]:
        """What the user should know about an input of this name."""
        return []

    def details(self, unit: str) -> "Details":
        """What the picker shows beside the density of an input in this unit."""
        return Details()


def random_bits(generator: Generator, count: int) -> NDArray[np.int32]:
    """Two from each 64 that the generator makes. A step of 2⁻³² is far below what any number of trials can resolve."""
    return generator.bit_generator.random_raw((count + 1) // 2).view(np.int32)[:count]


def uniform(generator: Generator, out: Array, half_width: float = 1.0) -> Array:
    """Between ±half_width."""
    out[:] = random_bits(generator, len(out))
    out *= half_width * 2.0**-31
    return out


def open_uniform(generator: Generator, out: Array) -> Array:
    """Uniform draws that are never 0 or 1, where a quantile may be infinite."""
    return np.maximum(generator.random(out=out), 2.0**-54, out=out)


@dataclass(frozen=True)
class Scaled(Distribution):
    """location + scale × a standard shape. With a scale of 0 it is a single value."""

    location: float
    scale: float

    @property
    @abstractmethod
    def _standard_u(self) -> float: ...

    @property
    def _standard_support(self) -> tuple[float, float]:
        return -math.inf, math.inf

    @abstractmethod
    def _density(self, z: Array) -> Array:
        """Within the support."""

    @abstractmethod
    def _cdf(self, z: Array) -> Array:
        """Within the support."""

    @abstractmethod
    def _quantile(self, p: Array) -> Array: ...

    def _sample(self, generator: Generator, out: Array) -> None:
        out[:] = self._quantile(open_uniform(generator, out))

    @property
    def estimate(self) -> float:
        return self.location

    @property
    def u(self) -> float:
        return self.scale * self._standard_u if self.scale else 0.0

    @property
    def support(self) -> tuple[float, float]:
        low, high = self._standard_support if self.scale else (0.0, 0.0)
        return self.location + self.scale * low, self.location + self.scale * high

    def density(self, x: Array) -> Array:
        if not self.scale:
            return np.where(x == self.location, np.inf, 0.0)
        z = (x - self.location) / self.scale
        inside = np.clip(z, *self._standard_support)
        with np.errstate(divide="ignore", over="ignore"):
            return np.where(z == inside, self._density(inside) / self.scale, 0.0)

    def cdf(self, x: Array) -> Array:
        if not self.scale:
            return np.where(x >= self.location, 1.0, 0.0)
        return self._cdf(np.clip((x - self.location) / self.scale, *self._standard_support))

    def cdf_of_deviation(self, deviation: Array) -> Array:
        """The location stays out of it, since a large one would round the deviations."""
        low, high = self._standard_support
        return self._cdf(np.minimum(np.maximum((deviation + (self.estimate - self.location)) / self.scale, low), high))

    @property
    def standard(self) -> "Scaled":
        """With a location of 0 and a scale of 1. Equal ones give equal draws."""
        return replace(self, location=0.0, scale=1.0)

    def quantile(self, p: Array) -> Array:
        if not self.scale:
            return np.full_like(p, self.location)
        with np.errstate(divide="ignore", over="ignore"):
            return self.location + self.scale * self._quantile(p)

    def sample(self, generator: Generator, out: Array) -> None:
        if not self.scale:
            out[:] = self.location
            return
        self._sample(generator, out)
        if self.scale != 1:
            out *= self.scale
        if self.location:
            out += self.location


class Bounded(Scaled):
    """A symmetric shape between location ± scale."""

    @property
    def _standard_support(self) -> tuple[float, float]:
        return -1.0, 1.0


@dataclass(frozen=True, eq=False)
class Chart:
    """A curve that holds for a whole family, and one member's place on it."""

    x_label: str
    y_label: str
    x: Array
    y: Array
    mark: tuple[float, float]


@dataclass(frozen=True, eq=False)
class Details:
    """What a distribution has to show beyond its density."""

    figures: Sequence[tuple[str, str]] = ()
    remarks: Sequence[str] = ()
    rivals: Mapping[str, Distribution] = field(default_factory=dict)
    """What would commonly be used instead, by name."""
    readings: Array | None = None
    """Those that the density describes, to be drawn under it."""
    charts: Sequence[Chart] = ()
