"""What a Monte Carlo run is asked for, and what it gives."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from mugui.methods.region import Region
from mugui.methods.tabulated import Interval, Tabulated
from mugui.methods.validation import Validation
from mugui.problems import Notice, listed

DEFAULT_TRIALS = 1_000_000
DEFAULT_SEED = 1


@dataclass(frozen=True)
class Sampling:
    trials: int | None = DEFAULT_TRIALS
    """None asks for an adaptive run."""
    seed: int = DEFAULT_SEED
    digits: int = 2
    """The significant digits of u that matter, for adaptive runs and for the verdict on the GUM."""
    threads: int | None = None
    """All cores by default. The figures do not depend on it."""
    adaptive_limit: int = 100_000_000


@dataclass(frozen=True)
class Checkpoint:
    """The figures after some of the trials."""

    trials: int
    value: float
    low: float
    high: float


@dataclass(frozen=True)
class SampledResult:
    """Of a method that gives the whole distribution."""

    value: float
    u: float
    has_moments: bool
    """Without them, `value` is the median and `u` half the central 68.27 % interval."""
    symmetric: Interval
    shortest: Interval
    probability: float
    distribution: Tabulated

    def interval(self, kind: str) -> Interval:
        return self.shortest if kind == "shortest" else self.symmetric

    @property
    def labels(self) -> tuple[str, str]:
        """What `value` and `u` are."""
        return ("Mean", "Standard deviation") if self.has_moments else ("Median", "Half the central 68.27 % interval")


@dataclass(frozen=True)
class MonteCarloResult(SampledResult):
    trials: int
    seed: int
    undefined_trials: int
    history: Sequence[Checkpoint]
    shares: Mapping[str, float]
    """Each input's first-order share of the variance. With interactions or correlations they do not add up to 1."""
    validation: Validation | None


@dataclass(frozen=True)
class MonteCarloAnalysis:
    results: Mapping[str, MonteCarloResult]
    notices: Sequence[Notice]
    region: Region | None = None
    """Of several results, if each has a variance."""


def no_moments_notice(result: str, inputs: Sequence[str]) -> Notice:
    cause = (
        f"{listed(inputs)} {'have' if inputs[1:] else 'has'} no finite variance"
        if inputs
        else "a handful of trials carry most of the variance"
    )
    return Notice(
        "no-moments",
        f"A mean and a standard deviation of {result} would mean nothing, because {cause}. "
        "Its value is the median and its u is half the central 68.27 % interval. The coverage intervals hold.",
        result,
    )
