import pytest

import mugui
from mugui.document import file, jobs
from mugui.evaluation.evaluate import GUM_ONLY, evaluate
from mugui.evaluation.stages import overall_verdicts
from mugui.paths import RESOURCES
from tests.support import by_monte_carlo

each_template = pytest.mark.parametrize("path", sorted((RESOURCES / "templates").glob("*.mugui")), ids=lambda p: p.stem)


def test_all_that_is_shipped_is_marked_as_an_example():
    paths = list(RESOURCES.glob("*/*.mugui"))
    assert paths and all(jobs.new_job(file.load(path)).is_example for path in paths)


@each_template
def test_a_template_explains_itself(path):
    budget = file.load(path)
    assert budget.title
    assert "figures are examples" in budget.content.text("description")
    assert all(budget.inputs.table(name).text("description") for name in budget.inputs)
    assert budget.results
    assert all(budget.results.table(name).text("unit") for name in budget.results)


@each_template
def test_a_template_runs_and_its_methods_roughly_agree(path):
    results = by_monte_carlo(file.load(path), 50_000).results
    assert results
    for result in results.values():
        assert result.gum.u > 0
        assert result.mc.u == pytest.approx(result.gum.u, rel=0.2)
        assert result.mc.value == pytest.approx(result.gum.value, abs=result.gum.u / 4)


JOBS = ("multimeter", "caliper", "balance", "thermometer", "pressure-gauge", "torque-wrench", "rf-power-sensor")


@pytest.mark.parametrize("name", JOBS)
def test_a_job_passes_exports_and_starts_anew(name, tmp_path):
    budget = file.load(RESOURCES / "templates" / f"{name}.mugui")
    points = evaluate(budget, GUM_ONLY).checked().points
    assert overall_verdicts(points) == {"as-found": "pass"}
    assert not [notice for point in points for notice in point.notices]
    lacking = mugui.export(budget, tmp_path / "certificate.xlsx", trials=1000)
    (reason,) = [line for line in lacking if not line.startswith("Not entered")]
    assert "marked as an example" in reason
    fresh = evaluate(jobs.new_job(budget), GUM_ONLY).points
    assert len(fresh) == len(points)
    assert all(point.problems for point in fresh)
