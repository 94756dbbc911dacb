"""The variants of the paper's MDP. A bundle stores them, so that it plays as it was trained."""

from typing import Literal

from albp_rllib.model.fields import Document
from albp_rllib.model.keys import EXPANDED, NOTATION, VERSION_1, in_words
from albp_rllib.model.lines.expansion import ExpandedLine
from albp_rllib.model.problem import NEVER, Problem

ENCODER_VERSION = 1
UNDERSTOOD = VERSION_1 | NOTATION | EXPANDED | {"order.release", "order.deadline"}
"""The keys of a line that the paper's state and reward can account for."""


class Rules(Document):
    """The options of the MDP, which `conf/policy/paper.yaml` explains."""

    agents: Literal["multi", "central"]
    state: Literal["full", "paper"]
    clock: Literal["event", "tick"]
    check: Literal["conflict", "always"]
    shared: bool
    masking: bool

    @property
    def central(self) -> bool:
        return self.agents == "central"

    @property
    def needs_check(self) -> bool:
        return self.masking and not self.central

    def networks(self, stations: int) -> list[str]:
        """The name of each agent's network."""
        if self.central:
            return ["central"]
        return ["shared" if self.shared else f"station_{i}" for i in range(stations)]

    def observation_size(self, problem: Problem) -> int:
        stations, (tasks, resources) = len(problem.capacity), problem.need.shape
        published = stations * (1 + tasks * (1 + resources))
        return published + (self.state == "full") * (tasks + 1) + self.shared * stations


def refusal(line: ExpandedLine) -> str | None:
    """Why the paper's agents cannot schedule this line, if they cannot."""
    if not (beyond := line.keys - UNDERSTOOD):
        return None
    return f"policy=paper cannot schedule {in_words(beyond)}, which line {line.name!r} has"


def last_tick(problem: Problem) -> int:
    """Return the horizon or, if sooner, a tick long after a serial schedule would have ended."""
    calendar = list(problem.shifts.reopenings)
    calendar += [problem.now, *problem.release.tolist(), *problem.available.tolist()]
    one_by_one = int(problem.duration.max(axis=1).clip(0).sum())
    return min(int(problem.deadline.max()), max(t for t in calendar if t < NEVER) + 4 * one_by_one)
