"""A point's result, as the cells of a table show it."""

from mugui.evaluation.describing import summaries
from mugui.evaluation.evaluate import PointEvaluation, Result
from mugui.evaluation.rounding import printed

U_HELP = "The expanded uncertainty; * marks one that was raised to the CMC."


def headed(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name


def figures(result: Result | None) -> tuple[str, str, str]:
    """The value, U and the limits."""
    if not (result and (statement := result.statement)):
        return "", "", ""
    spread = " to ".join(map(printed, statement.ends)) if statement.ends else printed(statement.U)
    limits = summaries.limits_text(result.conformity.limits) if result.conformity else ""
    return printed(statement.value), "*" * statement.cmc_applied + spread, limits


def verdict(point: PointEvaluation) -> str:
    if point.status:
        return point.status.replace("-", " ")
    if any(not result.statement for result in point.results.values()):
        return "Needs Run"
    return summaries.verdict_text(point.verdict or "")


def why_failed(point: PointEvaluation) -> str:
    checks = [f"Not met: {check.description}" for check in point.failed_checks]
    return "\n".join(checks) or (point.reason or "It does not conform.") * point.fails
