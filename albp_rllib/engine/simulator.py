"""A batch of episodes of one problem. Envs, runners, rules and serving all use this simulator."""

import numpy as np

from albp_rllib.engine import transitions, turns
from albp_rllib.engine.episode import FINISHED, UNDER_WAY, Episodes, allocate, episode
from albp_rllib.engine.instance import Instance, build_instance
from albp_rllib.engine.waiting import next_event
from albp_rllib.model.kernels.jit import entry
from albp_rllib.model.problem import NEVER, Integers, Problem
from albp_rllib.model.timing.plans import Costs, Plan, costs_of


class Simulator:
    def __init__(
        self,
        problem: Problem,
        count: int = 1,
        priority: np.ndarray | None = None,
        shortlist: int = turns.SHORTLIST,
    ) -> None:
        self.problem = problem
        self.instance = build_instance(problem, priority)
        self._initial = allocate(self.instance, 1, shortlist)
        _begin(self.instance, self._initial, problem.now)
        self.reset(count)

    def reset(self, count: int) -> None:
        """Start `count` episodes from the problem's state."""
        self.episodes = Episodes(*(_repeated(array, count) for array in self._initial))
        self.clock = self.episodes.clock[:, 0]
        self._status = self.clock["status"]

    def snapshot(self, indices: Integers) -> Episodes:
        return Episodes(*(array.take(indices, axis=0) for array in self.episodes))

    def restore(self, indices: Integers, snapshot: Episodes) -> None:
        for array, saved in zip(self.episodes, snapshot, strict=True):
            array[indices] = saved

    def under_way(self) -> Integers:
        return (self._status == UNDER_WAY).nonzero()[0]

    def makespans(self) -> Integers:
        """Each episode's makespan in ticks; NEVER if it has not finished every task."""
        return np.where(self.clock["status"] == FINISHED, self.clock["makespan"], NEVER)

    def costs(self) -> Costs:
        """Each episode's costs. The total is NEVER if it has not finished every task."""
        costs = costs_of(self.problem, self.episodes.tasks["end"], self.episodes.tasks["setup"])
        costs.total[self.clock["status"] != FINISHED] = NEVER
        return costs

    def plan(self, index: int) -> Plan:
        tasks = self.episodes.tasks[index]
        times = (tasks[name].copy() for name in ("station", "start", "end", "setup"))
        return Plan._make([*times, np.zeros(len(tasks), np.int64)])

    def follow(self, plan: Plan, until: Integers) -> None:
        """Carry out a plan of this simulator in each episode, up to its time in `until`."""
        placed = np.flatnonzero(plan.station >= 0)
        milestones_first = np.where(plan.end == plan.start, self.problem.position, NEVER)
        in_order = placed[np.lexsort((milestones_first[placed], plan.start[placed]))]
        _follow(self.instance, self.episodes, plan, in_order, until)

    def start_turns(self, seeds: Integers) -> None:
        """Bring each episode to its first decision of `turns`; the seeds fix the turn order."""
        self.clock["random"] = seeds
        self.move(np.arange(len(self.clock)), np.full(len(self.clock), turns.START))

    def move(self, indices: Integers, choices: Integers) -> None:
        _move(self.instance, self.episodes, indices, choices)


def _repeated(array: np.ndarray, count: int) -> np.ndarray:
    # Copying records field by field is many times slower than copying their bytes.
    if count == 1 and array.dtype == np.int64:
        return array.copy()
    return array.view(np.int64).repeat(count, axis=0).view(array.dtype)


@entry
def _begin(instance: Instance, batch: Episodes, now: int) -> None:
    transitions.begin(instance, episode(batch, 0), now)


@entry
def _follow(
    instance: Instance, batch: Episodes, plan: Plan, order: Integers, until: Integers
) -> None:
    for index in range(len(until)):
        run = episode(batch, index)
        for task in order:
            time = min(plan.start[task], until[index])
            while run.clock[0].now < time:
                transitions.advance(instance, run, min(time, next_event(instance, run)))
            if time == until[index]:
                break
            if run.tasks[task].station < 0:
                transitions.start(instance, run, task, plan.station[task])


@entry
def _move(instance: Instance, batch: Episodes, indices: Integers, choices: Integers) -> None:
    for row in range(len(indices)):
        turns.move(instance, episode(batch, indices[row]), choices[row], False)
