import numpy as np
import pytest
from scipy import stats

from tests.templates.shipped import assert_gum, broken, case, each_point, run, template

# The result's unit and how many of it make one of the readings'. Then, in that unit and from the data sheets:
# the calibrator's U, the offset, a digit, and the tolerance.
METER = [
    ("DC voltage, 100 mV range", "0 mV", "µV", 1e3, 1, 1, 1, 8),
    ("DC voltage, 100 mV range", "-100 mV", "µV", 1e3, 2 + 1, 1, 1, 15 + 8),
    ("DC voltage, 1 V range", "1 V", "µV", 1e6, 11 + 2, 1, 10, 150 + 50),
    ("DC voltage, 10 V range", "1 V", "mV", 1e3, 0.011 + 0.002, 0.001, 0.1, 0.15 + 0.5),
    ("DC voltage, 10 V range", "-10 V", "mV", 1e3, 0.12 + 0.02, 0.001, 0.1, 1.5 + 0.5),
    ("DC voltage, 100 V range", "100 V", "mV", 1e3, 1.8 + 0.15, 0.001, 1, 18 + 5),
    ("DC voltage, 1000 V range", "1000 V", "V", 1, 0.018 + 0.0015, 1e-6, 0.01, 0.18 + 0.05),
    ("AC voltage, 1 V range", "1 V, 50 kHz", "mV", 1e3, 0.7 + 0.125, 0, 0.01, 9 + 1),
    ("AC voltage, 10 V range", "10 V, 50 Hz", "mV", 1e3, 1.5 + 0.6, 0, 0.1, 20 + 5),
    ("DC current, 100 mA range", "-100 mA", "µA", 1e3, 10 + 2.5, 0.1, 1, 50 + 8),
    ("DC current, 1 A range", "1 A", "mA", 1e3, 0.2 + 0.04, 0.001, 0.01, 1 + 0.1),
    ("AC current, 1 A range", "1 A, 1 kHz", "mA", 1e3, 0.5 + 0.1, 0, 0.01, 3 + 0.6),
    ("Resistance, 100 Ω range", "10 Ω", "mΩ", 1e3, 0.28 + 1.4, 0.5, 1, 3 + 8),
    ("Resistance, 10 kΩ range", "10 kΩ", "Ω", 1e3, 0.28 + 0.02, 0.001, 0.1, 2 + 0.5),
]


def test_the_multimeter_in_each_of_its_sections():
    job = template("multimeter")
    found = {(point["section"], point["label"]): (read, point) for read, point in each_point(job)}
    assert {row[0] for row in METER} == set(job["sections"])
    for section, label, unit, scale, U, offset, digit, tolerance in METER:
        read, point = found[section, label]
        errors = scale * (np.array(read["X"]) - read["X_set"])
        u = np.sqrt(stats.sem(errors) ** 2 + (U / 2.58) ** 2 + offset**2 / 3 + digit**2 / 12)
        assert_gum(point, errors.mean(), u)
        assert point["results"]["E"]["unit"] == unit
        assert point["results"]["E"]["conformity"]["limits"] == pytest.approx([-tolerance, tolerance])


def test_the_millivolt_range_is_typed_in_millivolts():
    job = template("multimeter")
    job["points"][1]["readings"]["X"] = [100.030] * 4
    point = run(job)[1]
    result = point["results"]["E"]
    assert (point["label"], point["verdict"]) == ("100 mV", "fail")
    assert (result["gum"]["value"], result["unit"]) == (pytest.approx(30), "µV")


def test_a_frequency_below_the_data_sheets_is_noticed():
    job = template("multimeter")
    job["points"] = [point for point in job["points"] if point["label"] == "10 V, 50 Hz"]
    job["points"][0]["values"]["f"] = 0.02
    assert "45 Hz" in broken(run(job)[0])[0]


