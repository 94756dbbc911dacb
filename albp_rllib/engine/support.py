"""The constraints that the event engine lacks. Lines with them run on the dispatcher."""

from albp_rllib.model.errors import InputError
from albp_rllib.model.keys import in_words
from albp_rllib.model.lines.expansion import ExpandedLine

UNSUPPORTED = frozenset(
    {"resource.skills", "resource.staffing", "setup.never", "station.batch", "task.transfer"}
)


def suits_event_engine(line: ExpandedLine) -> bool:
    return line.keys.isdisjoint(UNSUPPORTED)


def require_for_general_policy(line: ExpandedLine) -> None:
    if beyond := line.keys & UNSUPPORTED:
        fault = f"a general policy cannot take {in_words(beyond)}"
        raise InputError(
            f"{fault}; train policy=plant, or use shipped-plant", f"line {line.name!r}"
        )
