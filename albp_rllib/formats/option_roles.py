"""The roles that `--table` and `--column` take."""

import re
from typing import NamedTuple

from albp_rllib.formats.export_roles import PATTERNS, roles_of
from albp_rllib.formats.words import is_word
from albp_rllib.model.dates import SECONDS
from albp_rllib.model.errors import InputError, listing, suggestion

BALANCING_ROLES = ("side", "together", "apart")
TASK_ROLES = (
    *("id", "name", "duration", "after", "before", "release", "deadline", "needs", "product"),
    *("family", "lag", "pausable", "due", "weight", "job", "step", "machine", "station"),
    *BALANCING_ROLES,
)
_KEYED_ROLES = ("duration", "needs", "lag", "transport", "buffer")
_OF_SEVERAL_COLUMNS = ("duration", "needs", "after", "before", "machine", "setup", "wait", "skills")
_SYNONYMS = {"fixed": "setup", "time_per_lot": "setup"}
_ROLE = re.compile(r"(?s)(?:([^.:(]*)\.)?([^:(]*)(?:\(([^)]*)\))?\s*(?::(.*))?")


class Role(NamedTuple):
    """The parts of TABLE.ROLE(UNIT):KEY. Only ROLE is required."""

    table: str | None
    name: str
    unit: str | None = None
    key: str | None = None

    @classmethod
    def of(cls, text: str) -> "Role":
        parts = _ROLE.fullmatch(text.strip())
        table, name, unit, key = parts.groups() if parts else (None, text, None, None)
        name = re.sub(r"[ -]+", "_", name.strip().lower())
        return cls(table, _SYNONYMS.get(name, name), unit, key and key.strip())

    def __str__(self) -> str:
        table, unit = f"{self.table}." * bool(self.table), f"({self.unit})" * bool(self.unit)
        return f"{table}{self.name}{unit}" + f":{self.key}" * bool(self.key)


def table_role(text: str, option: str = "--table") -> str:
    if (role := text.strip().lower()) not in PATTERNS:
        fix = suggestion(role, PATTERNS, f"use one of {', '.join(PATTERNS)}")
        raise InputError(f"{option}: {text!r} is not the role of a table; {fix}")
    return role


def column_role(text: str) -> str:
    """Validate a role of `--column`, and return its canonical spelling."""
    role = Role.of(text)
    table = None if role.table is None else table_role(role.table, "--column")
    known = roles_of(table) if table else [*TASK_ROLES, *(r for t in PATTERNS for r in roles_of(t))]
    if role.name not in known:
        fix = suggestion(
            role.name, known, f"use one of {', '.join(known if table else TASK_ROLES)}"
        )
        raise InputError(f"--column: {text!r} is not a role; it takes ROLE=HEADER; {fix}")
    if role.key is not None and not (role.key and role.name in _KEYED_ROLES):
        raise InputError(
            f"--column: {text!r} is not a role; an id follows only {listing(_KEYED_ROLES)}, as in "
            "needs:crane"
        )
    unit = None if role.unit is None else unit_of(role.unit, f"--column {text}")
    return str(role._replace(table=table, unit=unit))


def unit_of(text: str, option: str) -> str:
    for unit in (unit for unit in SECONDS if is_word(text, unit)):
        return unit
    raise InputError(f"{option}: {text!r} is not a unit; write seconds, minutes, hours or days")


def is_of_tasks(text: str) -> bool:
    role = Role.of(text)
    return role.name in TASK_ROLES and not (role.table or role.unit)


def takes_several_columns(text: str) -> bool:
    role = Role.of(text)
    return role.name in _OF_SEVERAL_COLUMNS and role.key is None
