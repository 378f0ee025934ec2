import numpy as np
import pytest
from scipy import optimize, stats

from tests.templates.shipped import assert_as_expected, assert_gum, broken, case, each_point, run, template


def thermocouple(parasitic=0.0, junction=0.0, junction_emf=0.0):
    """The case, read in both polarities. Its reference's junction is exact."""
    job = template("thermocouple")
    job["inputs"]["t_jS"]["half_width"] = 0
    for point, source in zip(job["points"], case("bench-thermocouple")[0]["points"], strict=True):
        s, x = np.array(source["readings"]["S"]) - junction_emf, np.array(source["readings"]["X"])
        voltages = {"S1": s, "X1": x, "X2": -x, "S2": -s}
        point["readings"] = {name: (each + parasitic).tolist() for name, each in voltages.items()}
        point["readings"] |= {"J_S": [junction], "J_X": [23.1]}
    return job


def type_s(t):
    """In µV, up to 25 °C."""
    return 5.40313308631 * t + 1.2593428974e-2 * t**2 - 2.32477968689e-5 * t**3 + 3.22028823036e-8 * t**4


@pytest.mark.parametrize("changes", [{}, {"parasitic": 7}, {"junction": 10, "junction_emf": type_s(10)}])
def test_the_thermocouple_gives_its_case(changes):
    assert_as_expected(run(thermocouple(**changes)), case("bench-thermocouple")[1])


def test_an_error_of_the_reference_s_junction_scales_by_the_seebeck_coefficients():
    budget = run(template("thermocouple"))[0]["results"]["E"]["gum"]["budget"]
    (row,) = [row for row in budget if row["input"] == "t_jS"]
    assert row["sensitivity"] == pytest.approx(-5.403 / 9.13, rel=2e-3)


def test_reversed_voltages_without_their_sign_are_noticed():
    job = thermocouple(parasitic=7, junction=10)
    readings = job["points"][0]["readings"]
    readings |= {name: np.abs(readings[name]).tolist() for name in ("S2", "X2")}
    assert broken(run(job)[0]) == ["The reference is within 10 K of the nominal temperature"]


def bath(readings):
    """The true temperatures, and the variance from the reference and the bath."""
    steps = [-40, 0, 50, 100, 200]
    t = readings + np.interp(readings, steps, [0.006, 0.002, -0.003, -0.006, -0.010])
    U = np.interp(t.mean(), steps, [0.02, 0.015, 0.02, 0.02, 0.03])
    return t, (U / 2) ** 2 + (0.01**2 + 0.015**2 + 0.01**2) / 3


def test_the_thermometer():
    for read, point in each_point(template("thermometer")):
        t, variance = bath(np.array(read["S"]))
        errors = read["X"] - t
        assert_gum(point, errors.mean(), np.sqrt(stats.sem(errors) ** 2 + (0.005**2 + 2 * 0.01**2) / 3 + variance))
        assert point["results"]["E"]["conformity"]["limits"][1] == pytest.approx(0.15 + 0.002 * abs(t.mean()))


@np.vectorize
def pt100(resistance):
    def excess(t):
        return 100 * (1 + 3.9083e-3 * t - 5.775e-7 * t**2 - 4.183e-12 * (t - 100) * t**3 * (t < 0)) - resistance

    return optimize.brentq(excess, -200, 850)


def test_the_resistance_thermometer():
    job = template("resistance-thermometer")
    own = sum(np.ptp(pt100(job["bench"][test]["readings"])) ** 2 / 3 for test in ("ice", "heating", "stem"))
    for read, point in each_point(job):
        (t, variance), mean = bath(np.array(read["S"])), np.mean(read["R"])
        errors, slope = pt100(read["R"]) - t, (pt100(mean + 1e-3) - pt100(mean - 1e-3)) / 2e-3
        meter = slope * (20e-6 * mean + 0.001) / 2
        assert_gum(point, errors.mean(), np.sqrt(stats.sem(errors) ** 2 + meter**2 + own + variance))
        assert point["results"]["E"]["conformity"]["limits"][1] == pytest.approx(0.15 + 0.002 * abs(t.mean()))


def test_a_probe_that_leaks_fails():
    job = template("resistance-thermometer")
    job["bench"]["insulation"]["readings"] = [40]
    assert {point["verdict"] for point in run(job)} == {"fail"}
