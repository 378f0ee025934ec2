"""Between what the user types and what the document holds."""

from PySide6.QtCore import QLocale

from mugui.document.table import Value
from mugui.text.blocks import number_or_text, read_list, split_list
from mugui.text.numbers import DecimalSign, exact


def local_decimal() -> DecimalSign | None:
    """Where the system writes decimal commas, so does a typed 1,234. Elsewhere that stays a question."""
    return "," if QLocale().decimalPoint() == "," else None


def local_decimal_for(text: str) -> DecimalSign | None:
    """The tables show decimal points, so a typed point is always one."""
    return local_decimal() if "," in text else None


def figure(text: str, decimal: DecimalSign | None = None) -> Value | None:
    """A number if the text is one; otherwise the text, which may be a specification or a mistake."""
    return number_or_text(text, decimal or local_decimal_for(text)) if text.strip() else None


def figures(text: str) -> Value | None:
    """A list, typed or pasted."""
    return read_list(split_list(text), local_decimal_for(text)) or None


def words(text: str) -> Value | None:
    return text if text.strip() else None


def shown(value: Value | None) -> str:
    if isinstance(value, tuple):
        return "; ".join(map(shown, value))
    return "" if value is None else exact(value) if isinstance(value, float) else str(value)
