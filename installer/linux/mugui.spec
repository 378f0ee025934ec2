# PyInstaller's recipe. One folder rather than one file, so that the Qt libraries can be replaced.
import re
import runpy
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules

QT_MODULES = runpy.run_path(Path(SPECPATH).parent / "qt_modules.py")["QT_MODULES"] + "|DBus|XcbQpa|WaylandClient"
QT_PLUGINS = "q(xcb|wayland|offscreen|svgicon|svg|jpeg|gif|ico|xdgdesktopportal)|xdg-shell|bradient|(compose|ibus|cups)\\w+"
UNUSED = ["_hashlib", "_ssl", "ssl", "_uuid", "curses", "sqlite3", "tkinter", "setuptools", "PySide6.QtNetwork"]
UNDER_THE_GPL = ["readline", "_dbm", "_gdbm"]


def is_shipped(name, source, kind):
    file = Path(name).name
    if "/Qt/plugins/" in name:
        return bool(re.fullmatch(rf"lib({QT_PLUGINS})\.so", file))
    if "/Qt/translations/" in name:
        return file.startswith("qtbase_")
    if re.match(r"(libQt6|Qt)\w+\.(abi3\.)?so", file):
        return bool(re.match(rf"(libQt6|Qt)({QT_MODULES})\.", file))
    # The system's own libraries stay the system's, and get its updates.
    is_system_library = kind == "BINARY" and re.fullmatch(r"(/usr)?/lib(64)?/([\w-]+/)?lib[^/]+", source)
    return not is_system_library or file.startswith("libpython")


script = Path(workpath, "start_mugui.py")
script.write_text("from mugui.cli import main\nraise SystemExit(main())\n")
found = Analysis(
    [str(script)],
    # The distribution families are found by pkgutil, and fonts and tables by their package's name.
    hiddenimports=[*collect_submodules("mugui"), "ziamath.fonts", "ziafont.fonts"],
    datas=[file for name in ("mugui", "pint", "ziamath", "ziafont", "latex2mathml") for file in collect_data_files(name)]
    + collect_data_files("qtawesome", includes=["fonts/materialdesignicons6-*"]),
    excludes=UNUSED + UNDER_THE_GPL,
)
program = EXE(PYZ(found.pure), found.scripts, exclude_binaries=True, name="mugui", upx=False)
COLLECT(program, [entry for entry in found.binaries + found.datas if is_shipped(*entry)], name="mugui", upx=False)
