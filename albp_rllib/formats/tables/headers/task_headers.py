"""What a header of the tasks means: by the user's choice, as a whole title, or word by word."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

from albp_rllib.formats.choices import BALANCING_ROLES, NO_CHOICES, Choices, named
from albp_rllib.formats.tables.headers.vocabulary import (
    LONGEST_TITLE,
    UNITS,
    WITH_NOTE,
    Column,
    Vocabulary,
)
from albp_rllib.formats.words import phrases, plain, titles, tokens
from albp_rllib.model.dates import SECONDS
from albp_rllib.model.errors import InputError

CHOSEN, TITLE, STANDARD, WORDS, DOUBTFUL = range(-1, 4)
"""The ranks of a column, best first. A doubtful one counts only if its cells bear it out."""
LINKS = ("after", "before")
BALANCING_COLUMNS = {"machine": "kind of machine"}
"""In a balance, a machine is not the station that does the task."""
OUTLINE = ("outline_level", "wbs", "summary")

_SUBJECTS = ("job", "part", "step", "task")
_TOPICS = (
    *("count", "sam", *OUTLINE, *LINKS, "earlier", "later", "machine", "station", "time", "task"),
    *("job", "part", "step", "id", "number", "name", "standard", "measured", "alternative"),
    *("kind", "level", "piece", "total", "filler", *SECONDS),
)
_NAMING = {*_SUBJECTS, "id", "number", "name"}
_LONGEST_PHRASE = 6
_EITHER_WAY = re.compile(r"(tasks?|operations?|ops?|activit\w+|steps?) (before|after)|following")
"""Headers that may mean predecessors or successors. The cells cannot tell which."""


@dataclass(frozen=True)
class TaskVocabulary(Vocabulary):
    choices: Choices = NO_CHOICES

    def choosing(self, choices: Choices) -> "TaskVocabulary":
        roles = [role for role, _ in choices.columns if role in BALANCING_ROLES]
        if roles and not choices.balancing:
            raise InputError(
                f"--column {roles[0]}=: only `albp balance` keeps to that restriction; use "
                "--ignore to plan without it"
            )
        dated = (*self.dated, "soft due")
        return replace(self, choices=choices, dated=dated)

    def column(self, position: int, title: str) -> Column | None:
        if not 0 < len(title) <= LONGEST_TITLE:
            return None
        if chosen := self.chosen(position, title):
            return chosen[0]
        worded = _by_words(title)
        if column := super().column(position, title):
            unit = column.unit or (worded.unit if worded and not column.key else None)
            return column._replace(unit=unit, subject=worded and worded.subject)
        return worded and worded._replace(position=position)

    def chosen(self, position: int, title: str) -> list[Column]:
        """The roles that the user gave this header. One column may be both the id and the name."""
        # The name of a model, such as S or H, is no unit unless it stands in brackets.
        unit = unit_in(title) if WITH_NOTE.fullmatch(title) else None
        models = (model for model in self.choices.models if named(title, [model]))
        columns = [Column(position, title, "duration", model, unit, CHOSEN) for model in models]
        renamed = BALANCING_COLUMNS if self.choices.balancing else {"station": "machine"}
        for choice, header in self.choices.columns:
            if named(title, [header]):
                role, _, key = choice.partition(":")
                if role == "needs" or (role == "duration" and self._has_several_durations):
                    key = key or title
                role = "soft due" if role == "due" else renamed.get(role, role)
                columns.append(Column(position, title, role, key or None, unit_in(title), CHOSEN))
        return columns

    @property
    def _has_several_durations(self) -> bool:
        return len(self.choices.headers("duration")) > 1 and not self.choices.headers("machine")

    def missing(self, columns: list[Column]) -> list[str]:
        names_tasks = any(column.role in ("job", "step", "wbs") for column in columns)
        has_jobs = any("job" in (column.role, column.subject) for column in columns)
        has_machines = any(c.role == "machine" and c.rank < DOUBTFUL for c in columns)
        # The machines of a routing may have their times with them.
        is_implied = {"id": names_tasks, "duration": has_jobs and has_machines}
        return [role for role in super().missing(columns) if not is_implied[role]]


def unit_in(text: str) -> str | None:
    """The unit in a header such as Time (s) or time_min, or in a cell such as [sec/pc]."""
    noted = WITH_NOTE.fullmatch(text)
    topics = topics_of(noted[2] if noted else text)[0 if noted else 1 :] or topics_of(text)
    units = [topic for topic in topics if topic in SECONDS]
    return units[0] if len(units) == 1 else None


def is_unit(cell: str) -> bool:
    topics = set(topics_of(cell))
    return bool(topics & {*SECONDS}) and topics <= {*SECONDS, "piece", "filler"}


@lru_cache(4096)
def topics_of(text: str) -> tuple[str | None, ...]:
    """For each word or phrase: its topic, "digit", or None if it is not known."""
    known, rest, topics = phrases(*_TOPICS), tokens(text[:LONGEST_TITLE]), list[str | None]()
    if len(rest) == 1 and rest[0] in UNITS:
        return (UNITS[rest[0]],)
    while rest:
        size = next((n for n in range(_LONGEST_PHRASE, 0, -1) if rest[:n] in known), 0)
        if size:
            topics.append(known[rest[:size]])
        else:
            topics += ["digit"] if rest[0].isdigit() else _compound(rest[0])
        rest = rest[size or 1 :]
    return tuple(topics)


def _compound(word: str) -> list[str | None]:
    """The topics of two words that are written as one, as in Vorgangsnummer and taskid."""
    known = phrases(*_TOPICS)
    for cut in range(2, len(word) - 1):
        topics = [known.get((part,)) for part in (word[:cut], word[cut:])]
        if all(topics) and "filler" not in topics:
            return topics
    return [None]


@lru_cache(4096)
def _by_words(title: str) -> Column | None:
    """The column that a header means, if every word of it or of its brackets is known."""
    noted = WITH_NOTE.fullmatch(title)
    # A lone letter is the name of a task or a model rather than a unit.
    if _EITHER_WAY.fullmatch(plain(title)) or (len(title) == 1 and title.isascii()):
        return None
    for text in noted.groups() if noted else [title]:
        topics = [topic for topic in topics_of(text) if topic != "filler"]
        if topics and None not in topics and (meaning := _meaning(topics)):
            subject = next((topic for topic in _SUBJECTS if topic in topics), None)
            unit = unit_in(title) or ("minutes" if plain(text) in ("sam", "smv") else None)
            is_time = meaning[0] == "duration"
            return Column(
                0, title, meaning[0], None, unit if is_time else None, meaning[1], subject
            )
        if topics and topics != [None]:
            break
    return None


def _meaning(topics: list[str | None]) -> tuple[str, int] | None:
    topic_set = set(topics)
    if topic_set & {"time", "sam"} or topic_set - {"standard", "piece"} <= {*SECONDS}:
        return _duration(topics)
    if topic_set - _NAMING - {"digit"} in ({"after"}, {"after", "earlier"}):
        return "after", WORDS
    for topic, meaning in _ALONE.items():
        if topic_set - _NAMING - {"digit"} == {topic}:
            return meaning
    if "machine" in topic_set and topic_set <= {
        "machine",
        "alternative",
        "digit",
        "id",
        "number",
        "name",
    }:
        return "machine", WORDS
    if "station" in topic_set and topic_set <= {"station", "id", "number", "name"}:
        return "machine", DOUBTFUL
    if topic_set <= _NAMING:
        if "name" in topic_set:
            return "name", WORDS
        return "id" if topic_set & {"id", "number"} else "id or name", WORDS
    return None


_ALONE = {
    "before": ("before", WORDS),
    "earlier": ("after", DOUBTFUL),
    "later": ("before", DOUBTFUL),
    "level": ("outline_level", DOUBTFUL),
    **{role: (role, WORDS) for role in OUTLINE},
}


def _duration(topics: list[str | None]) -> tuple[str, int] | None:
    topic_set = set(topics)
    allowed = {"time", "sam", "standard", "measured", "piece", "machine", "alternative", "digit"}
    # Min time is a minimum time, not one in minutes.
    unit_leads = topics[0] in SECONDS and "time" in topic_set
    if (
        topic_set - allowed - {*SECONDS, *_SUBJECTS}
        or unit_leads
        or topic_set <= {"standard", "piece"}
    ):
        return None
    if topic_set & {"alternative", "digit", "machine", "measured"} or not topic_set & {
        "time",
        "sam",
    }:
        return "duration", STANDARD if "standard" in topic_set else DOUBTFUL
    return "duration", STANDARD if topic_set & {"sam", "standard"} else WORDS


def _task_titles() -> dict[str, str]:
    roles = ("id", "id or name", "name", "duration", "after", "release", "deadline", "needs")
    by_role = {role: titles(role) for role in roles}
    by_role["id"] += [f"{a} {b}" for a in titles("numbered") for b in titles("id")] + ["taskid"]
    by_role["id or name"] += titles("numbered")
    return {role: ", ".join(names) for role, names in by_role.items()}


TASKS = TaskVocabulary(
    _task_titles(),
    required=("id", "duration"),
    keyed=("duration", "needs"),
    dated=("release", "deadline"),
)
