"""Who could fill the skills that each task needs.

A crew is a bit mask, with a bit for each candidate of its task's `Demand`.
"""

from collections import Counter
from typing import NamedTuple

import numpy as np

from albp_rllib.model.arrays.amounts import Amounts
from albp_rllib.model.arrays.ticks import NONE, Integers
from albp_rllib.model.fields import MILLI
from albp_rllib.model.lines.expansion import ExpandedLine
from albp_rllib.model.lines.skills import Crew, crew_for, members_of
from albp_rllib.model.states.situation import Situation


class Candidate(NamedTuple):
    """One unit of a resource. Amounts are in the resource's own steps, as in `Problem.need`."""

    resource: int
    amount: int
    needed: int
    """The amount of the resource that must be free to choose it. That includes the task's direct
    need and the resource's earlier candidates."""


class Demand(NamedTuple):
    """The skills that a task needs, and the candidates who could fill them."""

    skills: dict[str, int]
    candidates: list[Candidate]
    """Sorted so that those whom other work needs least come first."""
    able: list[int]
    """For each skill, the bits of the candidates that have it."""

    def members(self, crew: int) -> Counter[int]:
        return Counter(
            member.resource for bit, member in enumerate(self.candidates) if crew >> bit & 1
        )

    def crew_of(self, members: Counter[int]) -> int:
        """The bit mask of these members. Those who are not candidates are left out."""
        left, crew = members.copy(), 0
        for bit, candidate in enumerate(self.candidates):
            crew |= (left[candidate.resource] > 0) << bit
            left[candidate.resource] -= 1
        return crew

    @property
    def everyone(self) -> int:
        return (1 << len(self.candidates)) - 1


class Crews(NamedTuple):
    """Each task's demand for skills. A running task has none: its crew counts among its needs."""

    demand: Integers  # [tasks]: a place in `demands`, or NONE
    demands: list[Demand]
    skills_of: dict[str, list[str]]  # by the id of each resource

    @classmethod
    def of(
        cls, line: ExpandedLine, state: Situation, amounts: Amounts, duration: Integers
    ) -> "Crews":
        demand, demands = np.full(len(line.tasks), NONE), list[Demand]()
        if "resource.skills" not in line.keys:
            return cls(demand, [], {})
        skilled, known = _least_needed_first(line, amounts, duration), dict[object, int]()
        for j, task in enumerate(line.tasks):
            if task.skills and task.id not in state.done and task.id not in state.running:
                key = frozenset(task.skills.items()), amounts.need[j, skilled].tobytes()
                if key not in known:
                    known[key] = len(demands)
                    demands.append(_demand(line, task.skills, skilled, amounts, amounts.need[j]))
                demand[j] = known[key]
        return cls(demand, demands, {resource.id: resource.skills for resource in line.resources})

    def of_task(self, task: int) -> Demand | None:
        return None if self.demand[task] == NONE else self.demands[self.demand[task]]

    def named(self, task: int, crew: int) -> Crew | None:
        """The crew as a document has it. None if it does not fill the task's skills."""
        if (demand := self.of_task(task)) is None:
            return None
        names = list(self.skills_of)
        units = {names[resource]: count for resource, count in demand.members(int(crew)).items()}
        return crew_for(demand.skills, units, self.skills_of)

    def numbered(self, task: int, crew: Crew | None) -> int:
        """The crew that a document names, or 0 if it does not fill the task's skills."""
        if not crew or (demand := self.of_task(task)) is None:
            return 0
        members = members_of(crew)
        number = demand.crew_of(Counter({r: members[n] for r, n in enumerate(self.skills_of)}))
        return number if self.named(task, number) else 0

    @property
    def cannot_be_filled(self) -> np.ndarray:
        """[tasks]: whether even all candidates together cannot fill the task's skills."""
        first = dict(zip(self.demand.tolist(), range(len(self.demand)), strict=True))
        lacking = [
            n for n, demand in enumerate(self.demands) if not self.named(first[n], demand.everyone)
        ]
        return np.isin(self.demand, lacking)


def _least_needed_first(line: ExpandedLine, amounts: Amounts, duration: Integers) -> list[int]:
    """The resources with skills, sorted by their expected workload per unit."""
    work, wanted, units = duration.max(axis=1).clip(min=0), Counter[str](), Counter[str]()
    for task, time in zip(line.tasks, work.tolist(), strict=True):
        wanted.update({skill: count * time for skill, count in task.skills.items()})
    skilled = {r: person for r, person in enumerate(line.resources) if person.skills}
    for person in skilled.values():
        units.update(dict.fromkeys(person.skills, int(person.stock)))

    def load(resource: int) -> float:
        by_name = work.astype(float) @ amounts.need[:, resource] / max(1, amounts.stock[resource])
        skills = sorted(set(skilled[resource].skills))
        return by_name + sum(wanted[skill] / max(1, units[skill]) for skill in skills)

    return sorted(skilled, key=load)


def _demand(
    line: ExpandedLine, skills: dict[str, int], skilled: list[int], amounts: Amounts, need: Integers
) -> Demand:
    candidates = []
    for r in skilled:
        amount, direct_need = MILLI // int(amounts.unit[r]), int(need[r])
        useful = sum(skills.get(skill, 0) for skill in set(line.resources[r].skills))
        count = min(useful, (int(amounts.stock[r]) - direct_need) // amount)
        candidates += [Candidate(r, amount, direct_need + n * amount) for n in range(1, count + 1)]
    skills_held = [line.resources[candidate.resource].skills for candidate in candidates]
    able = [
        sum(1 << bit for bit, held in enumerate(skills_held) if skill in held) for skill in skills
    ]
    return Demand(skills, candidates, able)
