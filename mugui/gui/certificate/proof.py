"""The certificate as it would be written now. For worker threads."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from mugui.certificate.content.results import LIMITS
from mugui.certificate.content.shortcomings import Shortcoming, shortcomings
from mugui.certificate.content.wording import load_wording
from mugui.certificate.issue import Issue, evaluate_as_far_as_possible, prepare_issue
from mugui.certificate.pdf.layout import lay_out
from mugui.certificate.pdf.pages import Document
from mugui.document.budget import Budget
from mugui.document.differences import same_basis
from mugui.evaluation.evaluate import Evaluation
from mugui.methods.montecarlo.results import Sampling
from mugui.progress import Monitor

_NO_SOURCE = "Enter the source of the limits: ISO/IEC 17025 (7.8.6.2) asks for it beside a verdict."


@dataclass(frozen=True)
class Proof:
    document: Document
    shortcomings: Sequence[Shortcoming]
    """In the window's language."""
    notices: Sequence[str]
    texts: Sequence[str]
    """The budget's own, which could be translated."""
    languages: Sequence[str]


class Press:
    """Keeps the last evaluations, so that typing a detail runs no method again."""

    def __init__(self) -> None:
        self._kept: list[Evaluation] = []

    def proof(self, budget: Budget, sampling: Sampling, monitor: Monitor) -> Proof:
        """Also of a job that is not finished."""
        issue = self._issue(budget, sampling, monitor)
        document = lay_out(issue.certificate, Monitor(monitor.is_cancelled))
        has_limits = any(row.cells.keys() & LIMITS for table in issue.certificate.results for row in table.rows)
        is_named = any(each.budget.certificate.specification for each in issue.evaluations)
        notices = [_NO_SOURCE] * (has_limits and not is_named) + issue.notices
        lacking = list(shortcomings(issue.evaluations, load_wording()))
        return Proof(document, lacking, notices, list(issue.words.asked), issue.words.languages)

    def issue(self, budget: Budget, sampling: Sampling, monitor: Monitor) -> Issue:
        issue = self._issue(budget, sampling, monitor)
        issue.evaluations[0].checked()
        return issue

    def _issue(self, budget: Budget, sampling: Sampling, monitor: Monitor) -> Issue:
        issue = prepare_issue(budget, sampling, monitor, self._evaluated)
        self._kept = list(issue.evaluations)
        return issue

    def _evaluated(self, budget: Budget, sampling: Sampling, monitor: Monitor) -> Evaluation:
        for kept in self._kept:
            if (
                kept.settings.sampling == sampling
                and kept.budget.results == budget.results
                and same_basis(kept.budget, budget)
            ):
                return replace(kept, budget=replace(budget, comments={}))
        return evaluate_as_far_as_possible(budget, sampling, monitor)
