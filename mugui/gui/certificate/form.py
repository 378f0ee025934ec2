"""The certificate's details."""

from collections.abc import Callable
from functools import partial
from itertools import permutations

from PySide6.QtWidgets import QWidget

from mugui.certificate.content import details
from mugui.document.views import Contents
from mugui.gui.certificate.file_fields import IncludeField, LogoField, TemplateField, with_own_laboratory
from mugui.gui.editors import cell_text
from mugui.gui.editors.fields import ChoiceField, LineField, LinesField
from mugui.gui.shell.session import Session
from mugui.gui.shell.waiting import attempt
from mugui.gui.widgets.layouts import button, column, form, label, row, scrolling
from mugui.laboratory.details import save_laboratory
from mugui.problems import listed

_COLUMNS = (("Certificate", "Item", "Amendment"), ("Calibration", "Issue"), ("Laboratory",))
_FILE_FIELDS = {"picture": LogoField, "file": TemplateField, "files": IncludeField}
_LANGUAGES = details.LANGUAGES | {
    f"{first},{second}": f"{details.LANGUAGES[first]} and {details.LANGUAGES[second]}"
    for first, second in permutations(details.LANGUAGES, 2)
}


class CertificateForm(QWidget):
    def __init__(self, session: Session, export: Callable[[], object]) -> None:
        super().__init__()
        self._session = session
        self.fields: dict[str, QWidget] = {}
        self._missing = label(wrap=True)
        self.keep_button = button("Keep for new budgets", self._keep_laboratory)
        self.apply_button = button("Use the kept details", self._apply_laboratory)
        columns = [column() for _ in _COLUMNS]
        for layout, groups in zip(columns, _COLUMNS, strict=True):
            for group in groups:
                fields = [field for field in details.FIELDS if field.group == group]
                layout.addWidget(label(group, bold=True))
                layout.addLayout(form(*((field.label, self._editor(field)) for field in fields)))
        columns[-1].addLayout(row(self.keep_button, self.apply_button))
        for each in columns:
            each.addStretch(1)
        grid = row(*((each, 1) for each in columns))
        grid.setSpacing(14)
        footer = row((self._missing, 1), button("Export certificate…", export))
        self.setLayout(column((scrolling(grid), 1), footer, margin=5))
        session.changed.connect(self._follow)

    def _editor(self, field: details.Field) -> QWidget:
        place = (Contents.certificate, field.key)
        editor: QWidget
        if field.kind == "choice":
            editor = ChoiceField(self._session, place, {choice: choice for choice in field.choices})
        elif field.kind == "language":
            editor = ChoiceField(self._session, place, _LANGUAGES)
        elif field.kind in _FILE_FIELDS:
            editor = _FILE_FIELDS[field.kind](self._session)
        elif field.kind == "lines":
            editor = LinesField(self._session, place, lines=2)
        else:
            hint = "YYYY-MM-DD" if field.kind == "date" else "" if field.required else "optional"
            editor = LineField(self._session, place, cell_text.words, hint)
            editor.other_problem = partial(self._problem, field.key)
        self.fields[field.key] = editor
        return editor

    def _keep_laboratory(self) -> None:
        budget = self._session.located_budget
        if attempt(self, "Saving…", "The laboratory's details were not kept.", lambda _: save_laboratory(budget)):
            self._session.told.emit("New budgets will start with this laboratory's details.")

    def _apply_laboratory(self) -> None:
        for budget in with_own_laboratory(self, self._session.budget):
            self._session.edit(budget, "Use the laboratory's details")

    def _problem(self, key: str) -> str:
        table = self._session.budget.certificate
        problems = details.detail_problems(table) if key in table else []
        return next((problem.message for problem in problems if problem.place[-1] == key), "")

    def _follow(self) -> None:
        missing = details.missing_details(self._session.budget.certificate)
        self._missing.setText(
            f"A DRAFT until it has: {listed(missing, most=6)}." if missing else "The details are complete."
        )
