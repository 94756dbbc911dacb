"""The constraints that the event engine lacks. Lines with them run on the dispatcher."""

from albp_rllib.model.errors import InputError
from albp_rllib.model.expansion import ExpandedLine
from albp_rllib.model.keys import in_words

UNSUPPORTED = frozenset(
    {"resource.skills", "resource.staffing", "setup.never", "station.batch", "task.transfer"}
)


def suits_event_engine(line: ExpandedLine) -> bool:
    return line.keys.isdisjoint(UNSUPPORTED)


def require_event_engine(line: ExpandedLine, who: str, fix: str) -> None:
    if beyond := line.keys & UNSUPPORTED:
        raise InputError(f"{who} cannot take {in_words(beyond)}; {fix}", f"line {line.name!r}")


def require_for_general_policy(line: ExpandedLine) -> None:
    require_event_engine(line, "a general policy", "train policy=plant, or use shipped-plant")
