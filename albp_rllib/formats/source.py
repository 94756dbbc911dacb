"""What a reader finds in a file."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from albp_rllib.model.errors import InputError
from albp_rllib.model.limits import size_faults
from albp_rllib.model.lines.details import Details

NO_HEADER = (
    "the rows have no header, so nothing says what their numbers are; add a first row that names "
    "the columns, such as id, duration and after"
)


@dataclass(frozen=True)
class Source:
    document: Any
    """An `albp-line` document, not validated yet."""
    has_stations: bool = True
    """False where the file lists only tasks, and the user says how many stations there are."""
    cycle_time: float | None = None
    any_order: bool = False
    """Whether the stations are workers, whose order along a paced line is free."""
    understanding: str | None = None
    """For tables, a summary of how they were read."""
    ignored: tuple[str, ...] = ()
    """The names in `--ignore` that matched a section of the file."""
    details: Details | None = None


def require_size(tasks: int, stations: int = 1, resources: int = 0) -> None:
    if faults := size_faults(tasks, stations, resources):
        raise InputError(faults)


def numbered_tasks(
    durations: Mapping[int, Any], arcs: Iterable[tuple[int, int]]
) -> list[dict[str, Any]]:
    """Tasks named by their numbers. An arc is (predecessor, successor)."""
    after: dict[int, dict[str, None]] = {number: {} for number in durations}
    for before, later in arcs:
        after[later][str(before)] = None
    return [
        {"id": str(number), "duration": duration, "after": list(after[number])}
        for number, duration in durations.items()
    ]
