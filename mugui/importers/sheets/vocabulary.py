"""What headings and labels mean, in English, German, French, Spanish and Portuguese."""

import re
import unicodedata
from typing import Literal

from mugui.importers.sheets.mapping import Role
from mugui.importers.sheets.qualifiers import RANGE, READING, k_in, probability_in, share_in, split_heading

Vague = Literal["value", "uncertainty", "reading", "range", "ignored"]
Summary = Literal["combined", "total", "expanded", "subtotal", "other"]

_UNCERTAIN = r"(?:uncert|\bunc\b|unsicher|incert)"
_STANDARD = r"(?:standard|\bstd|\btype\b|tipica|estandar|padrao)"
_PROBABILITY = (
    r"(?:(?:coverage|containment) (?:prob|level)|confidence(?! (?:int|lim|fac))|conf(?: level|$)|level of conf"
    r"|(?:vertrauens|konfidenz)(?:niveau|grad|wahr)|grad des vertrauens|(?:ue?berdeckungs|aussage)wahr"
    r"|(?:niveau|nivel|grado|grau|taux) de confia|confia\w+$|probabili\w+ d\w? (?:couv|cob|abr|elarg|confia))"
)
_UNIT = r"\b(?:units?|einheit(?:en)?|unites?|unidad(?:es?)?|uom)\b"
# The first that matches counts.
_HEADINGS: tuple[tuple[Role | Vague, str], ...] = (
    ("ignored", r"^(no|nr|n o|pos|id|item no|index|type|typ|tipo|type a b|a b)$|squared|varian|quadrat|\) ?2$"),
    ("ignored", r"share|anteil|poids|% (of|de|du|da|do)\b|^%$|% contrib|evaluation"),
    (Role.DOF, r"freedom|freiheit|libert|liberdade|\bdof\b|^(d f|df|d o f|ddl|gl|g l|[νv] ?(i|eff)?( or .*)?)$"),
    (Role.CONTRIBUTION, r"contribu(?!tor)|beitrag|\bu ?i? ?\(y\)|^c ?i? u"),
    (Role.SENSITIVITY, r"sensitiv|sensib|empfindlich|^sens\b|^c ?i?$"),
    (Role.DISTRIBUTION, r"distrib|verteilung|^(dist|pdf|loi|shape)\b"),
    (Role.DIVISOR, r"divis|teiler|^k\b.*(conf|prob)"),
    (Role.PROBABILITY, rf"^(% )?{_PROBABILITY}|^(p|c ?l|prob|probabilit[ye]|probabilidade?|wahrscheinlichkeit)$"),
    (Role.WIDTH, r"(coverage|confidence) interval|vertrauensbereich|interval+[eo] de confia"),
    (Role.DIVISOR, r"coverage|erweiterungsfaktor|uberdeckung|elargissement|couverture|cobertura|abrangencia"),
    (Role.DIVISOR, r"^(k|div|k (factor|faktor|value|wert)|(facteur|fac?tor) k)$"),
    (
        Role.SOURCE,
        rf"source|quelle|fuente|fonte|compon|kompon|composante|contributor|einfluss|^(?!.*{_STANDARD}).*origin",
    ),
    (Role.STANDARD, rf"{_STANDARD}.*(?:{_UNCERTAIN}|dev|abweich)|(?:{_UNCERTAIN}|ecart|desvi).*{_STANDARD}"),
    (Role.STANDARD, r"^u ?(i|x ?i?|i? ?\(x ?i?\)( x ?i?)?)$|^(% )?(rsd|cv)$"),
    (Role.WIDTH, r"half|halb|demi|semi|limit|grenz|toleran|bound|expand|erweitert|elargie|±|^a$|^spec"),
    (Role.UNIT, rf"^{_UNIT}"),
    (Role.ESTIMATE, r"estima|schatzwert|nominal|^x ?i$"),
    ("uncertainty", rf"{_UNCERTAIN}|^u ?(rel)?$"),
    ("range", r"^((measuring )?range|full scale|f ?s|span|(mess)?bereich|endwert|gamme|calibre|etendue|rango|faixa)$"),
    ("reading", r"^(reading|indication|messwert|anzeige|lecture|lectura|leitura)$"),
    ("value", r"\b(value|wert|valeur|valor|magnitude)\b"),
    (Role.SYMBOL, r"s[yi]mbol|formelzeichen"),
    (Role.SOURCE, r"quantity|grosse|groesse|grandeur|magnitud|grandeza|^(name|nom|nombre|nome|input|item|term)\b"),
    (Role.NOTE, r"descri|beschreib|bezeichnung|note|nota|comment|comentar|remar|bemerk|observa"),
)
_COMBINED = r"(?:combin|kombin|compose|\btotal|gesamt|overall)"
_SUMMARIES: tuple[tuple[Summary, str], ...] = (
    ("subtotal", rf"sub ?total|zwischensumme|teilsumme|sous total|{_COMBINED}.*\b(type?|tipo) [ab]\b"),
    ("subtotal", rf"\b(type?|tipo) [ab] {_COMBINED}"),
    ("expanded", r"^(rel\w* )?(expand|erweitert)|^incert\w* (elargie|expandida|ampliada)|^k ?= ?[\d ]+$|^u ?\(?k ?="),
    ("combined", rf"^(rel\w* )?{_COMBINED}\w* ?((standard|std|rel\w*|measurement|mess) ?)*{_UNCERTAIN}"),
    ("combined", rf"^incert\w* ({_STANDARD} )?{_COMBINED}|^u ?c( ?\(\w+\))?( ?=)?$|^u ?\(y\)( ?=)?$"),
    ("total", r"^(totale?|combined|gesamt|rss|root sum (of )?squares?)$"),
    ("other", r"^(coverage|erweiterungsfaktor|facteur d elarg|fac?tor de (cob|abr)|effe[ck]tive (deg|dof|frei))"),
    ("other", rf"^{_PROBABILITY}"),
    ("other", r"^(k|[νv] ?eff|sum|summe|somme|suma|soma|sum of .*|result|ergebnis|resultat|resultado)$"),
)


