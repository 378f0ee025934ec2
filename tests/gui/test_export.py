import threading

import openpyxl
import pytest
from PySide6.QtGui import QColor

from mugui.certificate import export
from mugui.gui.certificate import pages as previewing
from mugui.gui.certificate.pages import Preview
from tests.certificate.jobs import meter


def previewed(user, path=None, **details):
    job = meter(2)
    for key, text in details.items():
        job = job.put(("certificate", key), text)
    user.session.open(job, path)
    user.settle()
    user.window.export()
    return user.window.findChild(Preview)


def save(user, preview, path):
    user.next_file = path
    user.click(preview.buttons[path.suffix])


def test_what_is_missing_is_listed_before_anything_is_written(user, tmp_path):
    preview = previewed(user, tmp_path / "job.mugui", customer="")
    assert preview.isModal()
    assert "DRAFT" in preview.verdict.text()
    assert "customer" in preview.notes.toPlainText()
    picture = preview.pages.viewport().grab().toImage()
    assert QColor("#FDECEE") in [picture.pixelColor(picture.width() // 2, y) for y in range(picture.height())]
    preview.reject()
    assert not list(tmp_path.iterdir())


def test_every_format_is_written_from_one_computation_off_the_gui_thread(user, tmp_path, monkeypatch):
    calls = []

    def watch(module, name):
        real = getattr(module, name)

        def watched(*arguments):
            calls.append((name, threading.current_thread().name))
            return real(*arguments)

        monkeypatch.setattr(module, name, watched)

    for module, name in ((previewing, "prepare_issue"), (previewing, "lay_out"), (export, "write")):
        watch(module, name)
    preview = previewed(user)
    assert preview.verdict.text() == "Nothing is missing."
    for suffix in export.FORMATS:
        save(user, preview, tmp_path / f"job{suffix}")
        assert f"job{suffix}" in preview.notes.toPlainText()
    assert calls == [(name, "mugui-job") for name in ("prepare_issue", "lay_out", "write", "write", "write")]
    assert (tmp_path / "job.pdf").read_bytes().startswith(b"%PDF")
    assert b"EX-2026-0042" in (tmp_path / "job.xml").read_bytes()
    assert "EX-2026-0042" in str(list(openpyxl.load_workbook(tmp_path / "job.xlsx").worksheets[0].values))


@pytest.mark.parametrize(("name", "cause"), [("job.pdf", "read-only"), ("job.xlsx", "open in a spreadsheet")])
def test_a_target_that_cannot_be_written_is_explained_and_the_preview_stays(user, tmp_path, name, cause):
    (target := tmp_path / name).write_text("old")
    (tmp_path / "~$job.xlsx").touch()
    target.chmod(0o444 if cause == "read-only" else 0o644)
    save(user, preview := previewed(user), target)
    assert cause in user.messages[-1]
    assert target.read_text() == "old"
    assert preview.isVisible()
    assert "Wrote" not in preview.notes.toPlainText()


def test_a_template_and_a_character_without_a_font_are_mentioned(user, tmp_path):
    notes = previewed(user, tmp_path / "job.mugui", template="ours.xlsx", remarks="\u0378").notes.toPlainText()
    assert "your template, ours.xlsx" in notes
    assert "U+0378" in notes
