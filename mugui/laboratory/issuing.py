"""Issuing a certificate, and opening an issued one to amend it (ISO/IEC 17025, 7.8 and 8.4).

A number is taken by renaming a finished folder to its name, which only one workstation can do. So there is no lock
and no counter, no number is taken without its record, and whoever loses makes the certificate again with the next.
"""

import contextlib
import datetime
import time
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from mugui.certificate.export import content_of
from mugui.certificate.issue import Evaluator, Issue, evaluate_for_issue, included, prepare_issue, within
from mugui.document import file
from mugui.document.budget import Budget
from mugui.document.named_files import moved
from mugui.document.views import Contents, Details
from mugui.files import STAGING, remove_staged, write_folder
from mugui.laboratory import manifest
from mugui.laboratory.catalogue import USED, names_in_use, read_catalogue, record_of
from mugui.laboratory.details import KEYS, load_laboratory, with_laboratory
from mugui.laboratory.folder import Folder, folder_at, is_there, login
from mugui.laboratory.numbering import name_for, next_number
from mugui.laboratory.register import with_withdrawals
from mugui.methods.montecarlo.results import Sampling
from mugui.paths import user_folder
from mugui.problems import BudgetError, Problem, refuse
from mugui.progress import UNWATCHED, Monitor

_NUMBER, _ISSUED, _REPLACES, _INCLUDE = (
    (Contents.certificate, key) for key in (Details.number, Details.issued, Details.replaces, Details.include)
)
_ABANDONED_SECONDS = 2 * 24 * 3600


@dataclass(frozen=True)
class Issued:
    job: Budget
    """With its number and its date."""
    record: Path
    remarks: list[str]


def now() -> datetime.datetime:
    return datetime.datetime.now().astimezone()


def issue_certificate(
    folder: Folder,
    budget: Budget,
    sampling: Sampling,
    monitor: Monitor = UNWATCHED,
    evaluated: Evaluator = evaluate_for_issue,
) -> Issued:
    with within(folder.details.name, ()):
        laboratory = load_laboratory(folder.reached())
    if not budget.certificate.laboratory:
        budget = with_laboratory(budget, laboratory.details)
    parts, moment, own_number = included(budget), now(), budget.certificate.number
    budget, remarks = with_withdrawals(folder.register, budget, parts)
    if (entered := budget.certificate.issued) not in ("", today := moment.date().isoformat()):
        remarks.append(f"The date of issue is today's, {today}, and not the {entered} that was entered.")
    _check_amendment(folder, budget)
    issue, tried = None, set[str]()
    while True:
        names = names_in_use(folder) | tried
        number = own_number or next_number(laboratory.numbering, moment.year, names)
        if name_for(number) in names:
            raise refuse(
                _NUMBER, f"The number {number} is in use. Clear it to take the next, or amend that certificate."
            )
        job = budget.put(_NUMBER, number).put(_ISSUED, today)
        issue = prepare_issue(job, sampling, monitor.part(0, 2), _again(issue) if issue else evaluated)
        issue.evaluations[0].checked()
        if issue.shortcomings:
            raise BudgetError(*(Problem((), f"A draft is not issued. {reason}") for reason in issue.shortcomings))
        record = record_of(folder, number)
        files, left_out = _files(issue, job, parts, record, monitor.part(1, 2))
        hashes = {name: manifest.sha256(content) for name, content in files.items()}
        own = manifest.Manifest(manifest.summary_of(issue, now(), login()), hashes, _settings(sampling))
        monitor.report(1.0)  # The last chance to cancel.
        if write_folder(record, files | {manifest.MANIFEST: manifest.manifest_file(own)}):
            _tidy(folder, record)
            return Issued(job, record, [*remarks, *left_out, *(f"Notice: {each}" for each in issue.notices)])
        tried.add(record.name)