def _plain(text: str) -> str:
    spaced = re.sub(r"(?<=[a-z]{3})(?=[A-Z][a-z])", " ", text[:120])
    bare = "".join(each for each in unicodedata.normalize("NFKD", spaced).casefold() if not unicodedata.combining(each))
    return re.sub(r"(?:[^\w()=±%]|_)+", " ", bare).strip()


def _meaning(words: str) -> Role | Vague | None:
    if re.fullmatch(r"u[_ (]?r(el)?\)?", words):  # Only its case tells this from an expanded uncertainty.
        return Role.STANDARD
    plain = _plain(words)
    return next((meaning for meaning, pattern in _HEADINGS if re.search(pattern, plain)), None)


def meaning_of(heading: str) -> Role | Vague | None:
    meaning = _meaning(split_heading(heading)[0])
    if (share := share_in(heading)) and share[1] not in (READING, RANGE):
        is_of_total = re.search(r"total|varian|combin|gesamt|^u ?c?\b", _plain(share[1]))
        return "ignored" if is_of_total or meaning in (None, Role.CONTRIBUTION) else meaning
    if share and meaning in (None, "value"):
        meaning = "uncertainty"
    if meaning in ("uncertainty", "value") and (k_in(heading) or probability_in(heading)):
        return Role.STANDARD if k_in(heading) == 1 else Role.WIDTH
    return meaning or _meaning(heading)


def unit_heading(heading: str) -> tuple[bool, Role | Vague | None]:
    """Whether it speaks of units, and whose, as in 'Unit of sensitivity'."""
    rest, count = re.subn(_UNIT, "", _plain(heading))
    rest = re.sub(r"\b(of|the|de[rsl]?|la|du|d[ao]|von)\b|^ *\(|\) *$", "", rest).strip()
    is_result = re.search(r"result|ergebnis|output|measurand", rest)
    return bool(count), Role.CONTRIBUTION if is_result else _meaning(rest)


def summary_called(label: str) -> Summary | None:
    words, unit = split_heading(label)
    tried = [_plain(label), *([_plain(words)] if unit else [])]
    return next((kind for kind, pattern in _SUMMARIES if any(re.search(pattern, each) for each in tried)), None)
