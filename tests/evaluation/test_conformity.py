import math

import pytest
from scipy import integrate, optimize, stats

from tests.support import budget_of, by_gum, by_monte_carlo, codes, normal


def point_of(value, u, dof=None, **result):
    return by_gum(budget_of("y = x", {"x": normal(value, u, dof=dof)}, coverage={"k": 2}, results={"y": result}))


def result_of(*arguments, **result):
    return point_of(*arguments, **result).results["y"]


def skewed(**result):
    """Exponential with a mean of 1: its 95 % interval, from -ln 0.975 to -ln 0.025, prints as 0.0 to 3.7."""
    inputs = {"x": {"distribution": "exponential", "value": 1}}
    budget = budget_of("y = x", inputs, coverage={"probability": 0.95}, results={"y": {"method": "mc", **result}})
    return by_monte_carlo(budget).results["y"]


@pytest.mark.parametrize(
    ("value", "u", "limits", "probability"),
    [
        (-5.47, 0.05, {"upper_limit": -5.40}, 0.92),  # 7.3: a Zener diode
        (509.7, 8.6, {"lower_limit": 490}, 0.99),  # 7.3: a container's bursting strength
        (13.6, 1.8, {"lower_limit": 12.5, "upper_limit": 16.3}, 0.66),  # 7.4: an engine oil
    ],
)
def test_jcgm_106_probabilities_of_conformity(value, u, limits, probability):
    found = result_of(value, u, **limits).conformity.probability
    assert round(found, 2) == probability
    low, high = stats.norm.cdf([limits.get("lower_limit", -math.inf), limits.get("upper_limit", math.inf)], value, u)
    assert found == pytest.approx(high - low)


def risks_by_quadrature(half, spread, error, guard):
    def accepted(true):
        return stats.norm.pdf(true, 0, spread) * (error.cdf(half - guard - true) - error.cdf(guard - half - true))

    good = 2 * integrate.quad(accepted, 0, half, points=[half - guard])[0]
    return 2 * integrate.quad(accepted, half, 10 * spread)[0], 2 * stats.norm.cdf(half / spread) - 1 - good


def test_jcgm_106_resistors():
    """9.5.3: 1500 Ω ± 0.2 Ω from a process of 0.12 Ω, measured with u = 0.04 Ω, and guard bands of 0.02 Ω."""
    share = 2 * stats.norm.cdf(0.2 / 0.12) - 1
    found = result_of(
        1500, 0.04, nominal=1500, tolerance=0.2, rule="guard-band", guard_factor=0.25, in_tolerance=share
    ).conformity
    risks = found.risk.false_accept, found.risk.false_reject
    assert [float(end) for end in found.acceptance] == [1499.82, 1500.18]
    assert [round(100 * risk) for risk in risks] == [1, 7]
    assert risks == pytest.approx(risks_by_quadrature(0.2, 0.12, stats.norm(0, 0.04), 0.02), rel=1e-3)


@pytest.mark.parametrize(("u", "dof", "target"), [(0.25, None, 0.02), (0.3, 4, 0.02), (0.02, None, 0.001)])
def test_the_guard_band_for_a_target_is_only_advice(u, dof, target):
    found = result_of(1, u, dof, tolerance=1, in_tolerance=0.8, max_false_accept=target).conformity
    spread, error = 1 / stats.norm.ppf(0.9), stats.t(dof, 0, u) if dof else stats.norm(0, u)
    guard = optimize.brentq(lambda w: risks_by_quadrature(1, spread, error, w)[0] - target, 0, 0.9, xtol=1e-6)
    assert found.risk.guard_band == pytest.approx(guard, abs=u / 1000)
    assert found.verdict == "pass"


def test_an_exact_measurement_has_no_risk():
    risk = result_of(0, 0, tolerance=1, in_tolerance=0.9, max_false_accept=0.02).conformity.risk
    assert (risk.false_accept, risk.false_reject, risk.guard_band) == (0, 0, 0)


