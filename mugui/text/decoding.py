"""Bytes to text, whichever way Windows or an instrument saved them."""

import codecs
import re
from collections.abc import Iterator
from dataclasses import dataclass

from mugui.problems import refuse

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
LEGACY = "cp1252"
_MIXED = "utf-8 and cp1252"
_CODE_PAGES = {LEGACY: "Windows-1252", "cp1251": "Cyrillic", "cp949": "Korean", "gbk": "Chinese", "cp932": "Japanese"}
_UNIT_SIGNS = frozenset("°℃℉μΩ±")
# The bytes of each script's everyday characters, and of its signs. Western letters seldom make two of the first.
_EAST_ASIAN = {
    "cp949": (rb"[\xb0-\xc8][\xa1-\xfe]", rb"[\xa1-\xa7][\xa1-\xfe]"),
    "gbk": (rb"[\xb0-\xd7][\xa1-\xfe]", rb"[\xa1-\xa9][\xa1-\xfe]"),
    "cp932": (rb"[\x82\x83\x88-\x98][\x40-\xfc]", rb"[\x81\x84\x87][\x40-\xfc]|[\xa1-\xdf]"),
}
_SAMPLE = 100_000
_STRAY = re.compile("[\udc80-\udcff]")


@dataclass(frozen=True)
class Decoded:
    text: str
    """With newlines as \\n, and without byte-order marks or padding."""
    encoding: str

    @property
    def caveat(self) -> str:
        """What to tell the user where the file did not say how it is encoded."""
        if self.encoding == _MIXED:
            return "The file mixes UTF-8 with Windows-1252. Check accented letters and signs such as µ."
        if self.encoding not in _CODE_PAGES:
            return ""
        name = _CODE_PAGES[self.encoding]
        return f"The file is not Unicode, so it was read as {name}. Check accented letters and signs such as µ."


def decode(content: bytes) -> Decoded:
    marked = next((encoding for mark, encoding in _MARKS if content.startswith(mark)), None) or _unmarked_utf16(content)
    for encoding in [marked] if marked else _likely_encodings(content):
        try:
            text = _mixed(content) if encoding == _MIXED else content.decode(encoding)
        except UnicodeDecodeError as error:
            line = content[: error.start].decode(marked or LEGACY, "replace").count("\n") + 1
        else:
            text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
            return Decoded(text.lstrip("\ufeff").replace("\n\ufeff", "\n").rstrip("\0\x1a"), encoding)
    raise refuse((), f"Line {line} is not readable text. Save the file again as UTF-8; if it is that, it is damaged.")


def _unmarked_utf16(content: bytes) -> str | None:
    """Mostly-ASCII text in UTF-16 has a zero in every other byte."""
    start = content[:2000].rstrip(b"\0")
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) < 0.3 * len(start) or min(even, odd) > 0.05 * len(start) or not start:
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _likely_encodings(content: bytes) -> Iterator[str]:
    yield "utf-8"
    first = found.start() if (found := re.search(rb"[\x80-\xff]", content)) else 0
    sample = content[first : first + _SAMPLE]
    runs = set(re.findall(rb"[\x80-\xff]+", sample))
    # All that is not ASCII may be the sign of a unit, as in a logger's °F.
    yield from (page for page in _EAST_ASIAN if all(set(run.decode(page, "replace")) <= _UNIT_SIGNS for run in runs))
    pages = [page for page in _EAST_ASIAN if _is_written_in(sample, page)]
    yield from sorted(pages, key=lambda page: -len(_UNIT_SIGNS.intersection(sample.decode(page, "replace"))))
    # Accented letters stand alone or in pairs; Cyrillic ones make whole words.
    words = [len(word) for word in re.findall(rb"[\xc0-\xff]+", sample)]
    if sum(length for length in words if length > 2) > sum(words) / 2:
        yield "cp1251"
    if _is_partly_utf8(sample):
        yield _MIXED
    yield LEGACY


def _is_written_in(sample: bytes, page: str) -> bool:
    everyday, signs = _EAST_ASIAN[page]
    found = re.finditer(rb"(%b)|(%b)|([\x80-\xff].?)|[\x00-\x7f]+" % (everyday, signs), sample)
    kinds = "".join(" esx"[each.lastindex or 0] for each in found)
    return "ee" in kinds and kinds.count("x") <= kinds.count("e") / 10


def _is_partly_utf8(sample: bytes) -> bool:
    text, strays = _STRAY.subn("", sample.decode("utf-8", "surrogateescape"))
    return bool(re.search("[°±µ]", text)) or sum(not each.isascii() for each in text) >= strays


def _mixed(content: bytes) -> str:
    """A UTF-8 file that an older editor has added to."""
    text = content.decode("utf-8", "surrogateescape")
    return _STRAY.sub(lambda stray: bytes([ord(stray[0]) & 0xFF]).decode(LEGACY), text)