def test_the_power_sensor():
    job = template("rf-power-sensor")
    rows = zip(each_point(job), job["tables"]["cert"]["rows"], job["tables"]["source"]["rows"], strict=True)
    for (read, point), (_, factor, U, reference), (_, source) in rows:
        ratios = np.divide(read["P"], read["P_ref"])
        mismatch = 2 * source**2 * (reference**2 + read["G"][0] ** 2)
        variance = stats.sem(ratios / ratios.mean()) ** 2 + ((U / 2) ** 2 + 0.2**2 / 3) / factor**2 + 0.002**2 / 3
        assert_gum(point, factor * ratios.mean(), factor * ratios.mean() * np.sqrt(variance + mismatch), "K")


def mismatch_u(source, load, loss):
    rho = source * load * 10 ** (-loss / 10)
    return np.std(20 * np.log10(np.abs(1 - rho * np.exp(2j * np.pi * np.arange(360) / 360))))


def test_conducted_emissions():
    for read, point in each_point(template("conducted-emissions")):
        (f,), steps = read["f"], [0.15, 1, 10, 30]
        network, cable = np.interp(f, steps, [10.2, 10.1, 10.1, 10.4]), np.interp(f, steps, [0.1, 0.1, 0.3, 0.5])
        variance = 0.1**2 + 0.05**2 + 0.1**2 + 0.5**2 + (2 * 1.5**2 + 0.1**2) / 3 + 2.65**2 / 6
        u = np.hypot(np.sqrt(variance), mismatch_u(0.1, 0.09, cable))
        assert_gum(point, read["reading"][0] + network + cable, u, "V")


@pytest.mark.parametrize(("f", "limit"), [(0.15, 66), (0.075**0.5, 61), (0.5, 56), (5, 56), (5.01, 60), (30, 60)])
def test_the_limit_of_emissions_follows_the_frequency(f, limit):
    job = template("conducted-emissions")
    job["points"][0]["readings"] = {"f": [f], "reading": [limit - 10]}
    point = run(job)[0]
    assert point["results"]["V"]["conformity"]["limits"] == [None, pytest.approx(limit)]
    assert point["verdict"] == "fail"


def test_mismatch_through_a_cable():
    job = template("mismatch-through-a-cable")
    for (read, point), (_, source, loss) in zip(each_point(job), job["tables"]["path"]["rows"], strict=True):
        u = np.sqrt(0.15**2 + 0.05**2 + mismatch_u(source, read["G_load"][0], loss) ** 2)
        assert_gum(point, -10 - loss, u, "P")


def test_field_uniformity():
    for read, point in each_point(template("field-uniformity")):
        n, half = 16, np.ptp(read["grid"]) / 2
        field = half**2 * ((n - 1) / (n + 1) / 3 + 2 * (n * n - n + 2) / ((n + 1) * (n - 2) * (n - 3)))
        assert_gum(point, min(read["grid"]) + half, np.sqrt(field + 0.6**2 + (0.5**2 + 0.3**2 + 0.2**2) / 3))
        assert point["derived"]["variation"] == pytest.approx(2 * half)


def test_field_exposure_gives_its_case():
    (example, expected), job = case("field-reference"), template("field-exposure")
    job["points"][0]["readings"]["z"] = example["inputs"]["z"]["readings"]
    results, interval = run(job, "bayes")[0]["results"], expected["results"]["E"]["bayes"]["symmetric"]
    assert results["E"]["bayes"]["symmetric"] == pytest.approx(interval, abs=0.07)
    assert results["E_linear"]["bayes"]["symmetric"] == pytest.approx(10 ** (np.array(interval) / 20), rel=0.01)


def test_rise_time_gives_its_case():
    (example, expected), job = case("rise-time"), template("rise-time")
    job["inputs"]["t_system"] |= {"lower": 290, "upper": 430}
    job["inputs"]["k_time"]["half_width"], job["inputs"]["t_seen"]["count"] = 0, 5
    job["points"] = [job["points"][0] | {"readings": {"t_seen": example["inputs"]["t_o"]["readings"]}}]
    found, wanted = run(job, "mc")[0]["results"]["t_r"]["mc"], expected["results"]["t_r"]["mc"]
    assert found["symmetric"] == pytest.approx(wanted["symmetric"], abs=3)
