"""The words that head the columns of each kind of table."""

import re
import unicodedata
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

UNITS = {
    word: unit
    for unit, words in {
        "seconds": "s sec secs second seconds sek",
        "minutes": "min mins minute minutes",
        "hours": "h hr hrs hour hours",
        "days": "d day days",
    }.items()
    for word in words.split()
}
WITH_NOTE = re.compile(r"(.*?)[(\[]([^()\[\]]*)[)\]]\s*")
_LONGEST_TITLE = 300


class Column(NamedTuple):
    position: int
    title: str
    role: str
    key: str | None = None
    """The station or resource in a title such as duration:w1."""
    unit: str | None = None

    @property
    def note(self) -> str | None:
        """What stands in brackets after the column's word, such as the s of Time (s)."""
        noted = WITH_NOTE.fullmatch(self.title.partition(":")[0] if self.key else self.title)
        return noted[2] if noted else None


@dataclass(frozen=True)
class Vocabulary:
    titles: dict[str, str]
    """For each role, its titles apart by commas."""
    required: tuple[str, ...]
    keyed: tuple[str, ...] = ()
    dated: tuple[str, ...] = ()
    """The roles whose cells may be dates."""

    def extended(
        self, titles: dict[str, str], keyed: tuple[str, ...] = (), dated: tuple[str, ...] = ()
    ) -> "Vocabulary":
        more = self.titles | titles
        return replace(self, titles=more, keyed=self.keyed + keyed, dated=self.dated + dated)

    def without(self, *roles: str) -> "Vocabulary":
        return replace(self, titles={r: t for r, t in self.titles.items() if r not in roles})

    @cached_property
    def roles(self) -> dict[str, str]:
        return {t: role for role, titles in self.titles.items() for t in titles.split(", ")}

    def column(self, position: int, title: str) -> Column | None:
        if not 0 < len(title) <= _LONGEST_TITLE:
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
        # Weight (kg) is not what lateness costs.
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
        words = plain(title)
        parts = re.fullmatch(r"(.+?)(?: in)? (\w+)", words)
        if parts and parts[2] in UNITS and parts[1] in self.roles:
            return self.roles[parts[1]], UNITS[parts[2]]
        return self.roles.get(words), None


def plain(title: str) -> str:
    """In lower case, without accents or punctuation: "Task_No." and "TaskNo" become "task no"."""
    title = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z]|ID\b)", " ", title)
    letters = unicodedata.normalize("NFKD", title.casefold().replace("#", " no "))
    return " ".join(re.findall(r"[^\W_]+", re.sub("[\u0300-\u036f]", "", letters)))


_NUMBERED = ("task", "operation", "op", "activity", "element", "step", "job")
_ID_WORDS = ("id", "no", "nr", "number", "code")
_TASK_ID = ", ".join([*_ID_WORDS, *(f"{a} {b}" for a in _NUMBERED for b in _ID_WORDS), "taskid"])

TASKS = Vocabulary(
    {
        "id": _TASK_ID,
        "id or name": ", ".join(
            [*_NUMBERED, "tasks, work element, vorgang, aufgabe, tache, tarea"]
        ),
        "name": "name, description, desc, task name, task description, operation name, "
        "operation description, activity name, activity description, element description, "
        "beschreibung, bezeichnung, descripcion, nom, nombre",
        "duration": "duration, time, task time, task duration, processing time, process time, "
        "operation time, element time, activity time, standard time, std time, performance time, "
        "dauer, zeit, duree, temps, duracion, tiempo",
        "after": "after, predecessors, predecessor, immediate predecessors, immediate predecessor, "
        "pred, preds, precedence, preceded by, preceding tasks, preceding task, depends on, "
        "dependencies, must follow, vorganger, predecesseurs, predecesores, predecesoras",
        "release": "release, release time, release date, earliest start",
        "deadline": "deadline, due, due time, due date",
        "needs": "needs, need",
    },
    required=("id", "duration"),
    keyed=("duration", "needs"),
    dated=("release", "deadline"),
)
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
    {"id": "id, task", "name": "name", "station": "station", "start": "start", "end": "end"},
    required=("id", "station", "start", "end"),
    dated=("start", "end"),
)
