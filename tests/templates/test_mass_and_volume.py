import numpy as np
import pytest
from scipy import stats

from tests.templates.shipped import (
    assert_as_expected,
    assert_gum,
    broken,
    case,
    each_point,
    run,
    stated,
    take_readings,
    template,
)


def balance(adjusted, room_range=0):
    job = take_readings(template("balance"), case("bench-balance")[0])
    job["bench"]["adjusted"]["readings"], job["bench"]["room_range"]["readings"] = [adjusted], [room_range]
    return job


def buoyancy(point):
    return next(row["u"] for row in point["results"]["E"]["gum"]["budget"] if row["input"] == "d_air")


def test_a_balance_that_was_just_adjusted_gives_its_case():
    points = run(balance(adjusted=1))
    assert_as_expected(points, case("bench-balance")[1])
    assert stated(points[0])["k"] == pytest.approx(2.87, abs=0.005)


WORST = 1.5e-5 / np.sqrt(3)


@pytest.mark.parametrize(
    ("adjusted", "room_range", "share"),
    [(1, 0, 0), (1, 5, 0), (0, 5, 1.5e-4 * np.sqrt(1.07e-4 + 1.33e-6 * 25)), (0, 0, WORST), (2, -1, WORST)],
)
def test_the_answers_at_the_bench_choose_the_buoyancy(adjusted, room_range, share):
    point = run(balance(adjusted, room_range))[-1]
    assert buoyancy(point) == pytest.approx(0.38 / (4 * np.sqrt(3)) + share * 220_000.1)
    assert bool(broken(point)) == (adjusted == 2)


def test_the_balance_comes_with_the_worst_buoyancy():
    assert buoyancy(run(template("balance"))[-1]) > WORST * 220_000


def test_the_pipette_gives_its_case():
    example, expected = case("bench-pipette")
    points = run(take_readings(template("pipette", gamma=0), example))
    assert_as_expected(points, expected)
    assert [broken(point) for point in points] == [[], ["Random error within its limit"], []]


def test_the_pipette_s_volume_is_taken_back_to_20_degrees():
    example, expected = case("bench-pipette")
    volume = 100 + expected["points"][0]["results"]["E"]["gum"]["value"]
    point = run(take_readings(template("pipette"), example))[0]
    assert point["results"]["E"]["gum"]["value"] == pytest.approx(volume * (1 - 2.4e-4 * 1.4) - 100, rel=1e-6)
    assert point["derived"]["V_mean"] == 99.75


REFERENCES = {200: (0.06, 0.10, 0.05), 500: (-0.12, 0.25, 0.12), 1000: (0.31, 0.50, 0.25)}
"""The correction, U and drift, in mg."""


def weighed(read, rho_t):
    """The error in mg, and its u. The short formula for the air is good to 2e-4."""
    a1, b1, b2, a2, t, p, h = (np.array(read[name]) for name in ("A1", "B1", "B2", "A2", "t_air", "p_air", "h_air"))
    correction, U, drift = REFERENCES[read["m_0"]]
    mass, volumes = 1000 * read["m_0"] + correction, 1 / rho_t - 1 / 8010
    excess = (0.34848 * p - 0.009 * h * np.exp(0.061 * t)) / (t + 273.15) - 1.2
    shown = (b1 + b2 - a1 - a2) / 2
    differences, x = shown + mass * excess * volumes, excess.mean()
    air = (volumes * 0.002) ** 2 + x**2 * 70**2 / rho_t**4 + x * (x - 2 * (1.16 - 1.2)) * 15**2 / 8010**4
    others = (U / 2) ** 2 + drift**2 / 3 + 0.01**2 / 6 + 0.02**2 + (shown.mean() / 1000) ** 2
    return correction + differences.mean(), np.sqrt(stats.sem(differences) ** 2 + mass**2 * air + others)


@pytest.mark.parametrize(("rho_t", "pressure"), [(7950, 985), (8400, 850)])
def test_weights_are_corrected_for_the_air(rho_t, pressure):
    job = template("weights", rho_t=rho_t)
    for point in job["points"]:
        point["readings"]["p_air"] = [pressure] * 5
    for read, point in each_point(job):
        assert_gum(point, *weighed(read, rho_t), rel=3e-3)
        assert point["derived"]["u_all"] == pytest.approx(point["results"]["E"]["gum"]["u"])
        assert stated(point)["k"] == pytest.approx(2, abs=1e-4)
        assert point["derived"]["m_c"] == pytest.approx(read["m_0"] + float(stated(point)["value"]) / 1000, abs=1e-9)


def test_the_variance_from_the_reference_s_density_may_be_negative():
    job = template("weights")
    job["points"][2]["readings"] |= {"t_air": [20] * 5, "p_air": [1013.25] * 5, "h_air": [50] * 5}
    job["tables"]["refs"]["rows"][2][5:] = [100, 1.19]
    x = 1.1993138955 - 1.2
    variance = x * (x + 0.02) * (1_000_000.31 * 100 / 8010**2) ** 2
    derived = run(job)[2]["derived"]
    assert derived["v_r"] == pytest.approx(variance, rel=1e-5) and variance < 0
    assert derived["u_ref"] == pytest.approx(np.sqrt(0.25**2 + variance))


def test_the_cycles_of_the_weight_s_case():
    example, expected = case("bench-weight")
    job = template("weights")
    del job["points"][1:]
    readings = job["points"][0]["readings"]
    for name in readings:
        readings[name] = example["points"][0]["readings"].get(name, readings[name][:3])
        job["bench"][name]["count"] = 3
    assert run(job)[0]["derived"]["dI"] == expected["points"][0]["derived"]["dI"]


def test_a_scattered_weighing_takes_student_s_t_and_fails_by_its_u_alone():
    job = template("weights")
    job["points"][0]["readings"]["B1"] = [-0.4, 1.0, 0.3, 1.1, -0.5]
    read, point = next(each_point(job))
    _, u = weighed(read, 7950)
    dof = 4 * (u / stats.sem((np.add(read["B1"], read["B2"]) - read["A1"] - read["A2"]) / 2)) ** 4
    assert stated(point)["k"] == pytest.approx(stats.t.ppf(0.97725, int(dof)), rel=1e-4)
    assert (point["results"]["E"]["conformity"]["verdict"], point["verdict"]) == ("pass", "fail")
    assert broken(point) == ["U at most a third of the maximum permissible error"]


def test_a_weight_within_its_limit_but_not_by_u_fails():
    job = template("weights")
    job["points"][0]["values"]["mpe"] = 0.4
    point = run(job)[0]
    assert (stated(point)["value"], stated(point)["U"], broken(point), point["verdict"]) == ("0.32", "0.12", [], "fail")
