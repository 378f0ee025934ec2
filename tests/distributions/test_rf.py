import math

import numpy as np
import pytest
from scipy import integrate, stats

from mugui.distributions.family import Parameters
from mugui.distributions.registry import FAMILIES
from mugui.document.editing import renaming
from mugui.preparation.preparer import Preparer, prepare
from tests.support import budget_of, by_gum, by_monte_carlo, codes, constant, gum_of, normal

RISES = [850, 900, 920, 870, 930]


def built(name, readings=(), **numbers):
    return FAMILIES[name].build(Parameters(numbers, np.array(readings, float)))


def lognormal(threshold="a", readings=RISES, **more):
    return {"distribution": "predictive-lognormal", "readings": readings, "threshold": threshold, **more}


def limits(lower, upper, distribution="rectangular", **more):
    return {"distribution": distribution, "lower": lower, "upper": upper, **more}


def mismatch(source=0.2, load=0.2, **more):
    return {"distribution": "mismatch", "source": source, "load": load, **more}


@pytest.mark.parametrize(("n", "ratio"), [(4, 9), (5, 13 / 3), (8, 31 / 15), (10, 12 / 7), (50, 1.0887)])
def test_predictive_rectangular_variance(n, ratio):
    assert 3 * built("predictive-rectangular", np.linspace(-1, 1, n)).u ** 2 == pytest.approx(ratio, abs=5e-5)


@pytest.mark.parametrize("n", [2, 3, 8])
@pytest.mark.parametrize(
    ("name", "population"),
    [
        ("predictive-normal", stats.norm(5, 2)),
        ("predictive-rectangular", stats.uniform(5, 2)),
        ("predictive-lognormal", stats.lognorm(0.8, 3, 2)),
    ],
)
def test_predictive_intervals_hold_the_next_value_as_often_as_they_claim(name, population, n):
    runs = population.rvs((2000, n + 1), random_state=n)
    levels = np.array([0.025, 0.25, 0.75, 0.975])
    below = np.mean([run[0] < built(name, run[1:], threshold=3).quantile(levels) for run in runs], axis=0)
    assert (np.abs(below - levels) < 3.5 * np.sqrt(levels * (1 - levels) / len(runs))).all()


@pytest.mark.parametrize(
    ("ratio", "k", "lambda1"),
    [
        (1.05, 0.000116, 10.338442),
        (1.2, 0.056053, 2.677179),
        (2**0.5, 0.175265, 0.846016),
        (3**0.5, 0.288675, 0),
        (2, 0.339283, -0.263350),
        (3, 0.394131, -0.484961),
        (5, 0.398940, -0.499993),
        (1e6, (2 * math.pi) ** -0.5, -0.5),
    ],
)
def test_max_entropy_universal_curves(ratio, k, lambda1):
    assert built("max-entropy", half_width=ratio, u=1).coefficients == pytest.approx((k, 0, lambda1), abs=1e-6)


@pytest.mark.parametrize(
    ("below", "above"), [(1.001, 1.001), (0.5, 2.001), (0.01, 100.1), (3, 0.4), (0.5, 1e3), (1, 50), (1.3, 1e6)]
)
def test_max_entropy_has_its_mean_and_u_at_the_extremes(below, above):
    distribution = built("max-entropy", lower=-below, upper=above, value=0, u=1)
    steps = np.geomspace(1e-9, below + above, 40_001)
    x = np.unique(np.clip([*(steps - below), *(above - steps), -below, above], -below, above))
    middles, masses = (x[1:] + x[:-1]) / 2, np.diff(distribution.cdf(x))
    assert [masses.sum(), masses @ middles, masses @ middles**2] == pytest.approx([1, 0, 1], abs=1e-5)


def test_max_entropy_quantiles_are_a_truncated_normals():
    reference, p = stats.truncnorm(-0.5, 3), np.array([1e-9, 0.01, 0.3, 0.5, 0.975, 1 - 1e-6])
    ours = built("max-entropy", lower=-0.5, upper=3, value=reference.mean(), u=reference.std())
    assert ours.quantile(p) == pytest.approx(reference.ppf(p), abs=1e-7)


def test_max_entropy_without_u_is_a_truncated_exponential():
    reference = stats.truncexpon(3)
    assert built("max-entropy", lower=0, upper=3, value=reference.mean()).u == pytest.approx(reference.std())
    assert built("max-entropy", half_width=3).u == pytest.approx(3**0.5)


