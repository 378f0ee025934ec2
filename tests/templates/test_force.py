"""ISO 376, annex C as recalled, worked out in numpy from the raw readings."""

import numpy as np
import pytest

from tests.templates.shipped import assert_gum, broken, run, template


def test_the_transducer_from_its_raw_readings():
    job = template("force-transducer")
    force = np.array([point["values"]["F"] for point in job["points"]], float)
    read = {n: np.array([point["readings"][f"I{n}"][0] for point in job["points"]]) for n in range(1, 7)}
    zeros = {n: job["bench"][f"Z{n}"]["readings"] for n in (1, 2, 3, 5)}
    x = {n: read[n] - zeros[n][0] for n in zeros}
    turned = np.array([x[1], x[3], x[5]])
    mean, design = turned.mean(axis=0), np.column_stack([force, force**2, force**3])
    fitted = design @ np.linalg.lstsq(design, mean)[0]
    repeatability, creep, zero = abs(x[2] - x[1]) / ((x[1] + x[2]) / 2), 14e-5 / mean[-1], 6e-5 / mean[-1]
    w = [
        1e-4,
        turned.std(axis=0, ddof=1) / np.sqrt(3) / mean,
        repeatability / np.sqrt(3),
        1e-5 / np.sqrt(6) / mean,
        creep / np.sqrt(3),
        zero,
        2e-5 * 0.3 / 2 / np.sqrt(3),
        (fitted - mean) / mean,
    ]
    u = mean * np.sqrt(sum(np.square(each) for each in w))
    ratios = {
        "b": np.ptp(turned, axis=0) / mean,
        "b_rep": repeatability,
        "v": (abs(read[4] - read[3]) / x[3] + abs(read[6] - read[5]) / x[5]) / 2,
        "f_c": (mean - fitted) / fitted,
    }
    for index, point in enumerate(run(job)):
        assert_gum(point, mean[index], u[index], "X")
        wanted = {name: 100 * each[index] for name, each in ratios.items()} | {"c": 100 * creep, "f_0": 100 * zero}
        assert {name: point["derived"][name] for name in wanted} == pytest.approx(wanted, rel=1e-6, abs=1e-10)


def test_the_class_decides():
    def first_point(grade):
        job = template("force-transducer", grade=grade)
        job["points"][0]["readings"]["I2"][0] += 0.00015
        return run(job)[0]

    assert (broken(first_point(0.5)), first_point(1)["verdict"]) == (["Repeatability within the class"], "pass")
