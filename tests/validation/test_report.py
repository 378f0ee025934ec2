import shutil
import subprocess

import pytest
from openpyxl import load_workbook

from mugui import cli
from mugui.distributions.families.rectangular import Rectangular
from mugui.methods import gum
from mugui.validation import report
from mugui.validation.examples import examples


@pytest.fixture
def one_example(monkeypatch):
    """The others are compared in test_examples.py."""
    monkeypatch.setattr(report, "examples", lambda: [each for each in examples() if each.name == "gum-h1-end-gauge"])


def test_the_report_holds_each_figure_with_its_source_and_reason(one_example, tmp_path, capsys):
    assert cli.main(["validate", "-o", str(tmp_path / "report.xlsx")]) == 0
    assert capsys.readouterr().out.startswith("Passed")
    rows = [[value for value in row if value] for row in load_workbook(tmp_path / "report.xlsx").active.values]
    assert ["l.gum.U", "93", "92.4592", "92.4592", "0.0018", "agrees; see note"] in rows
    assert ["n = 4", "3.40", "9", "9", "5e-5", "agrees; see note"] in rows
    text = " ".join(str(value) for row in rows for value in row)
    for expected in ("JCGM 100:2008, H.1", "rounded u of 32 nm", "transcriptions", "numpy", "factor of 3"):
        assert expected in text


def test_the_report_says_where_figures_are_from(monkeypatch, tmp_path):
    chosen = "convolution-few-readings", "study-comparison-nicob-pcb28"
    monkeypatch.setattr(report, "examples", lambda: [each for each in examples() if each.name in chosen])
    assert cli.main(["validate", "-o", str(tmp_path / "report.xlsx")]) == 0
    cells = [value for row in load_workbook(tmp_path / "report.xlsx").active.values for value in row if value]
    assert [text for text in cells if text.startswith("The inputs are")][:2] == [
        "The inputs are made up. No published result is compared.",
        "The inputs are published. The results are published, and those so marked are recalled.",
    ]
    assert "68.2 (recalled)" in cells


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="pdftotext is not installed")
def test_the_report_as_a_pdf(one_example, tmp_path, qapp):
    assert cli.main(["validate", "-o", str(tmp_path / "report.pdf")]) == 0
    text = subprocess.run(["pdftotext", tmp_path / "report.pdf", "-"], capture_output=True, text=True).stdout
    assert "92.4592" in text


@pytest.mark.parametrize(
    ("owner", "name", "fault", "figure"),
    [
        (gum, "whole_dof", lambda dof: dof, "l.gum.k"),
        (Rectangular, "_standard_u", 0.5, "l.gum.u"),
        (Rectangular, "sample", lambda self, _, out: out.fill(self.location), "l.mc.u"),
    ],
)
def test_it_fails_when_the_engine_is_wrong(one_example, monkeypatch, tmp_path, capsys, owner, name, fault, figure):
    monkeypatch.setattr(owner, name, fault)
    assert cli.main(["validate", "-o", str(tmp_path / "report.xlsx")]) == 1
    assert f"{figure} is" in capsys.readouterr().out
    rows = load_workbook(tmp_path / "report.xlsx").active.values
    assert any(figure in row and "DIFFERS" in row for row in rows)


def test_a_name_that_is_no_report_is_refused(capsys):
    assert cli.main(["validate", "-o", "report.txt"]) == 2
    assert ".pdf or .xlsx" in capsys.readouterr().err