def test_a_sweep_gives_its_limits_mean_and_spread():
    sweep = np.sin(np.arange(200.0)) * np.linspace(1, 0.3, 200)
    ours = built("max-entropy", sweep)
    assert (*ours.support, ours.estimate, ours.u) == pytest.approx(
        (sweep.min(), sweep.max(), sweep.mean(), sweep.std())
    )


@pytest.mark.parametrize("size", [0.01, 0.3, 0.9, 1])
def test_mismatch_is_the_error_over_all_phases(size):
    def error(phase):
        return -20 * np.log10(abs(1 - size**2 * np.exp(1j * phase)))

    ours, p = built("mismatch", source=size, load=size), np.array([0.01, 0.4, 0.99])
    assert ours.u**2 == pytest.approx(integrate.quad(lambda phase: error(phase) ** 2, 0, math.pi)[0] / math.pi)
    assert ours.quantile(p) == pytest.approx(error(math.pi * (1 - p)))
    assert ours.cdf(error(math.pi * (1 - p))) == pytest.approx(p)


def test_reflections_in_three_ways_and_loss():
    written = gum_of("y = x", {"x": mismatch("VSWR 1.5", "RL 20 dB", loss_db=10)})
    assert written.u == pytest.approx(gum_of("y = x", {"x": mismatch(0.2, 0.01)}).u)


def test_a_threshold_in_another_unit_is_drawn_jointly():
    inputs = {"x": lognormal(unit="ps"), "a": limits(0.1, 0.84, unit="ns")}
    ours = by_monte_carlo(budget_of("y = x - a", inputs, "ps")).results["y"].mc
    generator = np.random.default_rng(2)
    logarithms = np.log(np.array(RISES) - generator.uniform(100, 840, (400_000, 1)))
    draws = np.exp(logarithms.mean(1) + logarithms.std(1, ddof=1) * 1.2**0.5 * generator.standard_t(4, 400_000))
    assert ours.symmetric == pytest.approx(np.quantile(draws, [0.02275, 0.97725]), rel=0.015)


def test_a_threshold_counts_as_used_follows_renaming_and_two_readings_do_not_overflow():
    budget = budget_of("y = x^2", {"x": lognormal(readings=[2, 30]), "a": limits(0, 1.9)})
    assert "unused-input" not in codes(by_gum(budget))
    assert "undefined-trials" not in codes(by_monte_carlo(budget))
    assert prepare(renaming.renamed(budget, "a", "floor")).inputs[0].parameters.link.name == "floor"


@pytest.mark.parametrize(
    ("entry", "key", "words"),
    [
        ({"distribution": "predictive-normal", "readings": [1]}, "readings", "At least 2"),
        ({"distribution": "predictive-rectangular", "readings": [1, 1]}, "readings", "identical"),
        (lognormal(850), "threshold", "below the smallest reading, 850"),
        (lognormal("a"), "threshold", "a reaches 860"),
        (lognormal("b"), "threshold", "no upper limit"),
        (lognormal("x"), "threshold", "has a threshold itself"),
        (lognormal("a/2"), "threshold", "lose the uncertainty of a"),
        (lognormal("nothing"), "threshold", "no input 'nothing'"),
        (limits(0, 5, "max-entropy", value=1, u=2), "u", "below 2"),
        (limits(0, 5, "max-entropy", value=6), "value", "from 0 to 5"),
        ({"distribution": "max-entropy", "half_width": 0, "u": 1}, "u", "cannot hold"),
        ({"distribution": "max-entropy", "readings": [0, 1, 1]}, "readings", "extremes"),
        (mismatch(1.5), "source", "from 0 to 1"),
        (mismatch(load="VSWR 0.5"), "load", "at least 1"),
        (mismatch("RL -14 dB"), "source", "at least 0"),
        (mismatch(loss_db=-1), "loss_db", "at least 0"),
        (mismatch(unit="%"), "unit", "in dB"),
    ],
)
def test_bad_input_is_marked_at_its_field(entry, key, words):
    inputs = {"x": entry, "a": limits(0, 860), "b": normal(), "c": constant(1)}
    (problem,) = Preparer(budget_of("y = x", inputs)).prepare().problems
    assert problem.place == ("inputs", "x", key)
    assert words in problem.message
