"""Refusing a text table past the limit of readings, before it is held in memory."""

import re
from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path

from mugui import limits
from mugui.problems import BudgetError, refuse
from mugui.progress import Monitor
from mugui.text.separators import find_separator, split_line

_BLOCK = 1 << 20
_NOT_TEXT = (b"PK", b"\xd0\xcf")
_PADDING = b"\0\xef\xbb\xbf\xfe\xff"
"""Without these bytes, the digits of UTF-16 and UTF-32 read as ASCII."""
_ZEROS = bytes.maketrans(b"123456789", b"000000000")
_FIGURES = bytes(ord("0" if chr(code) in "0123456789." else " ") for code in range(256))
_READING = re.compile(r"(?:[A-Z]{1,4} +)?[+-]? *[.,]?0[0.,]*(?:[eE][+-]?0+)?[^0]{0,12}")


def too_many_readings() -> BudgetError:
    return refuse((), f"The log holds more than the limit of {limits.READINGS:,} readings. Split it.")


def refuse_too_many_readings(path: Path, monitor: Monitor) -> None:
    """Counts the numbers in lines like the commonest, so not those of a preamble. Other faults are the reader's."""
    try:
        if not path.is_file() or not 2 * limits.READINGS < path.stat().st_size <= limits.FILE_BYTES:
            return
        at_most = sum((block + b" ").translate(_FIGURES).count(b"0 ") for block in _blocks(path, monitor))
        if at_most > limits.READINGS and _count(path, monitor) > limits.READINGS:
            raise too_many_readings()
    except OSError:
        return


def _blocks(path: Path, monitor: Monitor) -> Iterator[bytes]:
    """Whole lines, or whole cells of a very long one."""
    with path.open("rb") as stream:
        if stream.read(2) in _NOT_TEXT:
            return
        stream.seek(0)
        rest = b""
        while block := stream.read(_BLOCK):
            monitor.check()
            block = rest + block.translate(None, _PADDING).replace(b"\r", b"\n")
            end = block.rfind(b"\n") + 1 or max(map(block.rfind, (b",", b";", b"\t", b" "))) + 1 or len(block)
            yield block[:end]
            rest = block[end:]
        yield rest


def _count(path: Path, monitor: Monitor) -> int:
    separator: str | None = None
    patterns = Counter[str]()
    for block in _blocks(path, monitor):
        if separator is None:
            separator, _ = find_separator(block.decode("latin-1").split("\n"))
        # Lines that differ only in their digits are looked at once.
        for line, count in Counter(block.translate(_ZEROS).split(b"\n")).items():
            patterns["".join(map(_kind, split_line(line.decode("latin-1"), separator)))] += count
    usual = max(patterns, key=lambda each: each.count("n") * patterns[each], default="")
    return sum(
        pattern.count("n") * count
        for pattern, count in patterns.items()
        if all(own == other or " " in (own, other) for own, other in zip(pattern, usual, strict=False))
    )


@lru_cache(maxsize=4096)
def _kind(cell: str) -> str:
    """A number, a date or time, a word, or nothing."""
    return "n" if _READING.fullmatch(cell) else "t" if cell[:1] == "0" else "w" if cell else " "
