"""What Home offers: templates, examples and the user's recent files."""

import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from mugui.document import file
from mugui.document.bench_sheet import blocks_of, reading_at
from mugui.document.budget import Budget
from mugui.document.views import Contents
from mugui.paths import RESOURCES
from mugui.problems import BudgetError

_LARGEST_LOOKED_INTO = 300_000


@dataclass(frozen=True)
class Offer:
    path: Path
    group: str
    title: str
    sentence: str
    picture: str
    description: str = ""

    def matches(self, search: str) -> bool:
        text = f"{self.group} {self.title} {self.sentence} {self.path.stem}".casefold()
        return all(word in text for word in search.casefold().split())


def _heading_of(path: Path) -> tuple[str, str]:
    """The title and the description, which stand before the first table."""
    top = tomllib.loads(path.read_text("utf-8").partition("\n[")[0])
    return top[Contents.title], top.get(Contents.description, "")


def templates() -> list[Offer]:
    folder, found = RESOURCES / "templates", []
    for stem, entry in tomllib.loads((folder / "catalogue.toml").read_text("utf-8")).items():
        _, description = _heading_of(path := folder / f"{stem}{file.SUFFIX}")
        found.append(Offer(path, entry["discipline"], entry["name"], entry["sentence"], entry["picture"], description))
    return found


def examples() -> list[Offer]:
    headings = {path: _heading_of(path) for path in (RESOURCES / "examples").glob(f"*{file.SUFFIX}")}
    found = (Offer(path, "Examples", title, "", "book-open-variant", text) for path, (title, text) in headings.items())
    return sorted(found, key=lambda offer: offer.title)


def recent(paths: Sequence[Path]) -> list[Offer]:
    """The unfinished jobs first. For a worker, since they may be on a slow share."""
    return sorted(map(_recent, paths), key=lambda offer: offer.group != "Unfinished jobs")


def _recent(path: Path) -> Offer:
    try:
        budget = file.load(path) if path.stat().st_size < _LARGEST_LOOKED_INTO else Budget()
    except (OSError, BudgetError):
        return Offer(path, "Recent", path.stem, "Cannot be read now.", "alert-circle-outline", str(path))
    details = budget.certificate
    subject = ", ".join(filter(None, (details.item or budget.title, details.serial, details.customer)))
    spots = [spot for stage in (False, True) for block in blocks_of(budget, stage) for spot in block.order]
    empty = [each for each in spots if not each.is_spare and reading_at(budget, each) == ""]
    if empty:
        sentence = f"{len(empty)} reading{'s' * (len(empty) > 1)} to take. {subject}"
        return Offer(path, "Unfinished jobs", path.stem, sentence, "progress-clock", str(path))
    return Offer(path, "Recent", path.stem, subject, "file-document-outline", str(path))
