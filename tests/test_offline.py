"""No command opens a connection, starts a program, or runs a user's text."""

import subprocess
import sys

from tests.support import JOB_SAMPLES

WATCHED = """
import sys
from pathlib import Path
from mugui.cli import main

seen = []

def watch(event, arguments):
    is_outside = event in ("socket.connect", "socket.bind", "socket.sendto", "socket.getaddrinfo", "os.system")
    if is_outside or (event == "compile" and "marker" in str(arguments[0]) and arguments[1] == "<string>"):
        seen.append(event)

sys.addaudithook(watch)
job = sys.argv[1]
for suffix in ("xlsx", "pdf", "xml"):
    assert main(["export", job, "-o", f"out.{suffix}", "--trials", "1000"]) == 0
assert main(["verify", "out.xlsx"]) == 0
code = "__import__('pathlib').Path('marker').touch()"
for key in ("value", "unit", "u"):
    figures = {"value": "1", "unit": "V", "u": "1", key: code}
    lines = "".join(f'{name} = "{text}"\\n' for name, text in figures.items())
    Path("code.mugui").write_text(f'format = 1\\nresults.y.unit = "V"\\n[inputs.x]\\ndistribution = "normal"\\n{lines}')
    assert main(["run", "code.mugui"]) == 2
Path("code.mugui").write_text(f'format = 1\\nmodel.equations = ["y = {code}"]')
assert main(["run", "code.mugui"]) == 2
assert not seen, seen
assert not Path("marker").exists()
eval("'marker'")
assert seen == ["compile"]
"""


def test_nothing_reaches_out_or_runs_code(tmp_path):
    job = JOB_SAMPLES / "thermometer.mugui"
    run = subprocess.run([sys.executable, "-c", WATCHED, job], cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr[-2000:]
