"""What the entry of a study says by itself, and the edits that put its outcome into the budget."""

from collections.abc import Iterator

from mugui.document.keys import Data, Figure
from mugui.document.table import Value
from mugui.document.views import ANOVA, COMPARISON, CURVE, DRIFT, GAUGE_RR, StudyEntry
from mugui.expressions.parser import name_spans

_OWN_KEYS = {
    CURVE: "x_unit y_unit degree through_zero x_offset printed x_label y_label tabulated x y u_x u_y cov_x cov_y",
    ANOVA: "unit groups means sds counts",
    GAUGE_RR: "unit tolerance readings",
    DRIFT: "unit at lower_limit upper_limit probability dates values",
    COMPARISON: "unit reference reference_expanded reference_k labs values u expanded k",
}
KEYS_OF = {
    kind: (StudyEntry.kind, StudyEntry.description, StudyEntry.sections, *keys.split())
    for kind, keys in _OWN_KEYS.items()
}


def is_of_the_job(entry: StudyEntry) -> bool:
    """Whether a formula among its figures names something, and so may differ from section to section."""
    figures = (value for key, value in entry.items() if isinstance(StudyEntry.KEYS[key], Data | Figure))
    return any(name_spans(text) for value in figures for text in _texts(value))


def _texts(value: Value) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, tuple) and not set(map(type, value)) <= {float}:
        for each in value:
            yield from _texts(each)
