import importlib
import sys
from pathlib import Path

import pytest

from mugui import cli
from mugui.gui.shell.application import switch_interval


@pytest.fixture
def script(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "installer")
    return importlib.import_module


def test_the_uninstaller_names_each_file_and_then_its_folder(script, tmp_path):
    (tmp_path / "packages").mkdir()
    (tmp_path / "packages" / "a$b.py").touch()
    assert script("build_windows").removal_script(tmp_path).splitlines() == [
        r'Delete "$INSTDIR\packages\a$$b.py"',
        r'Delete "$INSTDIR\packages\__pycache__\*.pyc"',
        r'RMDir "$INSTDIR\packages\__pycache__"',
        r'RMDir "$INSTDIR\packages"',
    ]


def test_requirements_are_judged_as_windows_would(script, tmp_path):
    needs = ["a", "tzdata>=1; sys_platform == 'win32'", "b; sys_platform == 'linux'", "c; extra == 'test'"]
    (folder := tmp_path / "a-1.dist-info").mkdir()
    (folder / "METADATA").write_text("Name: a\nVersion: 1\n" + "".join(f"Requires-Dist: {need}\n" for need in needs))
    assert script("windows_payload").missing_on_windows(tmp_path, "3.11") == ["tzdata>=1"]


@pytest.mark.parametrize("has_log", [True, False])
def test_a_library_that_does_not_load_is_shown(script, monkeypatch, user_folder, has_log):
    def fail():
        raise ImportError("DLL load failed while importing QtCore")

    monkeypatch.setattr(cli, "main", fail)
    (user_folder / "mugui.log").write_text("an earlier run") if has_log else (user_folder / "mugui.log").mkdir()
    shown = []
    assert script("window_launcher").launch(shown.append) == 1
    assert "DLL load failed while importing QtCore" in shown[0]
    assert ("mugui.log" in shown[0], "earlier" in shown[0]) == (has_log, False)


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [(["open", "missing.mugui"], 2, ["no such file"]), (["--nonsense"], 2, ["error"]), (["--version"], 0, [])],
)
def test_a_refusal_to_start_is_shown_and_a_good_end_is_not(script, monkeypatch, arguments, status, words):
    monkeypatch.setattr(sys, "argv", ["mugui-window", *arguments])
    shown = []
    assert script("window_launcher").launch(shown.append) == status
    assert all(word in text for word, text in zip(words, shown, strict=True))


def test_threads_wait_for_a_whole_millisecond_on_windows():
    assert int(1e6 * switch_interval("win32")) // 1000 == 1
