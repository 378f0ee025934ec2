"""Timing rivals in turn, so that a busy moment on the machine hits them all."""

import os
import statistics
import subprocess
import sys
import time


def interleaved(rivals, rounds=3):
    """Each rival's median wall-clock seconds and its last answer. A first call, to load libraries, is not timed."""
    answers, times = {name: run() for name, run in rivals.items()}, {name: [] for name in rivals}
    for _ in range(rounds):
        for name, run in rivals.items():
            start = time.perf_counter()
            answers[name] = run()
            times[name].append(time.perf_counter() - start)
    return {name: statistics.median(seconds) for name, seconds in times.items()}, answers


def python(*arguments):
    """What a fresh process prints."""
    return subprocess.run([sys.executable, *map(str, arguments)], check=True, capture_output=True, text=True).stdout


def show(label, seconds, more=""):
    print(f"{label}: " + ", ".join(f"{name} {each:.3g} s" for name, each in seconds.items()) + more, flush=True)


def on_a_screen():
    if sys.platform == "linux" and not os.environ.get("DISPLAY"):
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    print(f"On {os.environ.get('QT_QPA_PLATFORM', 'the screen')}.")
