"""What the user says about a file: `--sheet`, `--column` and `--ignore`."""

import shlex
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

from albp_rllib.model.errors import InputError, listing, suggestion

Columns = Mapping[str, str | Sequence[str]] | Sequence[str]
"""For each role, its header or headers; or texts of the form ROLE=HEADER."""

BALANCING_ROLES = ("side", "together", "apart")
ROLES = (
    *("id", "name", "duration", "after", "before", "release", "deadline", "needs", "product"),
    *("family", "lag", "pausable", "due", "weight", "job", "step", "machine", "station"),
    *BALANCING_ROLES,
)
_KEYED_ROLES = ("duration", "needs", "lag")
_ROLES_OF_SEVERAL_COLUMNS = ("duration", "needs", "after", "before", "machine")


class Balancing(NamedTuple):
    """The options of a balance that decide which columns are read."""

    models: tuple[str, ...] = ()
    limits_machines: bool = False


@dataclass(frozen=True)
class Choices:
    sheet: str | None = None
    columns: tuple[tuple[str, str], ...] = ()
    """Pairs of a role and a header."""
    ignore: tuple[str, ...] = ()
    balancing: Balancing | None = field(default=None, compare=False)
    """With it, the file is read for a balance, and its tasks may have restrictions."""

    @classmethod
    def of(cls, sheet: object, column: Columns | None, ignore: Sequence[str] | None) -> Self:
        """From the arguments of `read_line`, which are checked here."""
        pairs = dict.fromkeys((_valid_role(role), header) for role, header in _pairs(column or {}))
        choices = cls(None if sheet is None else str(sheet), tuple(pairs), _names(ignore or ()))
        for role, header in choices.columns:
            if not header:
                raise InputError(f"--column {role} names no column; write {role}=HEADER")
            if role not in _ROLES_OF_SEVERAL_COLUMNS and choices.headers(role)[1:]:
                found = listing(choices.headers(role))
                raise InputError(f"--column gives {role!r} the columns {found}; keep one")
            if named(header, choices.ignore):
                raise InputError(f"--column and --ignore both name {header!r}; keep one")
        return choices

    def headers(self, *roles: str) -> list[str]:
        return [header for own, header in self.columns if own in roles]

    @property
    def models(self) -> tuple[str, ...]:
        return self.balancing.models if self.balancing else ()

    def __or__(self, other: "Choices") -> "Choices":
        columns = tuple(dict.fromkeys(self.columns + other.columns))
        ignore = tuple(dict.fromkeys(self.ignore + other.ignore))
        return Choices(other.sheet or self.sheet, columns, ignore, self.balancing)

    def without(self, ignored: Sequence[str]) -> "Choices":
        return replace(self, ignore=tuple(name for name in self.ignore if name not in ignored))

    def arguments(self) -> list[str]:
        """As on the command line."""
        options = [("--sheet", self.sheet)] if self.sheet is not None else []
        options += [("--column", f"{role}={header}") for role, header in self.columns]
        options += [("--ignore", name) for name in self.ignore]
        return [word for option in options for word in option]

    def overrides(self) -> list[str]:
        """As `albp train` takes them."""
        sheet = [f"sheet={self.sheet}"] if self.sheet is not None else []
        columns = [f"column={role}={header}" for role, header in self.columns]
        return [*sheet, *columns, *(f"ignore={name}" for name in self.ignore)]

    def __str__(self) -> str:
        return shlex.join(self.arguments())


NO_CHOICES = Choices()


class ChoiceError(InputError):
    """A refusal that options can settle."""

    remedies: Sequence[Choices] = ()
    """What might be added to the options, the likeliest first."""
    remedy: Choices | None = None
    """The further options with which the file was found to read."""


def refusal(faults: str | Iterable[str], *remedies: Choices) -> ChoiceError:
    error = ChoiceError(faults)
    error.remedies = remedies
    return error


def reading(role: str, *headers: str) -> Choices:
    return Choices(columns=tuple((role, header) for header in headers))


def ignoring(*names: str) -> Choices:
    return Choices(ignore=names)


def named(title: str, names: Iterable[str]) -> bool:
    """Whether one of the names means this title. Letter case and spacing do not count."""
    return _typed(title) in map(_typed, names)


def _typed(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def _pairs(column: Columns) -> list[tuple[str, str]]:
    if isinstance(column, Mapping):
        return [(str(role), header) for role, own in column.items() for header in _names(own)]
    parts = (text.partition("=") for text in _names(column))
    return [(role, header.strip()) for role, _, header in parts]


def _names(given: object) -> tuple[str, ...]:
    """One name or several. A config file hands over a header such as 2027 as a number."""
    several = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    return tuple(dict.fromkeys(str(name).strip() for name in several))


def _valid_role(text: str) -> str:
    role, mark, key = (part.strip() for part in text.partition(":"))
    if (role := role.lower()) not in ROLES:
        fix = suggestion(role, ROLES, f"use one of {', '.join(ROLES)}")
        raise InputError(f"--column: {text!r} is not a role; it takes ROLE=HEADER; {fix}")
    if mark and not (key and role in _KEYED_ROLES):
        raise InputError(
            f"--column: {text!r} is not a role; an id follows only {listing(_KEYED_ROLES)}, as in "
            "needs:crane"
        )
    return role + mark + key
