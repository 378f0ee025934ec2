import numpy as np
import pytest

from tests.preparation.procedures import faults, figure, holds, only_point, points_of, procedure, worked_out
from tests.support import constant, normal, refusal


def table(columns, units, *rows):
    return {"columns": columns.split(), "units": units, "rows": rows}


TABLES = {
    "cert": table("p correction U", ["bar", "mbar", "mbar"], [0, 0, 4], [100, -5, 10], [50, -2, 5]),
    "weights": table("id mass", ["", "g"], ["20", 20.1], ["20*", 20.2], [50, 50.3], ["1", 1.1], ["01", 1.2]),
    "spec": table(
        "V f U",
        ["V", "kHz", ""],
        [2.2, 20, "45 ppm of V_set + 8 µV"],
        [2.2, 100, "110 ppm of V_set + 30 µV"],
        [22, "inf", "max(100 ppm of V_set, 2 mV)"],
    ),
}


def looked_up(formula, unit=None, **figures):
    return worked_out(formula, unit, tables=TABLES, **figures)


def planned(formula, unit, *values, column=None, tables=TABLES):
    points = [{"values": {"key": each}} for each in values]
    bench, derived = {"key": {"planned": True, "unit": column}}, {"f": {"formula": formula, "unit": unit}}
    return points_of(procedure(bench=bench, derived=derived, tables=tables, points=points))


def test_interpolation_is_numpys():
    pressures = [0, 1234, 5000, 7777.7, 10_000]
    expected = 100 * np.interp(pressures, [0, 5000, 10_000], [0, -2, -5])
    assert looked_up("interpolate(cert.correction, p)", "Pa", p=(pressures, "kPa")) == pytest.approx(expected)


def test_outside_a_table_only_that_point_is_at_fault():
    inside, above, below, edge = planned(
        "interpolate(cert.U, key)", None, 75, 100.001, -0.001, 0.1 * 3 / 0.003, column="bar"
    )
    assert (figure(inside), figure(edge)) == pytest.approx((7.5, 10))
    assert "100.001 bar is outside" in faults(above)["derived.f.formula"] and faults(below)


@pytest.mark.parametrize(
    ("key", "expected"),
    [("20*", 20.2), (20, 20.1), ("50", 50.3), (["20", "20*", 50], (20.1, 20.2, 50.3)), ([], ()), ("01", 1.2)],
)
def test_keys(key, expected):
    assert figure(planned("lookup(weights.mass, key)", "g", key)[0]) == pytest.approx(expected)


def test_a_list_of_keys_has_a_count_and_ends():
    (point,) = planned("count(key)*lookup(weights.mass, last(key))", "g", ["50", "20*"])
    assert figure(point) == pytest.approx(40.4)


def test_a_planned_figure_may_have_its_own_unit():
    assert figure(planned("lookup(cert.U, key)", "mbar", ["5 MPa", 100], column="bar")[0]) == (5, 10)


@pytest.mark.parametrize(
    ("volts", "hertz", "microvolts"),
    [(2, 1e3, 98), (-2, 1e3, 98), (2.2, 2e4, 107), (2, 20_001, 250), (2.21, 50, 2000), (-22, 1e9, 2200)],
)
def test_a_band_is_the_first_that_reaches(volts, hertz, microvolts):
    figures = {"V_set": (volts * 1000, "mV"), "f0": (hertz, "Hz")}
    assert looked_up("band(spec.U, V_set, f0)", "µV", **figures) == pytest.approx(microvolts)
    assert looked_up("band(spec.U, V_set, f0)/abs(V_set)", "ppm", **figures) == pytest.approx(microvolts / abs(volts))
    assert holds(f"band(spec.U, V_set, f0) == {microvolts} µV", tables=TABLES, **figures)


def test_a_band_may_start_with_a_key():
    tables = {"s": table("mode top U", [], ["DC", 10, 1], ["AC", 1, 2], ["AC", 10, 3])}
    assert [figure(each) for each in planned("band(s.U, key, 5)", None, "AC", "DC", tables=tables)] == [3, 1]


def test_across_works_out_a_cell_at_each_point():
    tables = {"s": table("top U", ["V", "mV"], [10, "1 % of key"])}
    points = planned("across(band(s.U, key))", "mV", 1, 2, 3, column="V", tables=tables)
    assert [figure(each) for each in points] == [pytest.approx((10, 20, 30))] * 3


def test_a_cell_may_be_a_share_of_the_inputs_own_value_and_count_its_digits():
    tables = {"s": table("top U", ["V", "µV"], [10, "0.1 % + 2 digits"])}
    inputs = {"x": normal(5, "band(s.U, x)", "V", resolution=0.001)}
    assert only_point(procedure(inputs=inputs, tables=tables)).inputs["x"].u == pytest.approx(0.007)


def test_a_standards_table():
    inputs = {"x": normal("interpolate(c.correction, p)", "interpolate(c.U, p)/2", "Pa"), "p": constant(75, "bar")}
    standard = {"description": "Gauge", "certificate": "1", "calibrated": "2026-01-01", "due": "2027-01-01"}
    budget = procedure(
        inputs=inputs, tables={"c": {"standard": "S"}}, standards={"S": standard | {"table": TABLES["cert"]}}
    )
    found = only_point(budget).inputs["x"]
    assert (found.estimate, found.u) == pytest.approx((-350, 375))


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        *[("lookup(weights.mass, 7)", "no rows for 7"), ("lookup(weights.mass, 1)", "2 rows")],
        *[("lookup(cert.u, 0)", "Did you mean 'U'"), ("lookup(certs.U, 0)", "Did you mean 'cert'")],
        *[("cert.U", "stands first"), ("lookup(1, 1)", "column first"), ("band(cert.U, 1, 2, 3)", "too few columns")],
        *[("interpolate(cert.U, 1 V)", "is in bar"), ("band(cert.U, 101 bar)", "No row")],
        *[("interpolate(weights.mass, 30)", "is a key"), ("band(spec.U, 1, 1)", "In row 1 of the table spec")],
    ],
)
def test_faults(formula, cause):
    message = refusal(formula, looked_up)
    assert message.startswith("derived.f.formula") and cause in message


@pytest.mark.parametrize(
    ("rows", "place", "cause"),
    [
        ([[0, 1], [0, 2]], "derived.f.formula", "no two at one value"),
        ([[1, 1], ["inf", 2]], "derived.f.formula", "finite"),
        ([[0, "interpolate(t.b, 0)"], [1, 2]], "derived.f.formula", "in a circle"),
        ([[0, "f"], [1, 2]], "derived.f.formula", "f → f"),
        ([[0, 1], [1]], "tables.t.rows[2]", "1 cells"),
        ([[0, 1], [1, ""]], "tables.t.rows[2][2]", "empty"),
    ],
)
def test_bad_tables(rows, place, cause):
    (point,) = planned("interpolate(t.b, key)", None, 0.5, tables={"t": table("a b", [], *rows)})
    assert cause in faults(point)[place]
