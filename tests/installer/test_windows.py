import importlib
import re
import sys
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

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
    assert script("windows_pins").missing_on_windows(tmp_path, ["a>=2"]) == ["a>=2", "tzdata>=1"]


def test_every_library_is_pinned_by_hash_to_a_version_that_the_project_allows(script):
    pins = script("windows_pins")
    lines = pins.PINS.read_text("utf-8").splitlines()[1:]
    versions = dict(re.fullmatch(r"([a-z0-9-]+)==(\S+) --hash=sha256:[0-9a-f]{64}", line).groups() for line in lines)
    for need in map(Requirement, pins.requirements()):
        assert versions[canonicalize_name(need.name)] in need.specifier


def test_a_python_that_is_not_the_pinned_one_is_refused(script, tmp_path):
    (copy := tmp_path / "python.zip").write_bytes(b"abc")
    with pytest.raises(SystemExit, match=r"SHA-256 ba7816bf.*not the pinned"):
        script("windows_pins").python_archive(copy)


def test_the_installers_ship_every_part_of_qt_that_the_program_imports(script):
    sources = (path.read_text("utf-8") for path in Path(cli.__file__).parents[1].rglob("*.py"))
    imported = {name for text in sources for name in re.findall(r"PySide6\.Qt(\w+)", text)}
    assert "Widgets" in imported and imported <= set(script("qt_modules").QT_MODULES.split("|"))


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
