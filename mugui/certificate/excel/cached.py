"""Writes each formula's result into the saved workbook. openpyxl cannot, and previews would show empty cells."""

import io
import math
import re
import zipfile
from collections.abc import Mapping
from xml.sax.saxutils import escape

from mugui.certificate.excel.sheet import INFINITY
from mugui.certificate.excel.text import escaped
from mugui.text.workbook import packed, parts_of

_FORMULA_CELL = re.compile(r'<c r="(?P<cell>[A-Z]+[0-9]+)"(?P<rest>[^>]*)>(?P<formula><f>[^<]*</f>)<v ?(?:/>|></v>)')


def with_results(package: bytes, results: Mapping[str, Mapping[str, float | str]]) -> bytes:
    """`results` has the formulas' results by cell, for each sheet's path in the package."""
    with zipfile.ZipFile(io.BytesIO(package)) as source:
        parts = parts_of(source)
    for name, content in parts.items():
        if results.get(name):
            parts[name] = _filled(content.decode(), results[name]).encode()
    return packed(parts)


def _filled(xml: str, results: Mapping[str, float | str]) -> str:
    def fill(found: re.Match[str]) -> str:
        if isinstance(result := results[found["cell"]], str):
            kind, text = ' t="str"', escape(escaped(result))
        elif math.isnan(result):
            kind, text = ' t="e"', "#N/A"
        else:
            kind, text = ("", repr(float(result))) if math.isfinite(result) else (' t="str"', INFINITY)
        return f'<c r="{found["cell"]}"{found["rest"]}{kind}>{found["formula"]}<v>{text}</v>'

    filled, count = _FORMULA_CELL.subn(fill, xml)
    if count != len(results):
        raise RuntimeError(f"Found {count} of {len(results)} formulas: openpyxl has changed how it writes them.")
    return filled
