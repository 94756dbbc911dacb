"""What the tasks of a disturbed shift leave free of slots, buffers, crews and stock."""

from albp_rllib.model.problem import Integers, Problem


class Room:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.slots, self._buffers = problem.capacity.copy(), problem.buffer.copy()
        self._free = problem.stock.copy()
        self._to_come = sorted(problem.deliveries, reverse=True)

    def deliver(self, now: int) -> None:
        while self._to_come and self._to_come[-1].time <= now:
            _, resource, amount = self._to_come.pop()
            self._free[resource] += amount

    def fits(self, task: int, station: int, set_aside: Integers | int = 0) -> bool:
        """`set_aside` is how much of each resource the task must leave for others."""
        problem, need = self._problem, self._problem.need[task]
        if not problem.duration[task, station]:
            need = need * ~problem.reusable
        elif not self.slots[station] or (need > self._buffers[station]).any():
            return False
        return not ((need > 0) & (need + set_aside > self._free)).any()

    def take(self, task: int, station: int) -> None:
        self._hold(task, station, 1)
        self._free -= self._problem.need[task] * ~self._problem.reusable

    def give_back(self, task: int, station: int, is_done: bool) -> None:
        """A task that was interrupted has consumed nothing."""
        self._hold(task, station, -1)
        if not is_done:
            self._free += self._problem.need[task] * ~self._problem.reusable

    def _hold(self, task: int, station: int, count: int) -> None:
        if self._problem.duration[task, station]:
            need = count * self._problem.need[task]
            self.slots[station] -= count
            self._buffers[station] -= need
            self._free -= need * self._problem.reusable