def against_records(budget: Budget) -> tuple[Budget, list[str]]:
    """With what the laboratory knows against it, for an export. That goes on where the folder is out of reach."""
    parts, remarks = included(budget), list[str]()
    try:
        budget = replace(budget, reuses_number=_reuses_number(folder_at(), budget))
    except BudgetError as error:
        remarks.append(f"It was not compared with the certificate that has its number. {error}")
    try:
        register = folder_at().register
        if register != user_folder() / "standards" or register.exists():
            budget, unread = with_withdrawals(register, budget, parts)
            remarks += unread
    except BudgetError as error:
        remarks.append(str(error))
    return budget, remarks


def _reuses_number(folder: Folder, budget: Budget) -> bool:
    number = budget.certificate.number
    if not (number and is_there(record_of(folder, number))):
        return False
    issued = issued_job(folder, number)[0]
    # Issuing enters the date and, where there are none, the laboratory's details, and it renames the files.
    free = Details.issued, Details.include, Details.template, *(() if budget.certificate.laboratory else KEYS)
    one, other = (each.put((Contents.certificate,), each.certificate.without(*free)) for each in (budget, issued))
    return one != other


def issued_job(folder: Folder, number: str) -> tuple[Budget, Sampling]:
    """A copy, which names the record's further budgets by their whole paths."""
    record = record_of(folder.reached(), number)
    with within(f"issued/{record.name}", ()):
        own = manifest.read_manifest(record)
        job = file.load(record / manifest.JOB, manifest.read_checked(record, manifest.JOB, own))
    return replace(moved(job, record, None), folder=None), Sampling(**own.sampling)


def amendment_of(job: Budget) -> Budget:
    job = job.put(_REPLACES, job.certificate.number).put((Contents.certificate, Details.amendment_reason), None)
    return job.put(_NUMBER, None).put(_ISSUED, None)


def _settings(sampling: Sampling) -> dict[str, object]:
    return {key: value for key, value in asdict(sampling).items() if key in ("trials", "seed", "digits")}


def _again(issue: Issue) -> Evaluator:
    """Another number changes no figure."""
    evaluations = iter(issue.evaluations)
    return lambda budget, *_: replace(next(evaluations), budget=budget.for_customer)


def _check_amendment(folder: Folder, budget: Budget) -> None:
    if not (number := budget.certificate.replaces):
        return
    catalogue = read_catalogue(folder)
    if (old := catalogue.find(number)) and (later := catalogue.replaced_by(old)):
        raise refuse(_REPLACES, f"{number} has been replaced by {later} already. Amend that one.")


def _files(
    issue: Issue, job: Budget, parts: list[Budget], record: Path, monitor: Monitor
) -> tuple[dict[str, bytes], list[str]]:
    files, left_out = {}, []
    for index, suffix in enumerate((".pdf", ".xlsx", ".xml")[: 2 + bool(job.certificate.country)]):
        name = f"{record.name}{suffix}"
        try:
            files[name] = content_of(issue, record / name, monitor.part(index, 3))
        except BudgetError as error:
            if suffix != ".xml":
                raise
            left_out.append(f"The record has no DCC. {error.problems[0]}")
    names = tuple(f"part-{number}{file.SUFFIX}" for number in range(1, len(parts) + 1))
    files |= {name: file.dumps(part).encode() for name, part in zip(names, parts, strict=True)}
    files[manifest.JOB] = file.dumps(moved(job, job.folder, None).put(_INCLUDE, names or None)).encode()
    return files | {manifest.RESULTS: manifest.results_file(issue)}, left_out


def _tidy(folder: Folder, record: Path) -> None:
    """The record stands whether or not this is done."""
    with contextlib.suppress(OSError):
        (folder.issued / USED).mkdir(exist_ok=True)
        (folder.issued / USED / record.name).touch()
    with contextlib.suppress(OSError):
        for path in folder.issued.glob(f"{STAGING}*"):
            if time.time() - path.stat().st_mtime > _ABANDONED_SECONDS:
                remove_staged(path)
