"""What the user says about a file: `--sheet`, `--table`, `--column`, `--ignore` and the clock."""

import shlex
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import NamedTuple, Self

from albp_rllib.formats import option_roles
from albp_rllib.model.errors import InputError, listing

Columns = Mapping[str, str | Sequence[str]] | Sequence[str]
"""The header or headers for each role, or texts of the form ROLE=HEADER."""
Tables = Mapping[str, str] | Sequence[str]
"""For each role, the name of its sheet or file; or texts of the form ROLE=NAME."""

BALANCING_ROLES = option_roles.BALANCING_ROLES
_SINGLE = ("sheet", "start", "unit", "due_time")


class Balancing(NamedTuple):
    """The options of a balance that decide which columns are read."""

    models: tuple[str, ...] = ()
    limits_machines: bool = False


@dataclass(frozen=True)
class Choices:
    sheet: str | None = None
    columns: tuple[tuple[str, str], ...] = ()
    """Pairs of a role and a header. The role may be TABLE.ROLE, and end in a (UNIT)."""
    ignore: tuple[str, ...] = ()
    balancing: Balancing | None = field(default=None, compare=False)
    """Set if the file is read for a balance, so that its tasks may have restrictions."""
    tables: tuple[tuple[str, str], ...] = ()
    """Pairs of a role and the name of a sheet or file."""
    start: str | None = None
    unit: str | None = None
    due_time: str | None = None
    files: tuple[str, ...] = ()
    """Further files, which are read together with the first."""
    mapping: str | None = field(default=None, compare=False)
    """The mapping file that some of these choices come from."""
    required: tuple[tuple[str, str], ...] = ()
    """Pairs of a sheet or file and a header that it had when the mapping was written."""
    keep_products: tuple[str, ...] = field(default=(), compare=False)
    """Products that are read from an export although no order needs them."""

    @classmethod
    def of(
        cls,
        sheet: object,
        column: Columns | None,
        ignore: Sequence[str] | None,
        table: Tables | None = None,
        start: str | date | None = None,
        unit: str | None = None,
        due_time: str | None = None,
    ) -> Self:
        """Build the choices from the arguments of `read_line`, and validate them."""
        columns = (
            (option_roles.column_role(role), header) for role, header in _pairs(column or {})
        )
        tables = ((option_roles.table_role(role), name) for role, name in _pairs(table or {}))
        choices = cls(
            sheet=None if sheet is None else str(sheet),
            columns=tuple(dict.fromkeys(columns)),
            ignore=_names(ignore or ()),
            tables=tuple(dict.fromkeys(tables)),
            start=start.isoformat() if isinstance(start, date) else start and str(start).strip(),
            unit=None if unit is None else option_roles.unit_of(str(unit), "--unit"),
            due_time=None if due_time is None else str(due_time),
        )
        choices._require_no_clash()
        return choices

    def _require_no_clash(self) -> None:
        for role, header in self.columns:
            if not header:
                raise InputError(f"--column {role} names no column; write {role}=HEADER")
            if not option_roles.takes_several_columns(role) and self.headers(role)[1:]:
                headers = listing(self.headers(role))
                raise InputError(f"--column gives {role!r} the columns {headers}; keep one")
            if named(header, self.ignore):
                raise InputError(f"--column and --ignore both name {header!r}; keep one")
        for role, name in self.tables:
            if not name:
                raise InputError(f"--table {role} names no sheet or file; write {role}=NAME")
            if len(names := [title for other, title in self.tables if other == role]) > 1:
                raise InputError(f"--table gives {role!r} the tables {listing(names)}; keep one")
            if named(name, self.ignore):
                raise InputError(f"--table and --ignore both name {name!r}; keep one")

    def headers(self, *roles: str) -> list[str]:
        return [header for role, header in self.columns if role in roles]

    @property
    def models(self) -> tuple[str, ...]:
        return self.balancing.models if self.balancing else ()

    @property
    def is_for_an_export(self) -> bool:
        """Whether it names a table or a role that only an export has."""
        return bool(self.tables) or not all(option_roles.is_of_tasks(r) for r, _ in self.columns)

    def __or__(self, other: "Choices") -> "Choices":
        return replace(
            self,
            columns=tuple(dict.fromkeys(self.columns + other.columns)),
            ignore=tuple(dict.fromkeys(self.ignore + other.ignore)),
            tables=tuple((dict(self.tables) | dict(other.tables)).items()),
            **{key: getattr(other, key) or getattr(self, key) for key in _SINGLE},
        )

    def without(self, ignored: Sequence[str]) -> "Choices":
        return replace(self, ignore=tuple(name for name in self.ignore if name not in ignored))

    def arguments(self) -> list[str]:
        """The choices as command-line arguments."""
        options = self._options()
        return [word for key, value in options for word in (f"--{key.replace('_', '-')}", value)]

    def overrides(self) -> list[str]:
        """The choices as the key=value overrides of `albp train`."""
        return [f"{key}={value}" for key, value in self._options()]

    def _options(self) -> list[tuple[str, str]]:
        options = [(key, value) for key in _SINGLE if (value := getattr(self, key)) is not None]
        options += [("table", f"{role}={name}") for role, name in self.tables]
        options += [("column", f"{role}={header}") for role, header in self.columns]
        return options + [("ignore", name) for name in self.ignore]

    def __str__(self) -> str:
        return shlex.join(self.arguments())


NO_CHOICES = Choices()


class ChoiceError(InputError):
    """An input error that further options can resolve."""

    remedies: Sequence[Choices] = ()
    """Further options that might resolve it, the likeliest first."""
    remedy: Choices | None = None
    """The further options with which the file was found to read."""
    answers: Sequence[tuple[str, Choices]] = ()
    """If only the user can decide: each possible meaning, with the options that select it."""


def refusal(faults: str | Iterable[str], *remedies: Choices) -> ChoiceError:
    error = ChoiceError(faults)
    error.remedies = remedies
    return error


def reading(role: str, *headers: str) -> Choices:
    return Choices(columns=tuple((role, header) for header in headers))


def taking(role: str, name: str) -> Choices:
    return Choices(tables=((role, name),))


def ignoring(*names: str) -> Choices:
    return Choices(ignore=names)


def named(title: str, names: Iterable[str]) -> bool:
    """Whether one of the names means this title. Letter case and spacing do not count."""
    return _typed(title) in map(_typed, names)


def _typed(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def _pairs(option: Columns) -> list[tuple[str, str]]:
    if isinstance(option, Mapping):
        return [
            (str(role), header) for role, headers in option.items() for header in _names(headers)
        ]
    parts = (text.partition("=") for text in _names(option))
    return [(role, header.strip()) for role, _, header in parts]


def _names(value: object) -> tuple[str, ...]:
    """One name or several, as strings. A config file gives a header such as 2027 as a number."""
    several = value if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    return tuple(dict.fromkeys(str(name).strip() for name in several))
