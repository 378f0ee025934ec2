"""The statement of conformity: the limits, the decision rule and what it covers (ISO/IEC 17025, 7.8.6)."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal

from mugui.certificate.content.blocks import Block, Entry, Paragraph
from mugui.certificate.content.stated import Stated, all_stated, point_names, titles, under, was_adjusted
from mugui.certificate.content.wording import Wording
from mugui.document.views import STAGES
from mugui.evaluation.conformity import Conformity, Limits, decide, worst
from mugui.evaluation.evaluate import Evaluation
from mugui.evaluation.rounding import decimal
from mugui.evaluation.stages import overall_verdicts, sections_not_found
from mugui.evaluation.statement import Statement
from mugui.expressions.units import uncertainty_unit
from mugui.preparation.tolerances import Tolerance

_WIDE = Context(prec=700)
_SHORT = 2
"""A limit is short with up to this many places more than the result."""


def decision_figures(each: Stated) -> dict[str, Decimal]:
    """The limits that there are, and the probability of conformity where the rule is about it."""
    if (conformity := each.result.conformity) is None:
        return {}
    limits = zip(("lower_limit", "upper_limit"), _printed_limits(each.statement, conformity), strict=True)
    figures = {key: limit for key, limit in limits if limit.is_finite()}
    if conformity.tolerance.rule == "probability":
        # Rounded down, to at least the places of the least that passes, and never to 100.
        place = Decimal(1).scaleb(min(-1, _exponent(decimal(100 * conformity.tolerance.min_probability))))
        share = Decimal(100 * (conformity.probability + 1e-12)).quantize(place, ROUND_FLOOR)
        figures["conformance"] = min(share, 100 - place)
    return figures


def _exponent(value: Decimal) -> int:
    return int(value.as_tuple().exponent)


def _printed_limits(statement: Statement, conformity: Conformity) -> Limits:
    """Exact where short. Otherwise rounded inwards, with as many places as it takes to keep the verdict."""
    exact, last = conformity.limits, _exponent(statement.value)
    needed = min(_exponent(limit.normalize(_WIDE)) for limit in exact if limit.is_finite())
    if not statement.U:
        return exact
    for places in range(last - 1, needed, -1) if needed < last - _SHORT else ():
        lower, upper = rounded = _inwards(exact, places)
        tolerance = replace(conformity.tolerance, lower=float(lower), upper=float(upper), in_tolerance=None)
        if lower < upper and decide(statement, tolerance).verdict == conformity.verdict:
            return rounded
    return _inwards(exact, min(needed, last))


def _inwards(limits: Limits, exponent: int) -> Limits:
    lower, upper = (
        limit if limit.is_infinite() else _WIDE.plus(limit.quantize(Decimal(1).scaleb(exponent), mode, _WIDE))
        for limit, mode in zip(limits, (ROUND_CEILING, ROUND_FLOOR), strict=True)
    )
    return lower, upper


def conformity_blocks(evaluations: Sequence[Evaluation], words: Wording) -> list[Block]:
    """None without limits."""
    stated = list(all_stated(*evaluations))
    if not any(each.result.conformity for each in stated):
        return []
    has_stages = was_adjusted(*evaluations)
    verdicts: dict[str, list[str]] = {stage: [] for stage in STAGES}
    for evaluation in evaluations:
        for stage, verdict in overall_verdicts(evaluation.points).items():
            # What a budget without an adjustment found is also how the item was left.
            for counted in STAGES if has_stages and not was_adjusted(evaluation) else (stage,):
                verdicts[counted].append(verdict)
    not_found = [
        under(title, section) if section else title
        for evaluation, title in zip(evaluations, titles(evaluations), strict=True)
        for section in sections_not_found(evaluation.points)
    ]
    remarks = []
    if not_found:
        verdicts[STAGES[0]] = []
        named = "; ".join(filter(None, not_found))
        remarks.append(words("conformity.not_found_in", sections=named) if named else words("conformity.not_found"))
    entries = [
        Entry(stage, words(f"conformity.{stage if has_stages else 'overall'}"), words(f"verdicts.{worst(own)}"))
        for stage, own in verdicts.items()
        if own
    ]
    return [*entries, *map(Paragraph, [*remarks, *_sentences(stated, has_stages, words)])]


def _sentences(stated: Sequence[Stated], has_stages: bool, words: Wording) -> Iterator[str]:
    by_rule: dict[str, list[Stated]] = {}
    remarks = {"worst": True, "not_repeated": has_stages}
    for each in stated:
        if conformity := each.result.conformity:
            by_rule.setdefault(_rule(conformity.tolerance, each.statement.unit, words), []).append(each)
            if each.statement.ends and conformity.tolerance.rule not in ("simple", "probability"):
                remarks["ends"] = True
            if _printed_limits(each.statement, conformity) != conformity.limits:
                remarks["inwards"] = True
        else:
            remarks["uncovered"] = True
    for rule, rows in by_rule.items():
        yield f"{words('conformity.covers', results=_covered(rows, words))} {rule}"
    yield " ".join(words(f"conformity.{key}") for key, applies in remarks.items() if applies)


def _covered(rows: Sequence[Stated], words: Wording) -> str:
    by_result: dict[tuple[str, str], list[Stated]] = {}
    for each in rows:
        by_result.setdefault((each.title, each.statement.name), []).append(each)
    texts = []
    for own in by_result.values():
        quantity, evaluation = " · ".join(filter(None, (own[0].title, own[0].quantity))), own[0].evaluation
        if len(own) < len(evaluation.points):
            points = point_names((each.point for each in own), evaluation, words)
            quantity = words("conformity.at_points", quantity=quantity, points=points)
        texts.append(quantity)
    return "; ".join(texts)


def _rule(tolerance: Tolerance, unit: str, words: Wording) -> str:
    is_outwards = tolerance.rule == "guard-band" and tolerance.guard_factor < 0
    return words(
        "rules.guard-band-outwards" if is_outwards else f"rules.{tolerance.rule}",
        factor=words.number(decimal(abs(tolerance.guard_factor))),
        probability=words.number(decimal(100 * tolerance.min_probability)),
        reference=words.quantity(decimal(tolerance.reference_uncertainty), uncertainty_unit(unit)),
    )
