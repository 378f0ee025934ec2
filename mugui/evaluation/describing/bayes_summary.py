"""A Bayesian result as labelled lines. The prior and the likelihood always go with it."""

from mugui.distributions.priors import Flat, Mixture
from mugui.evaluation.comparison import bayes_width_changes, change_text, width_change
from mugui.evaluation.describing.summaries import Lines, interval_text, sampled_lines, with_unit
from mugui.evaluation.evaluate import METHODS, Result
from mugui.methods.bayes.analysis import BayesAnalysis, BayesResult
from mugui.text.numbers import brief, to_precision_of


def prior_text(analysis: BayesAnalysis, unit: str) -> str:
    """`unit` is that of the plan's result."""
    stated, shape = analysis.plan.prior, analysis.prior
    if isinstance(shape, Flat):
        return f"flat from {brief(shape.lower, 12)} to {with_unit(brief(shape.upper, 12), unit)}"
    if isinstance(shape, Mixture):
        parts = [
            with_unit(f"{to_precision_of(mean, sd)} with u = {brief(sd, 3)}", unit)
            + f" ({100 * weight:.0f} %)" * (len(shape.weights) > 1)
            for weight, mean, sd in zip(shape.weights, shape.means, shape.sds, strict=True)
        ]
        origin = "" if stated.history is None else f" fitted to {len(stated.history)} past values"
        return f"{'normal' if len(parts) == 1 else 'Gaussian mixture'}{origin}: {'; '.join(parts)}"
    return f"the distribution of {stated.source}" if stated.source else "reference (no prior knowledge)"


def bayes_lines(result: Result, bayes: BayesResult, analysis: BayesAnalysis, prior_unit: str) -> Lines:
    unit = result.measurand.unit
    value, u, symmetric, shortest = sampled_lines(bayes, unit)
    changes = [f"{change_text(change)} against {METHODS[key]}" for key, change in bayes_width_changes(result).items()]
    kernel = f"kernel, bandwidth {brief(analysis.bandwidth, 3)}"
    return [
        shortest,
        symmetric,
        value,
        u,
        ("Prior", prior_text(analysis, prior_unit)),
        ("Likelihood", kernel if bayes.likelihood == "kernel" else "normal"),
        ("Interval's width", ", ".join(changes)),
        ("Effective samples", f"{bayes.effective_samples:,.0f}".replace(",", " ")),
    ]


SENSITIVITY_HEADINGS = ("Posterior", "Value", "Shortest", "Moves", "Width")


def sensitivity_rows(bayes: BayesResult) -> list[tuple[str, ...]]:
    """How far the result moves with the other likelihood, with no prior, and with a prior twice as wide."""
    other = "Normal likelihood" if bayes.likelihood == "kernel" else "Kernel likelihood"
    variants = {
        "As stated": bayes,
        other: bayes.other_likelihood,
        "Reference prior": bayes.under_reference_prior,
        "Prior twice as wide": bayes.under_wider_prior,
    }
    return [
        (
            label,
            to_precision_of(each.value, bayes.u),
            interval_text(each.shortest, bayes.u),
            "" if each is bayes else to_precision_of(each.value - bayes.value, bayes.u),
            "" if each is bayes else change_text(width_change(each.shortest, bayes.shortest)),
        )
        for label, each in variants.items()
        if each
    ]
