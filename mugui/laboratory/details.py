"""The laboratory's own details, entered once: a file in the budget's format that holds nothing else."""

from pathlib import Path

from mugui.document import file
from mugui.document.budget import Budget, Table
from mugui.paths import user_folder
from mugui.problems import listed, refuse

KEYS = ("laboratory", "country", "accreditation", "logo", "language", "paper", "template")


def laboratory_file() -> Path:
    return user_folder() / "laboratory.toml"


def load_laboratory() -> Table:
    if not laboratory_file().exists():
        raise refuse((), "None are stored yet. Fill in the laboratory's details, and choose 'Keep for new budgets'.")
    stored = file.load(laboratory_file())
    if others := [*stored.content.without("certificate"), *stored.certificate.without(*KEYS)]:
        raise refuse((), f"This file holds only {listed(KEYS)} under [certificate], not {listed(others)}.")
    return stored.certificate


def save_laboratory(budget: Budget) -> None:
    own = Table({key: budget.certificate[key] for key in KEYS if key in budget.certificate})
    if not own.text("laboratory").strip():
        raise refuse(("certificate", "laboratory"), "Enter the laboratory's name and address first.")
    if budget.folder and (template := own.text("template").strip()):  # The next budget may be in another folder.
        own = own.put("template", (budget.folder / template.replace("\\", "/")).resolve().as_posix())
    try:
        user_folder().mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise refuse((), f"The folder {user_folder()} cannot be made: {error.strerror}.") from error
    file.save(Budget(Table({"certificate": own})), laboratory_file())


def with_laboratory(budget: Budget, own: Table) -> Budget:
    """Name, country, accreditation and logo go together, so that none of another laboratory's is left."""
    kept = budget.certificate.without("laboratory", "country", "accreditation", "logo")
    return budget.put(("certificate",), Table({**own, **kept.without(*own)}) or None)
