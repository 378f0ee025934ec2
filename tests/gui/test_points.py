import pytest

from mugui.document import file
from tests.gui.user import column_of, shown
from tests.support import budget_of, constant, normal

RESULT, U, LIMITS, TUR, VERDICT = range(-5, 0)


def outcome(user, position):
    page = user.bench.points
    return column_of(page.sheet, len(page.table.columns) + position)


@pytest.fixture
def job(user):
    """Three points, typed and pasted into an empty table."""
    inputs = {"V": {"readings": [], "pooled_sd": 0.002}, "V_set": constant(1), "d": normal(0, "0.1 % of V_set")}
    results = {"y": {"tolerance": "1 % of V_set"}}
    user.session.open(budget_of("y = V - V_set + d", inputs, coverage={"k": 2}, results=results))
    page = user.bench.points
    user.open_tab(page)
    page.vary.menu().aboutToShow.emit()
    next(action for action in page.vary.menu().actions() if action.text() == "V_set").trigger()
    user.click_cell(page.sheet, 0, 0)
    user.paste("DC\t1 V\t\t1\t1,001\t1,003\t1,002\t1,002\nDC\t10 V\t\t10\t10,2\t10,2\t10,2\t10,2\n")
    user.click_cell(page.sheet, 2, 1)
    user.type("-10 V\t\t-10\t-10.01 -10.03\n")
    return user


def test_each_point_has_its_result_and_verdict(job):
    assert outcome(job, RESULT) == ["0.0020", "0.200", "-0.020"]
    assert outcome(job, U) == ["0.0028", "0.020", "0.020"]  # 2·√(0.001² + 0.001²), and so on
    assert outcome(job, LIMITS) == ["±0.01", "±0.1", "±0.1"]
    assert outcome(job, VERDICT) == ["PASS", "✖ FAIL", "PASS"]
    assert job.bench.points.overall.text() == "As found: FAIL"


def test_selecting_a_point_shows_it_everywhere(job):
    job.click_cell(job.bench.points.sheet, 1, 0)
    assert job.statement == "y = 0.200 ± 0.020   k = 2.00, about 95 %   FAIL"
    assert shown(job.bench.inputs, 2, 5) == "0.01 = 0.1 % of V_set"
    job.open_tab(job.bench.conformity)
    assert "< 0.01 %" in job.bench.conformity.readout.toPlainText()
    (failed,) = [layer for layer in job.bench.conformity.errors.figure.layers if layer.style == "crosses"]
    assert (list(failed.x), list(failed.y)) == ([2], [pytest.approx(200)])


def test_an_adjusted_point_is_repeated_as_left(job):
    page = job.bench.points
    job.click_cell(page.sheet, 1, 0)
    page.repeat_as_left()
    job.settle()
    job.click_cell(page.sheet, 3, 4)
    job.type("10.01\n")
    assert page.overall.text() == "As found: FAIL    As left: not all repeated"
    job.open_tab(job.bench.certificate)
    job.fill(job.bench.certificate.fields["unaffected"], "Only the 10 V point was trimmed.")
    assert page.overall.text() == "As found: FAIL    As left: PASS"


def test_one_bad_point_does_not_stop_run_all(job):
    page = job.bench.points
    job.session.edit(job.session.budget.put(("results", "y", "method"), "mc"), "Edit")
    job.click_cell(page.sheet, 0, 4)
    job.type("OVLD\n")
    assert outcome(job, VERDICT)[1].startswith("Needs Run all")
    job.click(page.run_button)
    assert outcome(job, VERDICT) == ["✖ 'OVLD' is not a number.", "✖ FAIL", "PASS"]
    job.click_cell(page.sheet, 2, 0)
    assert job.statement.startswith("y = -0.020 ± 0.020")
    assert not job.bench.monte_carlo.histogram.figure.is_outdated


def test_a_multimeter_job_from_template_through_pasted_readings_to_verdicts(user, tmp_path):
    user.open_shipped("multimeter", "templates")
    user.session.edit(user.session.budget.put(("certificate", "customer"), "Example customer"), "Edit")
    user.answers = ["Discard"]
    user.window.commands["New job from this one"].trigger()
    user.settle()
    user.activate()
    budget, page = user.session.budget, user.bench.points
    assert "customer" not in budget.certificate
    assert len(budget.points) == 30
    assert page.overall.text() == "As found: not complete"

    applied = [point["values"]["V_set"] for point in budget.points]
    indicated = [value * (1.05 if row == 7 else 1) for row, value in enumerate(applied)]
    user.open_tab(page)
    user.click_cell(page.sheet, 0, page.table.keys.index(("readings", "V")))
    user.paste("".join("\t".join([f"{value:.7f}"] * 4) + "\r\n" for value in indicated))
    verdicts = [text.partition("  ⚠")[0] for text in outcome(user, VERDICT)]
    assert verdicts == ["PASS"] * 7 + ["✖ FAIL"] + ["PASS"] * 22
    user.next_file = tmp_path / "job.mugui"
    user.press("Ctrl+S")
    assert file.load(user.next_file).points[7]["readings"]["V"] == pytest.approx([indicated[7]] * 4)
