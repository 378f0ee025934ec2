"""Which cells of a sheet make a budget."""

import collections.abc
from dataclasses import dataclass, field
from enum import Enum


class Role(Enum):
    SOURCE = "Source"
    SYMBOL = "Symbol"
    NOTE = "Note"
    ESTIMATE = "Estimate"
    WIDTH = "Limit or U"
    UNIT = "Unit"
    DISTRIBUTION = "Distribution"
    DIVISOR = "Divisor"
    PROBABILITY = "Coverage probability"
    STANDARD = "Standard uncertainty"
    SENSITIVITY = "Sensitivity"
    CONTRIBUTION = "Contribution"
    DOF = "Degrees of freedom"
    BASE = "Relative to"
    TIMES = "Times used"
    RANGE = "Range"
    ESTIMATE_UNIT = "Unit of estimate"
    STANDARD_UNIT = "Unit of standard u"
    SENSITIVITY_UNIT = "Unit of sensitivity"
    CONTRIBUTION_UNIT = "Unit of contribution"


UNCERTAINTIES = (Role.WIDTH, Role.STANDARD, Role.CONTRIBUTION)
UNIT_COLUMNS = {
    Role.WIDTH: Role.UNIT,
    Role.STANDARD: Role.STANDARD_UNIT,
    Role.ESTIMATE: Role.ESTIMATE_UNIT,
    Role.SENSITIVITY: Role.SENSITIVITY_UNIT,
    Role.CONTRIBUTION: Role.CONTRIBUTION_UNIT,
}
"""For each column of figures, the one that may hold their units."""


@dataclass(frozen=True)
class Mapping:
    """Rows and columns count from 0, after the sheet is turned if the budget runs across."""

    across: bool = False
    headings: tuple[int, ...] = ()
    rows: tuple[int, ...] = ()
    columns: collections.abc.Mapping[Role, int] = field(default_factory=dict)
    total: tuple[int, int] | None = None
    total_k: float = 1.0
    """The coverage factor that the total's cell includes."""
    k: float | None = None
    distribution: str = ""
    """For rows that state neither a distribution nor a divisor."""
    divisor: str = ""
    """For rows whose own cells do not settle it."""
    times: collections.abc.Mapping[int, int] = field(default_factory=dict)
    """By row, for those that stand for several independent sources of the same size."""
    obstacle: str = ""
    """Why the user has to mark the budget."""
    assumption: str = ""
    """What only the user, or a total that agrees, can confirm."""

    @property
    def has_uncertainties(self) -> bool:
        return any(role in self.columns for role in UNCERTAINTIES)
