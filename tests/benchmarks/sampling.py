"""Monte Carlo: speed beside the peers, memory, and threads."""

from functools import partial

import numpy as np

from mugui.evaluation.evaluate import Settings, evaluate
from mugui.methods.montecarlo.results import Sampling
from mugui.preparation.preparer import prepare
from tests.benchmarks import budgets, peers
from tests.benchmarks.timing import interleaved, python, show

TRIALS = 10_000_000
_PEAK = """
import sys
from tests.benchmarks import budgets, sampling
sampling.ours(budgets.SAMPLED[sys.argv[1]](), int(float(sys.argv[2])))
print(next(line.split()[1] for line in open("/proc/self/status") if line.startswith("VmHWM")))
"""


def ours(budget, trials=TRIALS, threads=None):
    (result,) = (
        evaluate(budget, Settings(sampling=Sampling(trials, threads=threads))).checked().points[0].results.values()
    )
    return result.mc.value, result.mc.u, *result.mc.symmetric, *result.mc.shortest


def speed():
    rivals = {name: getattr(peers, name) for name in ("suncal", "metrolopy") if peers.installed(name)}
    for name, make in budgets.SAMPLED.items():
        others = {
            key: partial(run, name, prepare(make()), TRIALS)
            for key, run in (rivals | {"numpy": peers.plain_numpy}).items()
        }
        seconds, answers = interleaved({"mugui": partial(ours, make()), **others})
        # Sampling noise, in units of u. The ends of a shortest interval settle far more slowly than the rest.
        allowed = answers["mugui"][1] * np.array([0.003, 0.003, 0.02, 0.02, 0.08, 0.08])
        for key, answer in answers.items():
            if not np.all(np.abs(np.array(answer, float) - answers["mugui"]) <= allowed):
                raise SystemExit(f"{name}: {key} gives {answer}, and mugui {answers['mugui']}")
        ratio = f"; {min(seconds[key] for key in rivals) / seconds['mugui']:.1f}× the faster peer" if rivals else ""
        show(f"{name}, 10⁷ trials", seconds, f"{ratio}; the answers agree")


def memory():
    """Linux only."""
    for name in budgets.SAMPLED:
        peaks = [
            f"{int(python('-c', _PEAK, name, trials)) * 1.024e-3:.0f} MB at {trials} trials"
            for trials in ("1e7", "1e8")
        ]
        print(f"{name}: {', '.join(peaks)}", flush=True)


def threads():
    for name, make in budgets.SAMPLED.items():
        seconds, answers = interleaved(
            {f"{count} thread(s)": partial(ours, make(), threads=count) for count in (1, 2)}, 5
        )
        (one, two), (first, second) = seconds.values(), answers.values()
        if first != second:
            raise SystemExit(f"{name}: the figures depend on the number of threads")
        show(name, seconds, f"; {one / two:.2f}×; identical figures")
