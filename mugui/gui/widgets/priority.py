"""Lets painting go first. Each call into Qt hands the interpreter to a busy worker, and a table makes thousands."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

_LONGEST_PAUSE = 0.2
_not_painting = threading.Event()
_not_painting.set()


@contextmanager
def painting() -> Iterator[None]:
    _not_painting.clear()
    try:
        yield
    finally:
        _not_painting.set()


def give_way() -> None:
    """For a worker, between two steps."""
    if not _not_painting.is_set():
        _not_painting.wait(_LONGEST_PAUSE)
