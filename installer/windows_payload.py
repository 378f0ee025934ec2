"""Lays out the folder that the Windows setup program installs: Python, the libraries, launchers and icon."""

import io
import re
import shutil
import subprocess
import sys
import urllib.request
import zipfile
from importlib.metadata import distributions
from pathlib import Path

from environment import ROOT
from notices import write_notices
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

_PYTHON_URL = "https://www.python.org/ftp/python/3.11.9/python-3.11.9-embed-amd64.zip"

# All under the LGPL. A list of what stays, because the wheel also has GPL-only modules, plugins and tools.
_QT_MODULES = "Core|Gui|Widgets|Svg|SvgWidgets|OpenGL|OpenGLWidgets|Test"
_QT_KEPT = re.compile(
    rf"Qt6?({_QT_MODULES})\.(dll|pyd)|(pyside6\.abi3|msvcp140\w*|vcruntime140\w*|concrt140)\.dll"
    r"|\w+\.py|support/.*\.py|translations/qtbase_\w+\.qm"
    r"|plugins/\w+/q(windows|offscreen|svgicon|svg|jpeg|ico|gif)\.dll"
)

_CONSOLE_SCRIPT = "from mugui.cli import main\nraise SystemExit(main())\n"
_WINDOW_SCRIPT = ROOT / "installer" / "window_launcher.py"


def assemble(payload: Path, python: Path | None) -> None:
    version = _unpack_python(python, payload / "python")
    packages = payload / "packages"
    # distlib is there for its launchers, and for its place in the notices.
    _install(packages, version, [str(ROOT), "distlib"])
    if missing := missing_on_windows(packages, version):
        _install(packages, version, [str(ROOT), "distlib", *missing])
    if missing := missing_on_windows(packages, version):
        sys.exit(f"Windows also needs {', '.join(missing)}. Add them to pyproject.toml.")
    _write_launcher(packages / "distlib" / "t64.exe", "python.exe", _CONSOLE_SCRIPT, payload / "mugui.exe")
    window_script = _WINDOW_SCRIPT.read_text(encoding="utf-8")
    _write_launcher(packages / "distlib" / "w64.exe", "pythonw.exe", window_script, payload / "mugui-window.exe")
    _write_icon(payload / "mugui.ico")
    write_notices(packages, payload / "THIRD-PARTY-NOTICES.txt")
    _prune(packages)


def _unpack_python(source: Path | None, folder: Path) -> str:
    """Returns its version, as 3.11."""
    try:
        if source is None:
            with urllib.request.urlopen(_PYTHON_URL, timeout=60) as response:
                zipfile.ZipFile(io.BytesIO(response.read())).extractall(folder)
        elif source.is_dir():
            shutil.copytree(source, folder)
        else:
            shutil.unpack_archive(source, folder, "zip")
    except (OSError, zipfile.BadZipFile) as error:
        sys.exit(f"{source or _PYTHON_URL} cannot be read: {error}. Give Python's embeddable package with --python.")
    library = next(folder.glob("python3??.zip"), None)
    if library is None or not all((folder / name).is_file() for name in ("python.exe", "pythonw.exe", "LICENSE.txt")):
        sys.exit(f"{source} is not python.org's embeddable package of Python 3.11 or later.")
    # With this file Python ignores PYTHONPATH, the registry and any other Python's packages.
    library.with_suffix("._pth").write_text(f"{library.name}\n.\n..\\packages\n", encoding="ascii")
    return f"3.{library.stem.removeprefix('python3')}"


def _install(packages: Path, version: str, requirements: list[str]) -> None:
    if packages.exists():
        shutil.rmtree(packages)
    windows = ["--platform", "win_amd64", "--python-version", version, "--only-binary", ":all:"]
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-compile", "--no-warn-conflicts"]
    if subprocess.call([*pip, *windows, "--target", str(packages), *requirements]):
        sys.exit("The libraries for Windows could not be fetched; pip's message is above.")


def missing_on_windows(packages: Path, version: str) -> list[str]:
    """pip judges a requirement's condition by the system that it runs on, whatever --platform says."""
    windows = {
        "os_name": "nt",
        "sys_platform": "win32",
        "platform_system": "Windows",
        "platform_machine": "AMD64",
        "python_version": version,
        "python_full_version": f"{version}.0",
        "extra": "",
    }
    installed = list(distributions(path=[str(packages)]))
    versions = {canonicalize_name(package.name): package.version for package in installed}
    missing = set()
    for need in (Requirement(text) for package in installed for text in package.requires or ()):
        found = versions.get(canonicalize_name(need.name))
        is_met = found is not None and need.specifier.contains(found, prereleases=True)
        if not is_met and (need.marker is None or need.marker.evaluate(windows)):
            missing.add(f"{need.name}{need.specifier}")
    return sorted(missing)


def _prune(packages: Path) -> None:
    for folder in (packages / "bin", packages / "Scripts", packages / "distlib", packages / "pyqtgraph" / "examples"):
        shutil.rmtree(folder, ignore_errors=True)
    for folder in (*packages.glob("numpy/**/tests"), *packages.glob("scipy/**/tests")):
        shutil.rmtree(folder, ignore_errors=True)
    for record in packages.glob("*.dist-info/direct_url.json"):  # It holds the path of the checkout.
        record.unlink()
    qt = packages / "PySide6"
    for path in sorted(qt.rglob("*"), reverse=True):
        if path.is_file() and not _QT_KEPT.fullmatch(path.relative_to(qt).as_posix()):
            path.unlink()
        elif path.is_dir() and not any(path.iterdir()):
            path.rmdir()


def _write_launcher(stub: Path, interpreter: str, script: str, target: Path) -> None:
    """As pip makes them: the stub, a line that names the interpreter, and a zip archive for it to run."""
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as contents:
        contents.writestr("__main__.py", script)
    target.write_bytes(stub.read_bytes() + f"#!<launcher_dir>\\python\\{interpreter}\n".encode() + archive.getvalue())


def _write_icon(target: Path) -> None:
    from PIL import Image
    from PySide6.QtGui import QImage, QPainter
    from PySide6.QtSvg import QSvgRenderer

    picture = QImage(256, 256, QImage.Format.Format_RGBA8888)
    picture.fill(0)
    with QPainter(picture) as painter:
        QSvgRenderer(str(ROOT / "resources" / "icons" / "mugui.svg")).render(painter)
    Image.frombytes("RGBA", (256, 256), bytes(picture.constBits())).save(target)
