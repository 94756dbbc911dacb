"""The words that head the columns of each kind of table."""

import re
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple, Self

from albp_rllib.formats.words import plain, words
from albp_rllib.model.dates import SECONDS

UNITS = {word: unit for unit in SECONDS for word in words(unit)}
WITH_NOTE = re.compile(r"(.*?)[(\[]([^()\[\]]*)[)\]]\s*")
LONGEST_TITLE = 300


class Column(NamedTuple):
    position: int
    title: str
    role: str
    key: str | None = None
    """The station or resource in a title such as duration:w1."""
    unit: str | None = None
    rank: int = 0
    """Of two columns for one role, the lower is read. A column that the user chose has -1."""
    subject: str | None = None
    """What an id or a name is of: a task, a job, a part or a step."""

    @property
    def note(self) -> str | None:
        """What stands in brackets after the column's word, such as the s of Time (s)."""
        return _note_in(self.title.partition(":")[0] if self.key else self.title)


@lru_cache(4096)
def _note_in(title: str) -> str | None:
    return noted[2] if (noted := WITH_NOTE.fullmatch(title)) else None


@dataclass(frozen=True)
class Vocabulary:
    titles: dict[str, str]
    """For each role, its titles separated by commas."""
    required: tuple[str, ...]
    keyed: tuple[str, ...] = ()
    dated: tuple[str, ...] = ()
    """The roles whose cells may be dates."""

    def extended(
        self, titles: dict[str, str], keyed: tuple[str, ...] = (), dated: tuple[str, ...] = ()
    ) -> Self:
        all_titles = self.titles | titles
        return replace(self, titles=all_titles, keyed=self.keyed + keyed, dated=self.dated + dated)

    def without(self, *roles: str) -> Self:
        return replace(self, titles={r: t for r, t in self.titles.items() if r not in roles})

    @cached_property
    def roles(self) -> dict[str, str]:
        return {t: role for role, titles in self.titles.items() for t in titles.split(", ")}

    def column(self, position: int, title: str) -> Column | None:
        if not 0 < len(title) <= LONGEST_TITLE:
            return None
        head, _, key = title.partition(":")
        role, unit = self._role(head)
        if role in self.keyed and key.strip():
            return Column(position, title, role, key.strip(), unit)
        role, unit = self._role(title)
        # Needs and buffers mean nothing without their resource.
        if role is None or role in ("needs", "buffer"):
            return None
        column = Column(position, title, role, None, unit)
        # Weight (kg) is not a tardiness weight.
        return None if role == "weight" and column.note else column

    def missing(self, columns: list[Column]) -> list[str]:
        roles = {column.role for column in columns}
        if roles & {"id or name", "name"}:
            roles.add("id")
        return [role for role in self.required if role not in roles]

    def _role(self, title: str) -> tuple[str | None, str | None]:
        if noted := WITH_NOTE.fullmatch(title):
            role, unit = self.roles.get(plain(noted[1])), UNITS.get(plain(noted[2]))
            return role, unit
        text = plain(title)
        parts = re.fullmatch(r"(.+?)(?: in)? (\w+)", text)
        if parts and parts[2] in UNITS and parts[1] in self.roles:
            return self.roles[parts[1]], UNITS[parts[2]]
        return self.roles.get(text), None


STATIONS = Vocabulary(
    {
        "id": "id, station, station id, workstation, machine",
        "capacity": "capacity, slots",
        "closed": "closed",
        "buffer": "buffer",
    },
    required=("id",),
    keyed=("buffer",),
    dated=("closed",),
)
RESOURCES = Vocabulary(
    {"id": "id, resource, resource id", "kind": "kind, type", "stock": "stock, quantity, amount"},
    required=("id", "stock"),
)
LINE = Vocabulary(
    {"format": "format", "name": "name", "horizon": "horizon"}, required=(), dated=("horizon",)
)
SCHEDULE = Vocabulary(
    {"id": "id, task", "name": "name", "station": "station", "start": "start", "end": "end"}
    | {"missed_deadline": "missed deadline"},
    required=("id", "station", "start", "end"),
    dated=("start", "end"),
)
