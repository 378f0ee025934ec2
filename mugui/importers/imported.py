"""What an importer gives."""

from collections.abc import Sequence
from dataclasses import dataclass

from mugui.document.budget import Budget


@dataclass(frozen=True)
class Imported:
    budget: Budget
    remarks: Sequence[str]
    """What the user must be told: our figures beside the source's, and whatever was assumed or left out."""
