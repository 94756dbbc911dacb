"""The repair as a walker of the search: its temperature, its moves and where it looks."""

import numpy as np

from albp_rllib.model.arrays.ticks import NONE, UNABLE
from albp_rllib.model.problem import Problem
from albp_rllib.model.timing.plans import Plan, costs_of
from albp_rllib.solvers.replanning.earlier import with_new_first
from albp_rllib.solvers.replanning.repair import moves
from albp_rllib.solvers.replanning.repair.annealing import IMPROVED
from albp_rllib.solvers.replanning.repair.repairer import Repairer, stability_of
from albp_rllib.solvers.search import list_moves
from albp_rllib.solvers.search.lists import facts_of, tick_price
from albp_rllib.solvers.search.race import Race
from albp_rllib.solvers.standing import best_of

WORK_PER_SLICE = 40_000
HEAT, HEAT_IN_CHANGES, COOLING = 0.03, 0.7, 0.1
"""The first temperature, per cost of a mean duration and of a change, and the share left last."""
END_WEIGHT = 0.2
"""The weight of the mean end of all tasks, which the energy adds to the cost."""
SYNCS = 8
"""How many times in a run a walker that is behind restarts from the best plan."""
RUSH_WEIGHT, RUSH_SHARE = 0.3, 0.7
"""The weight of the mean end of a rush order's tasks, and the share of the time it applies."""


class RepairWalker:
    def __init__(self, race: Race, start: Plan, rng: np.random.Generator) -> None:
        problem, self._race, self._syncs = race.problem, race, 1
        self._repairer, self._shares = Repairer(problem, rng), _shares(problem)
        self._walk, price = self._repairer.walk, tick_price(problem)
        self._hottest = max(
            HEAT * price * max(1.0, problem.shortest.mean()), HEAT_IN_CHANGES * self._walk["price"]
        )
        self._walk["overrun_weight"] = self._least_weight = price
        self._walk["usual_pull"] = END_WEIGHT * price / max(1, len(problem.order))
        self._repairer.state.tasks["pull"] = self._walk["usual_pull"]
        self._repairer.state.urgency[:] = (
            np.array([*problem.urgency, problem.goal.makespan_weight]) / price
        )
        self._adopt(start)

    def hurry(self, tasks: np.ndarray, weight: float) -> None:
        """Pull the marked tasks forward, even where that does not lower the cost by itself."""
        pull = weight * tick_price(self._race.problem) / max(1, tasks.sum())
        self._repairer.state.tasks["pull"][tasks] = max(pull, self._walk["usual_pull"])

    def advance(self) -> None:
        race, walk, state = self._race, self._walk, self._repairer.state
        is_due = race.progress * SYNCS > self._syncs
        self._syncs += is_due
        is_behind = race.standing < (walk["best_overrun"], walk["best_cost"])
        if is_due and is_behind:
            self._adopt(race.best_and_cost()[0])
        if not self._has_a_plan:
            race.spend(0, WORK_PER_SLICE)
            return
        walk["temperature"] = self._hottest * COOLING ** min(1.0, race.progress)
        if self._repairer.anneal(self._shares, WORK_PER_SLICE) == IMPROVED:
            race.offer(state.best)
        race.spend(int(walk["moves"]), int(walk["work"]))
        # Adaptive penalty: it rises while the walk is late, and else falls to allow late plans.
        is_late = walk["best_overrun"] or (state.plan.end > race.problem.deadline).any()
        is_late = is_late or len(state.pins)
        walk["overrun_weight"] = np.clip(
            walk["overrun_weight"] * (2 if is_late else 0.9), self._least_weight, 1e15
        )

    def _adopt(self, plan: Plan) -> None:
        adopted = self._repairer.adopt(plan)
        self._has_a_plan = adopted is not None
        if adopted:
            self._race.offer(adopted)


class RushWalker(RepairWalker):
    """A repair that starts with the new orders ahead of all else, and mends what they disturb.

    A walk from the cheapest start seldom gets there, as each step on the way costs more.
    """

    def __init__(self, race: Race, start: Plan, rng: np.random.Generator) -> None:
        problem = race.problem
        hurried = _new_and_late(problem, start)
        first = best_of(problem, with_new_first(problem)) if hurried.any() else None
        super().__init__(race, first or start, rng)
        self.hurry(hurried, RUSH_WEIGHT)
        self._is_alone = first is not None

    def advance(self) -> None:
        if self._is_alone:
            self._syncs = int(self._race.progress * SYNCS) + 1
            if self._race.progress > RUSH_SHARE:
                self._is_alone, self._syncs = False, 0
                self._repairer.state.tasks["pull"] = self._walk["usual_pull"]
        super().advance()


def _new_and_late(problem: Problem, plan: Plan) -> np.ndarray:
    """For each task, whether the earlier plan lacks it and its order is late."""
    stability, goal = stability_of(problem), problem.goal
    ends = costs_of(problem, plan.end[None], plan.setup[None]).order_end[0]
    is_new = (
        (stability.earlier_station == NONE)
        & (problem.running_on == UNABLE)
        & (problem.shortest > 0)
    )
    return is_new & np.append(ends > goal.due, False)[goal.order] & bool(stability.price)


def _shares(problem: Problem) -> np.ndarray:
    """The cumulative probabilities of the kinds of move."""
    tasks = facts_of(problem).tasks[~problem.done]
    has_choice = (tasks["end_option"] - tasks["first_option"] > 1).any()
    shares = np.zeros(moves.KINDS)
    shares[[moves.AHEAD, moves.BEHIND, moves.SOONER]] = 2, 2, 1
    shares[moves.RESTORE] = 0.7 * bool(len(stability_of(problem).compared))
    shares[[moves.ELSEWHERE, list_moves.SWAP]] = 2 * has_choice, 0.5
    shares[[list_moves.TASK, list_moves.LOT, list_moves.ORDER]] = 0.7, 0.4, 0.3
    shares[list_moves.FAMILY] = 0.3 * bool(problem.setups.tables)
    shares[list_moves.CREW] = 0.7 * bool(problem.crews.demands)
    shares[[list_moves.JOIN, list_moves.SPLIT]] = np.array([0.7, 0.3]) * problem.batches.exist
    shares[moves.POSTPONE] = 3
    return shares.cumsum() / shares.sum()
