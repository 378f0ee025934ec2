"""The points of a job share their draws, and that changes no figure."""

import math
from dataclasses import replace

import numpy as np
import pytest

from mugui.distributions.base import Scaled
from mugui.distributions.registry import FAMILIES
from mugui.evaluation.evaluate import Settings, evaluate
from mugui.methods.montecarlo.results import Sampling
from tests.benchmarks.budgets import job
from tests.support import bounded, budget_of, by_monte_carlo, normal


def sampled(budget, threads):
    points = evaluate(budget, Settings(sampling=Sampling(140_001, threads=threads))).checked().points
    return [replace(point.results["y"].mc, distribution=None) for point in points]


def test_a_points_figures_depend_neither_on_the_other_points_nor_on_the_threads():
    budget = job(18)
    together = sampled(budget, 3)
    assert together == sampled(budget, 1)
    for index in (0, 17):
        assert sampled(budget.put(("points",), (budget.point(index),)), 2) == [together[index]]


@pytest.mark.parametrize("family", FAMILIES.values(), ids=list(FAMILIES))
def test_equal_standard_shapes_give_equal_draws(family):
    example = family.example
    one, other = (family.build(each) for each in (example, replace(example, readings=2 * example.readings[:-1])))
    if isinstance(one, Scaled):
        draws = np.empty((2, 100))
        for each, out in zip((one, other), draws, strict=True):
            each.standard.sample(np.random.default_rng(1), out)
        assert (one.standard == other.standard) == np.array_equal(*draws)


def test_only_normal_inputs_that_stand_in_one_sum_are_drawn_as_one():
    inputs = {"a": normal(1, 3), "b": normal(2, 4), "c": normal(0, 1), "d": normal(5, 2), "e": bounded(math.sqrt(3))}
    equations = ["s = a + 2*b - c + e", "y = s - a + d", "z = s - y + d", "w = (c + d)*e"]
    budget = budget_of(equations[0], inputs).put(("model", "equations"), tuple(equations))
    results = by_monte_carlo(budget.put(("model", "results"), ("s", "y", "z", "w")), 400_000).results
    truth = {"s": (5, math.sqrt(75)), "y": (9, math.sqrt(70)), "z": (1, 3), "w": (0, math.sqrt(30))}
    for name, (value, u) in truth.items():
        assert (results[name].mc.value, results[name].mc.u) == pytest.approx((value, u), abs=0.006 * u)
