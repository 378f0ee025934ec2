"""The laboratory's own details, entered once: a file in the budget's format that holds nothing else."""

from pathlib import Path

from mugui.document import file
from mugui.document.budget import Budget
from mugui.document.table import Table
from mugui.document.views import Contents, Details
from mugui.paths import user_folder
from mugui.problems import listed, refuse

KEYS = (
    Details.laboratory,
    Details.country,
    Details.accreditation,
    Details.logo,
    Details.language,
    Details.paper,
    Details.template,
    Details.plots,
)


def laboratory_file() -> Path:
    return user_folder() / "laboratory.toml"


def load_laboratory() -> Table:
    if not laboratory_file().exists():
        raise refuse((), "None are stored yet. Fill in the laboratory's details, and choose 'Keep for new budgets'.")
    stored = file.load(laboratory_file())
    if others := [*stored.content.without(Contents.certificate), *stored.certificate.without(*KEYS)]:
        raise refuse((), f"This file holds only {listed(KEYS)} under [certificate], not {listed(others)}.")
    return stored.certificate


def save_laboratory(budget: Budget) -> None:
    own = Details({key: budget.certificate[key] for key in KEYS if key in budget.certificate})
    if not own.laboratory:
        raise refuse((Contents.certificate, Details.laboratory), "Enter the laboratory's name and address first.")
    if budget.folder and (template := own.template):  # The next budget may be in another folder.
        own = own.put(Details.template, (budget.folder / template.replace("\\", "/")).resolve().as_posix())
    try:
        user_folder().mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise refuse((), f"The folder {user_folder()} cannot be made: {error.strerror}.") from error
    file.save(Budget(Table({Contents.certificate: own})), laboratory_file())


def with_laboratory(budget: Budget, own: Table) -> Budget:
    """Name, country, accreditation and logo go together, so that none of another laboratory's is left."""
    kept = budget.certificate.without(Details.laboratory, Details.country, Details.accreditation, Details.logo)
    return budget.put((Contents.certificate,), Table({**own, **kept.without(*own)}) or None)
