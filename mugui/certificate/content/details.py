"""What the laboratory enters for a certificate (ISO/IEC 17025, 7.8.2 and 7.8.4). Light enough for the window's form."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from mugui.document.budget import Table
from mugui.problems import Problem, TextError, listed
from mugui.text.dates import parse_date as parse_date

PAPERS = ("A4", "Letter")
LANGUAGES = {"en": "English", "de": "German", "fr": "French", "es": "Spanish"}


@dataclass(frozen=True)
class Field:
    key: str
    label: str
    kind: Literal["line", "lines", "date", "choice", "language", "picture", "file", "files"]
    group: str
    required: bool = False
    choices: tuple[str, ...] = ()
    """The first is the default."""


FIELDS = (
    Field("laboratory", "Laboratory", "lines", "Laboratory", required=True),
    Field("accreditation", "Accreditation", "line", "Laboratory"),
    Field("country", "Country code (DCC)", "line", "Laboratory"),
    Field("logo", "Logo", "picture", "Laboratory"),
    Field("language", "Language", "language", "Laboratory"),
    Field("paper", "Paper", "choice", "Laboratory", choices=PAPERS),
    Field("template", "Excel template", "file", "Laboratory"),
    Field("number", "Certificate number", "line", "Certificate", required=True),
    Field("customer", "Customer", "lines", "Certificate", required=True),
    Field("include", "Further budgets", "files", "Certificate"),
    Field("item", "Item", "line", "Item", required=True),
    Field("maker", "Maker", "line", "Item"),
    Field("model", "Model", "line", "Item"),
    Field("serial", "Serial number", "line", "Item", required=True),
    Field("condition", "Condition on receipt", "line", "Item"),
    Field("received", "Date of receipt", "date", "Calibration"),
    Field("calibrated", "Date of calibration", "date", "Calibration", required=True),
    Field("place", "Place of calibration", "line", "Calibration"),
    Field("site", "Site", "choice", "Calibration", choices=("not stated", "laboratory", "customer", "other")),
    Field("procedure", "Procedure", "lines", "Calibration", required=True),
    Field("conditions", "Environmental conditions", "lines", "Calibration", required=True),
    Field("traceability", "Traceability", "lines", "Calibration", required=True),
    Field("unaffected", "Not repeated, because", "lines", "Calibration"),
    Field("remarks", "Remarks", "lines", "Calibration"),
    Field("technician", "Calibrated by", "line", "Issue"),
    Field("approver", "Authorised by", "line", "Issue", required=True),
    Field("issued", "Date of issue", "date", "Issue", required=True),
    Field("recalibration", "Recalibration due", "date", "Issue"),
    Field("replaces", "Replaces certificate", "line", "Amendment"),
    Field("amendment_reason", "Change and reason", "lines", "Amendment"),
)

_LONGEST_NUMBER = 80
"""It stands in the page footer, which Excel limits to 255 characters."""


_AMENDMENT = ("replaces", "amendment_reason")
_DATE_ORDER = (("received", "calibrated", "issued"), ("calibrated", "recalibration"))
_DATE_NAMES = {"received": "receipt", "calibrated": "calibration", "issued": "issue", "recalibration": "recalibration"}


def is_away(table: Table) -> bool:
    """Work away from the laboratory must say where (ISO/IEC 17025, 7.8.2.1 c)."""
    return table.text("site").strip().casefold() in ("customer", "other")


def missing_fields(table: Table) -> list[Field]:
    """The required ones that are empty. An amendment needs both of its own (ISO/IEC 17025, 7.8.8)."""
    needed = [*(_AMENDMENT if any(table.text(key).strip() for key in _AMENDMENT) else ()), *["place"] * is_away(table)]
    return [field for field in FIELDS if (field.required or field.key in needed) and not table.text(field.key).strip()]


def missing_details(table: Table) -> list[str]:
    return [field.label for field in missing_fields(table)]


def detail_problems(table: Table) -> list[Problem]:
    problems, dates = [], {}
    for field in FIELDS:
        if field.kind != "picture" and (text := table.text(field.key).strip()):
            try:
                if field.kind == "date":
                    dates[field.key] = parse_date(text)
                elif field.kind == "choice":
                    chosen(text, field.choices)
                elif field.kind == "language":
                    languages_of(text)
                elif field.key == "number" and len(text) > _LONGEST_NUMBER:
                    raise TextError(f"A certificate number has at most {_LONGEST_NUMBER} characters.")
                elif field.key == "replaces" and text == table.text("number").strip():
                    raise TextError("An amendment needs a number of its own, not that of the certificate it replaces.")
            except TextError as error:
                problems.append(error.at(("certificate", field.key)))
    for order in _DATE_ORDER:
        for before, after in pairwise(key for key in order if key in dates):
            if dates[after] < dates[before]:
                later, earlier = (f"date of {_DATE_NAMES[key]}, {dates[key]}" for key in (after, before))
                problems.append(Problem(("certificate", after), f"The {later}, is before the {earlier}."))
    return problems


def languages_of(text: str) -> tuple[str, ...]:
    codes = tuple(chosen(part, tuple(LANGUAGES)) for part in text.split(","))
    if len(codes) > 2 or len(set(codes)) < len(codes):
        raise TextError(f"Give one language, or two different ones as in 'de,en', not '{text}'.")
    return codes


def chosen(text: str, choices: tuple[str, ...]) -> str:
    for choice in choices:
        if text.strip().casefold() in ("", choice.casefold()):
            return choice
    raise TextError(f"Choose {listed(choices, 'or')}, not '{text}'.")
