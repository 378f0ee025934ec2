"""From evaluations to the content of their certificate (ISO/IEC 17025, 7.8)."""

from collections.abc import Iterator, Sequence

from mugui.certificate.content import details
from mugui.certificate.content.bilingual import joined
from mugui.certificate.content.blocks import Block, Certificate, Draft, Entry, Paragraph, Section, Signature
from mugui.certificate.content.decisions import conformity_blocks
from mugui.certificate.content.logo import logo_of
from mugui.certificate.content.results import stated_results
from mugui.certificate.content.shortcomings import shortcomings
from mugui.certificate.content.standards import standard_blocks
from mugui.certificate.content.stated import titles, under
from mugui.certificate.content.wording import Wording
from mugui.document.file import digest
from mugui.document.views import Details
from mugui.evaluation.evaluate import Evaluation
from mugui.version import __version__

_FIELDS = {field.key: field for field in details.FIELDS}
_OF_EACH_BUDGET = ("calibrated", "place", "procedure", "conditions", "traceability", "remarks", "unaffected")
"""Where an included budget has one of these of its own, it is stated too."""


def compose(evaluations: Sequence[Evaluation], words: Wording) -> Certificate:
    """The first budget has the details."""
    first = _in_one_language(evaluations, words.first)
    return joined(first, _in_one_language(evaluations, words.second)) if words.second else first


def _in_one_language(evaluations: Sequence[Evaluation], words: Wording) -> Certificate:
    budgets, names = [evaluation.budget for evaluation in evaluations], titles(evaluations)
    table = budgets[0].certificate
    entered = {key: _printed(table, key, words) for key in _FIELDS}
    entered |= {field.key: words("certificate.not_entered") for field in details.missing_fields(table)}
    tables, sentences = stated_results(evaluations, words)

    def of_included(key: str) -> Iterator[Block]:
        for number, (budget, name) in enumerate(zip(budgets[1:], names[1:], strict=True), 2):
            if key in _OF_EACH_BUDGET and (text := _printed(budget.certificate, key, words)) not in ("", entered[key]):
                yield Entry(f"{key}.{number}", words(f"details.{key}"), under(name, text))

    def entries(keys: str) -> list[Block]:
        found: list[Block] = []
        for key in keys.split():
            found += [Entry(key, words(f"details.{key}"), entered[key])] if entered[key] else []
            found += of_included(key)
        return found

    def paragraph(key: str) -> list[Block]:
        return [*([Paragraph(entered[key])] if entered[key] else []), *of_included(key)]

    signatures = [
        Signature(key, words(f"details.{key}"), entered[key], words("certificate.signature"))
        for key in ("technician", "approver")
        if entered[key]
    ]
    blocks: dict[str, list[Block]] = {
        "amendment": entries("replaces amendment_reason"),
        "parties": entries("laboratory accreditation customer"),
        "item": entries("item maker model serial condition"),
        "calibration": entries("received calibrated recalibration place procedure conditions"),
        "results": [*tables, Paragraph(words("certificate.scope"))],
        "uncertainty": [*map(Paragraph, sentences)],
        "conformity": [*conformity_blocks(evaluations, words), *entries("unaffected")],
        "traceability": [*paragraph("traceability"), *standard_blocks(budgets, words)],
        "remarks": paragraph("remarks"),
        "authorisation": [*entries("issued"), *signatures],
    }
    number = " ".join(table.number.split())
    reasons = tuple(each.text for each in shortcomings(evaluations, words))
    return Certificate(
        title=words("certificate.title"),
        subject=budgets[0].title if len(budgets) == 1 else "",
        identity=words("certificate.number", number=number) if number else words("certificate.no_number"),
        page_numbering=words("certificate.page", page="{page}", pages="{pages}"),
        paper=details.chosen(table.paper, details.PAPERS),
        draft=Draft(words("certificate.draft"), words("certificate.draft_reasons"), reasons) if reasons else None,
        sections=tuple(Section(key, words(f"headings.{key}"), tuple(found)) for key, found in blocks.items() if found),
        record=_record(evaluations, words),
        end=words("certificate.end"),
        logo=logo_of(table),
        languages=words.languages,
    )


def _printed(table: Details, key: str, words: Wording) -> str:
    text = table.text(key).strip()
    return words.date(details.parse_date(text)) if text and _FIELDS[key].kind == "date" else text


def _record(evaluations: Sequence[Evaluation], words: Wording) -> Section:
    sampling = evaluations[0].settings.sampling
    points = [point for evaluation in evaluations for point in evaluation.points]
    counts = [result.mc.trials for point in points for result in point.results.values() if result.mc]
    low, high = min(counts, default=0), max(counts, default=0)
    trials = str(low) if low == high else words("record.range", low=low, high=high)
    texts = {
        "program": f"mugui {__version__}",
        "seed": str(sampling.seed),
        "trials": trials if sampling.trials else words("record.adaptive", trials=trials, digits=sampling.digits),
    }
    entries = [Entry(key, words(f"record.{key}"), text) for key, text in texts.items()]
    for number, (evaluation, name) in enumerate(zip(evaluations, titles(evaluations), strict=True), 1):
        text = "\n".join(filter(None, (name, digest(evaluation.budget))))
        entries.append(Entry("digest" if number == 1 else f"digest.{number}", words("record.digest"), text))
    return Section("record", words("headings.record"), tuple(entries))
