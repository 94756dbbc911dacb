"""Which sheet or file holds which table, by its name, its header and the user's options."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from albp_rllib.formats.choices import Choices, ignoring, named, refusal
from albp_rllib.formats.notices import quietly, warn
from albp_rllib.formats.tables.cells.sheet import DamagedWorkbookError, Row, Sheet, title_of
from albp_rllib.formats.tables.files.containers import Container
from albp_rllib.formats.tables.headers.factory_headers import FACTORY, FACTORY_TASKS
from albp_rllib.formats.tables.headers.plant_headers import PLANT, PLANT_TASKS
from albp_rllib.formats.tables.headers.table import HEADER_ROWS_SEARCHED, find_header
from albp_rllib.formats.tables.headers.task_headers import TASKS, TITLE
from albp_rllib.formats.tables.headers.vocabulary import Vocabulary
from albp_rllib.formats.tables.precedences.precedence_tables import (
    ABOVE_THE_HEADER,
    BESIDE_THE_TASKS,
    OtherSheet,
)
from albp_rllib.formats.words import has_stem, plain
from albp_rllib.model.errors import InputError, listing, suggestion

_KINDS = {
    word: kind
    for kind in ("tasks", "stations", "resources", "line")
    for word in (kind, kind.removesuffix("s"))
}
_PLANT_KINDS = {
    word: kind
    for kind, words in {
        "orders": "orders, order, order book",
        "calendars": "calendars, calendar",
        "setups": "setups, setup, set ups, set up, changeovers",
        "deliveries": "deliveries, delivery",
    }.items()
    for word in words.split(", ")
}


class Finder:
    def __init__(self, container: Container, choices: Choices) -> None:
        self.container, self.choices = container, choices
        self.vocabularies = PLANT | {"tasks": PLANT_TASKS.choosing(choices)}
        self.factory_vocabularies = FACTORY | {"tasks": FACTORY_TASKS.choosing(choices)}
        self._seen = [*container.words, *container.words.values(), *container.strangers]
        self._seen += [ABOVE_THE_HEADER, BESIDE_THE_TASKS]
        self._titles: list[str] = []
        self.notes: list[str] = []
        self.words = {
            name: word
            for name, word in container.words.items()
            if not (container.part and self._is_ignored(name))
        }

    def names(self) -> dict[str, str]:
        """The names of the sheets or files that hold the tables of version 1, by kind."""
        if self.choices.sheet is None or not self.container.part:
            self._pass_over_hidden_tasks()
            names = _by_kind(self.words.items())
            tasks = names.get("tasks") or self._only_task_sheet()
        else:
            tasks = self._chosen_sheet(self.choices.sheet)
            others = ((n, w) for n, w in self.words.items() if _KINDS.get(plain(w)) != "tasks")
            names = _by_kind(others)
        return {kind: name for kind, name in names.items() if name != tasks} | {"tasks": tasks}

    def load(self, name: str, kind: str) -> Sheet:
        sheet = self._without_ignored_columns(name, kind).whole()
        if name in self.container.hidden and self.choices.sheet != name:
            note = (
                f"{sheet.place()}it is hidden, and is read; give {ignoring(name)} to leave it out"
            )
            return replace(sheet, notes=(*sheet.notes, note))
        return sheet

    def _without_ignored_columns(self, name: str, kind: str) -> Sheet:
        vocabulary = (self.factory_vocabularies | self.vocabularies)[kind]
        sheet = self.container.load(name, vocabulary)
        if not (sheet.rows and (self.choices.ignore or self.choices.columns)):
            return sheet
        position, columns = find_header(sheet.rows, vocabulary)
        headers = sheet.rows[position : position + 1]
        if vocabulary.missing(columns):
            headers = sheet.rows[:HEADER_ROWS_SEARCHED]
        width = max(len(row.cells) for row in sheet.rows)
        titles = [(i, title_of(row, i)) for row in headers for i in range(width)]
        self._seen += (title for _, title in titles)
        self._titles = self._titles if kind != "tasks" or self._titles else headers[0].cells
        blank = {i for i, title in titles if named(title, self.choices.ignore)}
        rows = (
            Row(n, ["" if i in blank else c for i, c in enumerate(cells)])
            for n, cells in sheet.rows
        )
        return replace(sheet, rows=[row for row in rows if any(row.cells)])

    def plant_sheets(self, words: dict[str, str]) -> tuple[dict[str, tuple[str, Sheet]], list[str]]:
        """Each kind's name and sheet, and the faults that count only if the file is a plant."""
        sheets: dict[str, tuple[str, Sheet]] = {}
        faults = []
        for name, word in words.items():
            if (kind := _PLANT_KINDS.get(plain(word))) in sheets:
                faults.append(f"{sheets[kind][0]!r} and {name!r} both hold the {kind}; keep one")
            elif kind:
                try:
                    sheets[kind] = name, self.load(name, kind)
                except InputError as error:
                    faults += [
                        f if name in f.partition(":")[0] else f"{name}: {f}" for f in error.faults
                    ]
        return sheets, faults

    def other_sheets(self, names: Iterable[str]) -> list[OtherSheet]:
        sheets = []
        strangers = (name for name in self.container.strangers if not self._is_ignored(name))
        for name in (*names, *strangers):
            try:
                with quietly():
                    sheets.append(OtherSheet(name, self._without_ignored_columns(name, "tasks")))
            except DamagedWorkbookError:
                raise
            except InputError as error:
                if has_stem(name, "precedence"):
                    faults = [f"{name}: {f}, or give {ignoring(name)}" for f in error.faults]
                    raise refusal(faults, ignoring(name)) from None
        return sheets

    def require_choices_found(self, path: Path) -> None:
        titles = [title for title in self._titles if title]
        for role, header in self.choices.columns:
            if not named(header, self._seen):
                fix = suggestion(header, titles, "choose one of those")
                raise InputError(
                    f"--column {role}={header}: there is no such column among "
                    f"{listing(titles, 40)}; {fix}"
                )
        for name in self.choices.ignore:
            if not named(name, [*self._seen, *FACTORY]):
                fix = suggestion(name, [*titles, *self.container.words], "check its spelling")
                warn(path, f"--ignore {name}: there is no such column, sheet or file; {fix}")
        if self.choices.sheet is not None and not self.container.part:
            warn(path, "--sheet is not used, as the file is no workbook")

    def _pass_over_hidden_tasks(self) -> None:
        """Skip hidden sheets of tasks if one is shown. They are older versions, or other lines."""
        hidden = [name for name in self.words if name in self.container.hidden]
        shown = (name for name in self.words if name not in hidden and self._may_be_tasks(name))
        if hidden and any(shown):
            for name in filter(self._may_be_tasks, hidden):
                del self.words[name]
                fix = f"give {Choices(sheet=name)} to read its tasks"
                self.notes.append(f"sheet {name!r} is hidden, so it is not used; {fix}")

    def _may_be_tasks(self, name: str) -> bool:
        word = plain(self.words[name])
        is_other_table = _KINDS.get(word, "tasks") != "tasks" or word in _PLANT_KINDS
        return not (is_other_table or has_stem(name, "precedence")) and self._fit(name) > 0

    def _is_ignored(self, name: str) -> bool:
        names = name, self.container.words.get(name, Path(name).stem), name.partition("/")[0]
        self._seen += names
        return any(named(alias, self.choices.ignore) for alias in names)

    def _chosen_sheet(self, sheet: str) -> str:
        matching = [name for name, word in self.words.items() if named(sheet, [name, word])]
        if not matching:
            raise InputError(
                f"--sheet {sheet}: there is no such {self.container.part} among "
                f"{listing(self.words, 40)}; {suggestion(sheet, self.words, 'choose one of those')}"
            )
        return sheet if sheet in matching else matching[0]

    def _only_task_sheet(self) -> str:
        if not self.words:
            raise InputError(f"no {self.container.part} holds tasks; add tasks.csv, or name a file")
        fit = {name: self._fit(name) for name in self.words}
        likely = [name for name in fit if fit[name] == max(fit.values())]
        likely = [name for name in likely if plain(self.words[name]) not in _PLANT_KINDS] or likely
        likely = [name for name in likely if not has_stem(name, "precedence")] or likely
        if len(likely) > 1:
            options = [Choices(sheet=name) for name in likely]
            seen = "" if len(likely) == len(fit) else f" (all are {listing(fit, 40)})"
            raise refusal(
                f"the tasks may be on any of the {self.container.part}s {listing(likely, 40)}"
                f"{seen}; choose one as in {options[0]}",
                *options,
            )
        return likely[0]

    def _fit(self, name: str) -> int:
        """2 for a header of whole titles, 1 for one of known words, and 0 for none."""
        vocabulary: Vocabulary = TASKS.choosing(self.choices)
        with suppress(InputError), quietly():
            columns = find_header(self.container.load(name, vocabulary).rows, vocabulary)[1]
            titled = [column for column in columns if column.rank <= TITLE]
            return (not vocabulary.missing(columns)) + (not vocabulary.missing(titled))
        return 0


def _by_kind(names: Iterable[tuple[str, str]]) -> dict[str, str]:
    by_kind: dict[str, str] = {}
    for name, word in names:
        if (kind := _KINDS.get(plain(word))) and by_kind.setdefault(kind, name) != name:
            raise refusal(
                f"{by_kind[kind]!r} and {name!r} both hold the {kind}; keep one, as by "
                f"{ignoring(name)}",
                ignoring(name),
            )
    return by_kind
