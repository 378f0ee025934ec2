"""LibreOffice, made to calculate the workbooks anew, against the engine."""

import math
import os
import shutil
import subprocess
from contextlib import closing
from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest
from openpyxl import load_workbook

from mugui.certificate.excel.cached import with_results
from mugui.certificate.excel.formulas import InputCells, quotient_of
from mugui.certificate.verify import verify
from mugui.document.file import load
from mugui.evaluation.evaluate import GUM_ONLY, evaluate
from tests.certificate.jobs import budget, exported, meter
from tests.support import EXAMPLES, JOB_SAMPLES

SAMPLES = Path(__file__).parents[1] / "samples"
ALWAYS_RECALCULATE = """<?xml version="1.0"?>
<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Office.Calc/Formula/Load">
<prop oor:name="OOXMLRecalcMode" oor:op="fuse"><value>0</value></prop></item></oor:items>"""

AWKWARD = """
inputs.E = { distribution = "normal", expanded = 2, probability = 0.95, dof = 4.5 }
inputs.alone = { distribution = "normal", expanded = 1, probability = 0.99 }
inputs.e = { distribution = "normal", u = 0.7, dof = 9, sensitivity = -2 }
inputs.pooled = { readings = [3.0], pooled_sd = 0.4, pooled_dof = 12 }
inputs.a = { readings = [1, 2, 4, 3, 5, 7, 6], group = "g" }
inputs.b = { readings = [2, 1, 5, 3, 4, 9, 5], group = "g" }
inputs.flat = { readings = [2, 2, 2, 2, 2, 2, 2], group = "g" }
inputs.none = { distribution = "curvilinear-trapezoidal", half_width = 0, limit_half_width = 0 }
correlations = [{ between = ["E", "e"], r = 0.4 }]
"""
CANCELLING = """
inputs.a = { distribution = "rectangular", half_width = 0.3 }
inputs.b = { distribution = "rectangular", half_width = 0.1, sensitivity = -3 }
correlations = [{ between = ["a", "b"], r = 1 }]
"""
PREDICTIVE = """
inputs.a = { distribution = "predictive-normal", readings = [1, 2, 4, 3] }
inputs.b = { distribution = "max-entropy", readings = [1, 2, 4, 3, 2.5] }
inputs.c = { distribution = "rectangular", half_width = 1 }
correlations = [{ between = ["b", "c"], kendall = 0.4, copula = "frank" }]
"""
TWO_ROWS = """
coverage.k = 2
inputs.a = { distribution = "normal", u = 3 }
inputs.b = { distribution = "normal", u = 1, dof = 8 }
"""
JOBS = {path.stem: load(path) for path in sorted([*EXAMPLES.glob("*.mugui"), *JOB_SAMPLES.glob("*.mugui")])} | {
    "awkward": budget(AWKWARD),
    "predictive": budget(PREDICTIVE),
    "cancelling": budget(CANCELLING),
    "under-one-dof": budget('inputs.a = { distribution = "normal", u = 1, reliability = 0.8 }'),
    "points": meter(3),
    "two-rows": budget(TWO_ROWS),
    "equal": budget("inputs.t.readings = [25.4, 25.4, 25.4]\ninputs.d.readings = [1, 2]"),
}
TOTALS = {
    "Combined standard uncertainty": "u",
    "Effective degrees of freedom (Welch-Satterthwaite)": "dof",
    "Coverage factor k": "k",
    "Expanded uncertainty U": "U",
}


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("written")
    for name, job in JOBS.items():
        exported(job, folder / f"{name}.xlsx", trials=1000)
    return folder


