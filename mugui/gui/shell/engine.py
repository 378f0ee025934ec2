"""The modules that the shell and Home need only once there is work, so that the first screen does not wait for them.

`engine.file.load(path)` loads them all when it is first used, which the application does in a worker.
"""

import importlib
import threading
from types import ModuleType
from typing import TYPE_CHECKING

_MODULES = {
    "document": "differences equations file log places standard traceability",
    "document.editing": "bench_sheet jobs",
    "evaluation": "doubts evaluate",
    "evaluation.describing": "summaries verdict_on_gum",
    "laboratory": "catalogue details history procedures register",
    "methods.montecarlo": "results",
    "preparation": "preparer",
}
_lock = threading.Lock()


def load() -> None:
    """One thread at a time: two that import numpy at once may each be given half of it."""
    with _lock:
        for package, names in _MODULES.items():
            globals().update({name: importlib.import_module(f"mugui.{package}.{name}") for name in names.split()})


if TYPE_CHECKING:
    from mugui.document import differences as differences
    from mugui.document import equations as equations
    from mugui.document import file as file
    from mugui.document import log as log
    from mugui.document import places as places
    from mugui.document import standard as standard
    from mugui.document import traceability as traceability
    from mugui.document.editing import bench_sheet as bench_sheet
    from mugui.document.editing import jobs as jobs
    from mugui.evaluation import doubts as doubts
    from mugui.evaluation import evaluate as evaluate
    from mugui.evaluation.describing import summaries as summaries
    from mugui.evaluation.describing import verdict_on_gum as verdict_on_gum
    from mugui.laboratory import catalogue as catalogue
    from mugui.laboratory import details as details
    from mugui.laboratory import history as history
    from mugui.laboratory import procedures as procedures
    from mugui.laboratory import register as register
    from mugui.methods.montecarlo import results as results
    from mugui.preparation import preparer as preparer
else:

    def __getattr__(name: str) -> ModuleType:
        if not any(name in names.split() for names in _MODULES.values()):
            raise AttributeError(name)
        load()
        return globals()[name]
