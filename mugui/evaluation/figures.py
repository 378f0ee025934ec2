"""An evaluation as plain data: the JSON of `mugui run --json`."""

import math
from collections.abc import Collection
from dataclasses import asdict
from typing import Any

from mugui.evaluation.bayes_summary import prior_text
from mugui.evaluation.comparison import bayes_width_changes
from mugui.evaluation.conformity import Conformity
from mugui.evaluation.evaluate import Evaluation, PointEvaluation, Result
from mugui.evaluation.rounding import printed
from mugui.evaluation.stages import overall_verdicts
from mugui.evaluation.statement import Statement
from mugui.methods.bayes.analysis import BayesResult
from mugui.methods.gum import GumResult
from mugui.methods.montecarlo.results import MonteCarloResult, SampledResult
from mugui.methods.possibility.bounds import DEPENDENCES

Data = dict[str, Any]


def figures(evaluation: Evaluation) -> Data:
    points = [_point(point, evaluation.settings.methods) for point in evaluation.points]
    verdicts = overall_verdicts(evaluation.points)
    return {"title": evaluation.budget.title, "points": strict(points), **({"verdicts": verdicts} if verdicts else {})}


def strict(data: Any) -> Any:
    """With None for what is infinite or NaN, which JSON cannot hold."""
    if isinstance(data, dict):
        return {key: strict(value) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return [strict(value) for value in data]
    if isinstance(data, float):
        return float(data) if math.isfinite(data) else None
    return data


def _point(point: PointEvaluation, methods: Collection[str]) -> Data:
    data: Data = {
        "label": point.label,
        "section": point.section,
        "stage": point.stage,
        "results": {name: _result(result, point, methods) for name, result in point.results.items()},
        "derived": {name: each.value for name, each in point.findings.figures.items() if each.is_derived},
        "checks": [_picked(check, "description passed") for check in point.findings.checks],
        **({"status": point.status, "reason": point.reason} if point.status else {}),
        "verdict": point.verdict,
        "notices": [_picked(notice, "code text") for notice in point.notices],
    }
    if point.gum and "gum" in methods and len(point.results) > 1:
        data["correlations"] = [{"between": pair, "r": r} for pair, r in point.gum.correlations.items()]
    if point.problems:
        data["errors"] = [{"place": problem.where, "text": problem.message} for problem in point.problems]
    return data


def _result(result: Result, point: PointEvaluation, methods: Collection[str]) -> Data:
    by_method = {
        "gum": result.gum and _gum(result.gum),
        "mc": result.mc and _monte_carlo(result.mc),
        "bayes": result.bayes and _bayes(result, result.bayes, point),
        "possibility": result.possibility and {key: result.possibility.interval(key) for key in DEPENDENCES},
    }
    return {
        "unit": result.measurand.unit,
        **{method: data for method, data in by_method.items() if method in methods},
        "statement": result.statement and _statement(result.statement),
        **({"conformity": result.conformity and _conformity(result.conformity)} if result.measurand.tolerance else {}),
    }


def _picked(source: object, keys: str) -> Data:
    return {key: getattr(source, key) for key in keys.split()}


def _gum(gum: GumResult) -> Data:
    return _picked(gum, "value u dof k U probability second_order_u") | {"budget": [vars(row) for row in gum.rows]}


def _sampled(result: SampledResult) -> Data:
    return _picked(result, "value u symmetric shortest probability has_moments")


def _monte_carlo(mc: MonteCarloResult) -> Data:
    return {
        **_sampled(mc),
        **_picked(mc, "trials seed undefined_trials"),
        "shares": dict(mc.shares),
        "gum_validated": mc.validation and mc.validation.validated,
        "validation": mc.validation and _picked(mc.validation, "delta d_low d_high"),
    }


def _bayes(result: Result, bayes: BayesResult, point: PointEvaluation) -> Data:
    def posterior(each: BayesResult) -> Data:
        return _sampled(each) | _picked(each, "likelihood effective_samples")

    variants = _picked(bayes, "other_likelihood under_reference_prior under_wider_prior")
    data = posterior(bayes) | {key: each and posterior(each) for key, each in variants.items()}
    if analysis := point.bayes:
        data |= _picked(analysis, "bandwidth trials seed")
        data["prior"] = prior_text(analysis, point.results[analysis.plan.result].measurand.unit)
    return data | {"width_change": bayes_width_changes(result)}


def _conformity(conformity: Conformity) -> Data:
    return {
        **_picked(conformity, "verdict probability tur"),
        "rule": conformity.tolerance.rule,
        "limits": [float(limit) for limit in conformity.limits],
        "acceptance": conformity.acceptance and [float(limit) for limit in conformity.acceptance],
        **(asdict(conformity.risk) if conformity.risk else {}),
    }


def _statement(statement: Statement) -> Data:
    return {
        "value": printed(statement.value),
        "U": printed(statement.U),
        **_picked(statement, "cmc_applied method k probability"),
        "interval": statement.ends and [printed(end) for end in statement.ends],
    }
