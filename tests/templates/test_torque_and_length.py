import numpy as np
import pytest

from tests.templates.shipped import (
    assert_as_expected,
    assert_gum,
    broken,
    case,
    each_point,
    run,
    take_readings,
    template,
)


def wrench(**values):
    return run(take_readings(template("torque-wrench", **values), case("bench-torque")[0]))


def test_the_wrench_gives_its_case():
    assert_as_expected(wrench(), case("bench-torque")[1])


def test_one_reading_beyond_the_limit_fails_a_wrench_whose_mean_is_within_it():
    point = wrench()[0]
    assert point["derived"]["worst"] == pytest.approx(100 * (20 / 19.18 - 1))
    assert (point["results"]["E"]["conformity"]["verdict"], point["verdict"]) == ("pass", "fail")
    assert broken(point) == ["Every reading within the permissible error"]


def test_an_indicating_wrench_s_resolution_counts_twice():
    assert_gum(wrench(indicating=1)[0], 3.1602706, np.hypot(0.62530956, 100 * 0.2 / np.sqrt(12) / 19.388))


def test_the_interval_adds_the_error_u_and_the_device_s_error():
    assert wrench(device_error=-0.1)[1]["derived"]["interval"] == pytest.approx(1.09 + 0.61 + 0.1)


def thermal(length, theta):
    """The variance in µm², for a length in mm."""
    return (1000 * length) ** 2 * ((11.5e-6 * 0.5) ** 2 / 3 + (2e-6 * theta) ** 2 / 6)


def test_the_caliper():
    job = template("caliper")
    job["bench"]["room"]["readings"] = [18.2, 20.6]
    s = 1000 * np.std(job["bench"]["repeated"]["readings"], ddof=1)
    for read, point in each_point(job):
        length = read["l_s"]
        standard = 2 if point["section"] == "Inside jaws" else 0.4 + 0.008 * length
        variance = s**2 + 2 * 10**2 / 12 + 10**2 / 12 + 5**2 / 3 + standard**2 / 3 + thermal(length, 1.8)
        assert_gum(point, 1000 * (read["l"][0] - length), np.sqrt(variance))


def test_the_micrometer():
    job = template("micrometer")
    s = 1000 * np.std(job["bench"]["repeated"]["readings"], ddof=1)
    for (read, point), (length, deviation, U) in zip(each_point(job), job["tables"]["blocks"]["rows"], strict=True):
        faces = ((2 * 0.295) ** 2 + (4 * 0.295) ** 2) / 12
        variance = s**2 + 2 / 12 + faces + (U / 2) ** 2 + 0.05**2 / 3 + thermal(length, 0.4)
        assert_gum(point, 1000 * (read["l"][0] - length) - deviation, np.sqrt(variance))


@pytest.mark.parametrize(("test", "fringes"), [("flat", [1, 3]), ("parallel", [3, 7, 3, 2])])
def test_a_micrometer_with_worn_faces_fails(test, fringes):
    job = template("micrometer")
    job["bench"][test]["readings"] = fringes
    point = run(job)[0]
    assert point["verdict"] == "fail" and test in broken(point)[0]
