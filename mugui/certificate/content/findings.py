"""What the procedure found besides its results: the job's own tests, failed checks, and points without a verdict."""

from collections.abc import Iterator, Sequence

from mugui.certificate.content.beside import in_common
from mugui.certificate.content.blocks import FAILURE_SIGN, Column, Paragraph, Row, TextTable
from mugui.certificate.content.results import cell_of, heading_with_unit
from mugui.certificate.content.stated import point_names, under, was_adjusted
from mugui.certificate.content.wording import Wording
from mugui.document.views import AS_LEFT, STAGES, BenchEntry
from mugui.evaluation.evaluate import Evaluation, PointEvaluation
from mugui.expressions.units import printed_unit
from mugui.preparation.findings import Exact

_MOST_ACROSS = 10


def remarks_on(
    points: Sequence[PointEvaluation], evaluation: Evaluation, title: str, words: Wording
) -> Iterator[Paragraph]:
    """Each failed check and each reason once, with its points."""
    found: dict[tuple[str, bool], list[PointEvaluation]] = {}
    for point in points:
        for check in point.failed_checks:
            found.setdefault((words("notes.not_met", check=words.own(check.description)), True), []).append(point)
        if point.status:
            text = ": ".join(filter(None, (words(f"verdicts.{point.status}"), words.own(point.reason))))
            found.setdefault((text, point.fails), []).append(point)
    for (text, fails), own in found.items():
        where = f" ({point_names(own, evaluation, words)})" * evaluation.budget.has_points
        yield Paragraph(f"{FAILURE_SIGN} " * fails + under(title, f"{text.rstrip('.')}{where}."), fails)


def own_tests(evaluation: Evaluation, title: str, words: Wording) -> Iterator[TextTable]:
    """The job's columns that have a table's title, a line for each."""
    tables: dict[tuple[str, tuple[str, ...]], list[tuple[str, Exact]]] = {}
    for name, column in evaluation.budget.bench.each():
        is_repeated = was_adjusted(evaluation) and BenchEntry.readings_as_left in column
        for stage in STAGES if column.is_per_job and column.title else ():
            points = (point for point in evaluation.points if point.stage == stage or not is_repeated)
            figure = next((own for point in points if (own := point.findings.figures.get(name))), None)
            if figure and (is_repeated or stage != AS_LEFT):
                label = heading_with_unit(words.own(column.description or name), printed_unit(column.unit), words)
                label = label.replace("\n", " ") + f" · {words(f'stages.{stage}')}" * is_repeated
                tables.setdefault((column.title, column.labels), []).append((label, figure))
    for (heading, labels), lines in tables.items():
        lists = [in_common([figure])[0] for _, figure in lines]
        for start in range(0, longest := max(map(len, lists)), _MOST_ACROSS):
            positions = range(start, min(start + _MOST_ACROSS, longest))
            names = [words.own(labels[at]) if labels else str(at + 1) * (longest > 1) for at in positions]
            columns = (Column(str(at), name, True) for at, name in zip(positions, names, strict=True))
            rows = (
                Row({"test": label} | {str(at): cell_of(own[at], words) if at < len(own) else "" for at in positions})
                for (label, _), own in zip(lines, lists, strict=True)
            )
            yield TextTable("", (Column("test", under(title, words.own(heading)), False), *columns), tuple(rows))