@pytest.fixture(scope="module")
def recalculated(written, tmp_path_factory):
    if not (soffice := shutil.which("soffice")):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("LibreOffice is not installed.")
    book = load_workbook(written / "two-rows.xlsx")
    sheet = book["Budgets"]
    next(row for row in sheet.iter_rows() if row[1].value == "b")[6].value = 4
    book.save(changed := written / "changed.xlsx")
    # With false cached values, only a real recalculation gives the right ones.
    false = {cell.coordinate: -1 for row in sheet.iter_rows() for cell in row if cell.data_type == "f"}
    changed.write_bytes(with_results(changed.read_bytes(), {sheet.path.lstrip("/"): false}))
    for sample in SAMPLES.glob("certificate-*.xlsx"):
        shutil.copy(sample, written)
    profile, folder = tmp_path_factory.mktemp("profile"), tmp_path_factory.mktemp("recalculated")
    (profile / "user").mkdir()
    (profile / "user" / "registrymodifications.xcu").write_text(ALWAYS_RECALCULATE)
    options = [f"-env:UserInstallation={profile.as_uri()}", "--headless", "--convert-to", "xlsx", "--outdir", folder]
    subprocess.run([soffice, *options, *written.glob("*.xlsx")], check=True, capture_output=True, timeout=300)
    return folder


def number(value):
    return math.inf if value == "∞" else float(value)


@cache
def working(path, data_only=True):
    """The rows of the sheets that have formulas."""
    with closing(load_workbook(path, read_only=True, data_only=data_only)) as book:
        return {sheet.title: list(sheet.values) for sheet in book if sheet.title in ("Budgets", "Readings")}


def totals(path):
    return [number(row[11]) for row in working(path)["Budgets"] if row and row[0] in TOTALS]


def test_a_workbook_that_a_spreadsheet_program_saved_again_still_verifies(recalculated):
    for name in ("awkward", "cancelling", "multimeter", "gum-h2-impedance", "field-exposure"):
        found = verify(recalculated / f"{name}.xlsx")
        assert (found.changed_cells, found.differences, found.budgets) == ([], [], [JOBS[name]])


@pytest.mark.parametrize(("name", "was_corrected"), [("equal-readings", False), ("share-of-a-level", True)])
def test_so_does_one_of_the_first_release(recalculated, name, was_corrected):
    found = verify(recalculated / f"certificate-0.1.0-{name}.xlsx")
    assert (found.changed_cells, found.holds, found.was_corrected) == ([], not was_corrected, was_corrected)


def engine(name):
    results = [result.gum for point in evaluate(JOBS[name], GUM_ONLY).points for result in point.results.values()]
    return [getattr(gum, key) for gum in results if gum for key in TOTALS.values()]


def test_the_published_examples_are_among_the_jobs():
    assert {"gum-h1-end-gauge", "gum-h2-impedance", "jcgm101-9.4-correlated"} <= set(JOBS)


@pytest.mark.parametrize("name", JOBS)
def test_the_totals_are_the_engines(name, written, recalculated):
    assert totals(written / f"{name}.xlsx") == pytest.approx(engine(name), rel=1e-14, abs=0)
    assert totals(recalculated / f"{name}.xlsx") == pytest.approx(engine(name), rel=1e-9, abs=0)


@pytest.mark.parametrize("name", JOBS)
def test_every_formula_gives_its_cached_value(name, written, recalculated):
    cached, fresh = (working(folder / f"{name}.xlsx") for folder in (written, recalculated))
    cells = [
        (title, row, column)
        for title, rows in working(written / f"{name}.xlsx", data_only=False).items()
        for row, contents in enumerate(rows)
        for column, content in enumerate(contents)
        if str(content).startswith("=")
    ]
    assert len(cells) >= 7
    for title, row, column in cells:
        expected, found = (number(book[title][row][column]) for book in (cached, fresh))
        assert found == pytest.approx(expected, rel=1e-8, abs=1e-20), (title, row, column)


def test_a_changed_width_changes_the_totals(recalculated):
    # u = √(3² + 4²), and ν = 5⁴/(4⁴/8).
    assert totals(recalculated / "changed.xlsx") == pytest.approx([5, 625 / 32, 2, 10])


def test_every_input_of_the_jobs_has_a_formula_for_u(written):
    for name in JOBS:
        rows = working(written / f"{name}.xlsx", data_only=False)["Budgets"]
        assert {str(row[9])[0] for row in rows if row and isinstance(row[0], int)} == {"="}, name


def test_an_unknown_family_has_no_formula():
    known = evaluate(JOBS["two-rows"], GUM_ONLY).points[0].inputs["a"]
    unknown = replace(known, family=replace(known.family, name="new"))
    assert quotient_of(unknown, InputCells("D1", "G1", "H1", "K1"), None) is None