# In binary, 0.3 - 0.1 < 0.2, 0.7 + 0.1 < 0.8, and so on. Each U prints with two decimals.
EDGES = [
    ({"rule": "simple"}, 0.05, 0.3, "pass", "fail"),
    ({"rule": "guard-band"}, 0.05, 0.2, "pass", "fail"),
    ({"rule": "guard-band", "guard_factor": 0.7}, 0.05, 0.23, "pass", "fail"),
    ({"rule": "guard-band", "guard_factor": -1}, 0.05, 0.4, "pass", "fail"),
    ({"rule": "non-binary"}, 0.05, 0.2, "pass", "conditional-pass"),
    ({"rule": "non-binary"}, 0.05, 0.3, "conditional-pass", "conditional-fail"),
    ({"rule": "non-binary"}, 0.05, 0.4, "conditional-fail", "fail"),
    ({"rule": "rss"}, 0.09, 0.24, "pass", "fail"),
    ({"rule": "cispr", "reference_uncertainty": 0.1}, 0.1, 0.2, "pass", "fail"),
    ({"rule": "cispr", "reference_uncertainty": 0.3}, 0.1, 0.3, "pass", "fail"),
    ({"rule": "probability", "min_probability": 0.5}, 0.05, 0.3, "pass", "fail"),
    ({"rule": "probability", "min_probability": stats.norm.cdf(2)}, 0.05, 0.2, "pass", "fail"),
]


@pytest.mark.parametrize(("rule", "u", "edge", "inside", "outside"), EDGES)
@pytest.mark.parametrize("side", [-1, 1])
@pytest.mark.parametrize("nominal", [0, 0.6, -1000.1])
def test_each_rule_inside_on_and_outside_its_limit(rule, u, edge, inside, outside, side, nominal):
    one_sided = {"upper_limit" if side > 0 else "lower_limit": nominal + side * 0.3}
    for limits in [{"nominal": nominal, "tolerance": 0.3}] + [one_sided] * (rule["rule"] != "rss"):
        values = [nominal + side * (edge + step) for step in (-0.01, 0, 0.01)]
        assert [result_of(x, u, **limits, **rule).conformity.verdict for x in values] == [inside, inside, outside]


def test_the_verdict_uses_printed_figures_and_tur_does_not():
    found = result_of(0.204, 0.052, tolerance=0.3, rule="guard-band").conformity  # 0.20 ± 0.10
    assert (found.verdict, found.tur) == ("pass", pytest.approx(0.3 / 0.104))
    assert result_of(0, 1, upper_limit=3).conformity.tur is None


def test_acceptance_by_probability_counts_both_tails():
    found = result_of(0, 0.45, tolerance=1, rule="probability", min_probability=0.95).conformity
    edge = optimize.brentq(lambda x: stats.norm.cdf(1, x, 0.45) - stats.norm.cdf(-1, x, 0.45) - 0.95, 0, 1)
    assert [float(end) for end in found.acceptance] == pytest.approx([-edge, edge])


@pytest.mark.parametrize(
    "rule",
    [
        *({"rule": rule} for rule in ("guard-band", "non-binary", "rss")),
        {"rule": "cispr", "reference_uncertainty": 0},
        {"rule": "probability", "min_probability": 0.96},
    ],
)
@pytest.mark.parametrize("u", [0.15, 0.4])
def test_nothing_passes_where_guard_bands_meet(rule, u):
    point = point_of(0, u, tolerance=0.3, **rule)
    assert point.results["y"].conformity.verdict != "pass"
    assert "no-acceptance" in codes(point)


