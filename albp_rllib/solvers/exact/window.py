"""Large neighbourhood search: a time window of a long plan as a small problem for CP-SAT."""

from collections import Counter

import numpy as np

from albp_rllib.engine.random_state import state_in_plan
from albp_rllib.model.fields import from_milli, to_milli
from albp_rllib.model.lines.expansion import ExpandedLine, ExpandedOrder, ExpandedResource
from albp_rllib.model.problem import UNABLE, Problem
from albp_rllib.model.states.state import State
from albp_rllib.model.timing.builder import build, in_order_of
from albp_rllib.model.timing.plans import Plan, costs_of, timed
from albp_rllib.solvers.exact.model import ExactModel
from albp_rllib.solvers.exact.search import CpSat, CpSatResult


class Window:
    """The plant as it stands when the first of the `freed` tasks starts, with only those to plan.

    What follows the window is taken to move with it. So an order is due as much sooner as it has
    left to do afterwards, and the window's end costs what the later late orders do. That is only
    an estimate: the serial builder puts the whole plan together again, and gives its real cost.
    """

    def __init__(self, problem: Problem, plan: Plan, freed: list[int]) -> None:
        self._whole, self._plan = problem, plan
        self._now, is_freed = int(plan.start[freed].min()), np.zeros(len(problem.done), bool)
        is_freed[freed] = True
        has_begun = ~problem.done & ((plan.start < self._now) | (problem.running_on != UNABLE))
        # The ancestors are milestones that start at the same moment as their successors.
        self._is_freed = is_freed = problem.with_ancestors(is_freed | has_begun) & ~has_begun
        self._is_later = ~(problem.done | has_begun | is_freed)
        has_ended = has_begun & (plan.end <= self._now)
        self._is_gone = has_ended | problem.done
        tasks, names = problem.expanded.tasks, self._numbers()
        parts = [names[name] for task in np.flatnonzero(is_freed) for name in tasks[task].after]
        is_kept = is_freed | (has_begun & ~has_ended)
        is_kept[parts] = True
        self._kept = np.flatnonzero(is_kept)
        state = self._state(has_ended, has_begun & ~has_ended, is_kept)
        self.problem = Problem.of(problem.line, state, expanded=self._line(is_kept))

    def improve(self, search: CpSat) -> CpSatResult:
        """The whole plan with the window as CP-SAT leaves it. It may cost more than before."""
        part, whole, plan, kept = self.problem, self._whole, self._plan, self._kept
        starts = (plan.start[kept].clip(min=self._now) * whole.tick // part.tick) * ~part.done
        crews = [
            _renumbered(whole, task, plan.crew[task], part, in_part)
            for in_part, task in enumerate(kept.tolist())
        ]
        stations = np.where(part.done, UNABLE, plan.station[kept])
        hint = timed(part, stations, starts, np.array(crews, np.int64))

        def model(unrolled: int, stop: float) -> ExactModel:
            exact = ExactModel(part, unrolled=unrolled, stop=stop)
            exact.hint(hint)
            return exact

        result = search.settle(part, model, hint) if part.order else CpSatResult(None, 0, True)
        if result.plan is None:
            return CpSatResult(None, 0, result.proven)
        start, station, moved = plan.start * whole.tick, plan.station.copy(), self._is_freed[kept]
        start[kept[moved]] = result.plan.start[moved] * part.tick
        station[kept[moved]] = result.plan.station[moved]
        order, crew = in_order_of(whole, self._is_later, start), plan.crew * ~self._is_later
        for index in np.flatnonzero(moved).tolist():
            crew[kept[index]] = _renumbered(
                part, index, result.plan.crew[index], whole, kept[index]
            )
        # A later load may have the start that a load of the window has now.
        loads = 2 * start + self._is_later
        return CpSatResult(build(whole, order, station, crews=crew, loads=loads), 0, result.proven)

    def _numbers(self) -> dict[str, int]:
        return {task.id: number for number, task in enumerate(self._whole.expanded.tasks)}

    def _state(self, has_ended: np.ndarray, runs: np.ndarray, is_kept: np.ndarray) -> State:
        whole, before = self._whole, self._whole.state
        state = state_in_plan(whole, self._plan, self._now, has_ended, runs, listed=is_kept)
        kept = {whole.expanded.tasks[task].id for task in self._kept}
        done = [entry for entry in before.done if getattr(entry, "id", entry) in kept]
        worked = self._plan.station[(has_ended | runs) & (self._plan.end > self._plan.start)]
        changed = {whole.expanded.stations[station].id for station in np.unique(worked)}
        carried = {
            "done": [*done, *state.done],
            "down": before.down,
            "families": before.families | state.families,
            "changeovers": [entry for entry in before.changeovers if entry.station not in changed],
        }
        return state.model_copy(update=carried)

    def _line(self, is_kept: np.ndarray) -> ExpandedLine:
        whole, line = self._whole, self._whole.expanded
        orders, place_of, end_price = self._orders()
        tasks = [
            line.tasks[task]._replace(
                after=line.tasks[task].after if self._is_freed[task] else [],
                order=None if self._is_gone[task] else place_of.get(int(whole.goal.order[task])),
            )
            for task in self._kept
        ]
        objective = line.objective.model_copy(update={"makespan": end_price})
        resources = self._resources(self._is_gone & ~is_kept)
        return line._replace(tasks=tasks, orders=orders, objective=objective, resources=resources)

    def _orders(self) -> tuple[list[ExpandedOrder], dict[int, int], float]:
        """The window's orders, their places by their numbers in the whole, and its end's price."""
        whole, plan, line = self._whole, self._plan, self._whole.expanded
        ends = costs_of(whole, plan.end[None], plan.setup[None]).order_end[0]
        inside = [int(n) for n in np.unique(whole.goal.order[self._is_freed]) if n >= 0]
        orders = []
        for number in inside:
            order = line.orders[number]
            left = ends[number] - plan.end[self._is_freed & (whole.goal.order == number)].max()
            due = None if order.due is None else round(order.due - whole.to_time(left), 3)
            orders.append(order._replace(due=due))
        later = {*np.unique(whole.goal.order[self._is_later]).tolist()} - {*inside, -1}
        late = sum(line.orders[n].weight for n in later if ends[n] > whole.goal.due[n])
        price = round(line.objective.makespan + line.objective.tardiness * late, 3)
        return orders, {number: place for place, number in enumerate(inside)}, price

    def _resources(self, is_left_out: np.ndarray) -> list[ExpandedResource]:
        """The stocks, less what the ended tasks that are left out have consumed."""
        line, used = self._whole.expanded, Counter[str]()
        for task in np.flatnonzero(is_left_out):
            used.update({name: to_milli(need) for name, need in line.tasks[task].needs.items()})
        return [
            resource
            if resource.kind == "reusable"
            else resource._replace(stock=from_milli(to_milli(resource.stock) - used[resource.id]))
            for resource in line.resources
        ]


def _renumbered(source: Problem, task: int, crew: int, target: Problem, same_task: int) -> int:
    """The crew's number in `target`, as each problem orders a task's candidates differently."""
    return target.crews.numbered(same_task, source.crews.named(task, crew))