@pytest.mark.parametrize(
    ("result", "verdict"),
    [
        *[({"upper_limit": 3.7}, "pass"), ({"upper_limit": 3.6}, "fail")],
        *[({"lower_limit": 0}, "pass"), ({"lower_limit": 0.1}, "fail")],
        *[({"upper_limit": 0, "guard_factor": -1}, "pass"), ({"upper_limit": -0.1, "guard_factor": -1}, "fail")],
        ({"lower_limit": 3.7, "guard_factor": -1}, "pass"),
        ({"upper_limit": 0, "rule": "non-binary"}, "conditional-fail"),
        ({"upper_limit": -0.1, "rule": "non-binary"}, "fail"),
    ],
)
def test_an_unsymmetric_interval_decides_by_its_ends(result, verdict):
    assert skewed(**{"rule": "guard-band", **result}).conformity.verdict == verdict


def test_a_sampled_result_takes_its_probability_from_the_samples():
    found = skewed(upper_limit=2, rule="probability", min_probability=0.95).conformity
    assert found.probability == pytest.approx(1 - math.exp(-2), abs=0.003)
    assert float(found.acceptance[1]) == pytest.approx(2 + 1 + math.log(0.05), abs=0.03)


@pytest.mark.parametrize(
    ("u", "text", "applied"),
    [(0, "0.013", True), (0.001, "0.013", True), (0.00621, "0.013", False), (0.01, "0.020", False)],
)
def test_u_never_prints_below_the_cmc(u, text, applied):
    result = result_of(1, u, cmc=0.0124, upper_limit=1.01)
    assert (str(result.statement.U), result.statement.cmc_applied) == (text, applied)
    assert result.conformity.probability == pytest.approx(stats.norm.cdf(0.01 / max(u, 0.0062)))


def test_the_cmc_stretches_an_unsymmetric_distribution():
    result = skewed(cmc=1.5 * math.log(39), upper_limit=4)  # Three times the half-width, so y = 3x - 2.
    assert [float(end) for end in result.statement.interval] == [-1.9, 9.1]
    assert result.conformity.probability == pytest.approx(1 - math.exp(-2), abs=0.003)


def test_the_cmc_replaces_an_interval_of_no_width():
    budget = budget_of("y = max(x, 3)", {"x": normal()}, results={"y": {"method": "mc", "cmc": 0.2}})
    assert str(by_monte_carlo(budget).results["y"].statement) == "y = 3.00 ± 0.20   k = 2.00, about 95 %"


@pytest.mark.parametrize(
    ("rounding", "text", "verdict"),
    [("nearest", "0.10", "pass"), ("five-percent", "0.10", "pass"), ("up", "0.11", "fail")],
)
def test_the_rounding_reaches_the_verdict(rounding, text, verdict):
    result = result_of(0.2, 0.052, tolerance=0.3, rule="guard-band", rounding=rounding)
    assert (str(result.statement.U), result.conformity.verdict) == (text, verdict)


@pytest.mark.parametrize("side", [1, -1])
def test_global_risks_with_one_limit(side):
    limit = {"upper_limit" if side > 0 else "lower_limit": 3 + 2 * side}
    risk = result_of(3, 0.25, nominal=3, in_tolerance=0.9, max_false_accept=0.002, **limit).conformity.risk
    items = stats.norm(0, 2 / stats.norm.ppf(0.9))

    def accepted(low, high, guard=0):
        return integrate.quad(lambda x: items.pdf(x) * stats.norm.cdf(2 - guard, x, 0.25), low, high)[0]

    assert (risk.false_accept, risk.false_reject) == pytest.approx((accepted(2, 20), 0.9 - accepted(-20, 2)), rel=1e-3)
    assert accepted(2, 20, risk.guard_band) == pytest.approx(0.002, rel=1e-3)
    with pytest.raises(ValueError, match="nominal value on which"):
        result_of(3, 0.25, in_tolerance=0.9, **limit)


def test_a_tiny_result_is_stated_with_an_exponent():
    assert result_of(6.62607e-34, 6e-39).statement.figures == "y = 6.62607e-34 ± 1.2e-38"
    assert result_of(0.000002, 6e-10).statement.figures == "y = 0.0000020000 ± 0.0000000012"
