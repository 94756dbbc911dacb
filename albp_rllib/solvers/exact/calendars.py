"""Calendars for CP-SAT: the starts and ends that they allow, and open time as an expression."""

from bisect import bisect_left, bisect_right
from functools import partial
from itertools import accumulate

from ortools.sat.python.cp_model import Domain, IntVar, LinearExpr

from albp_rllib.model.lines.hours import OpenHours, merged
from albp_rllib.solvers.exact.variables import Value, Variables


class Unrolled:
    """One calendar's closed spans, from now to the horizon. Weeks stop at `unrolled`."""

    def __init__(self, variables: Variables, hours: OpenHours, unrolled: int) -> None:
        now, end = variables.problem.now, variables.horizon + 1
        weekly = hours.closed_between(now, min(unrolled, end))
        self.spans = merged([*weekly, *OpenHours(closed=hours.closed).closed_between(now, end)])
        self._variables = variables
        self._closes = [closes for closes, _ in self.spans]
        self._opens = [opens for _, opens in self.spans]
        self._closed_before = [0, *accumulate(opens - closes for closes, opens in self.spans)]
        self._starts: dict[int, Domain] = {}
        self._clocks: dict[tuple[int, str], IntVar] = {}

    def starts(self, length: int) -> Domain:
        """The moments from which it stays open for that long."""
        if length not in self._starts:
            clashes = [[closes - length + 1, opens - 1] for closes, opens in self.spans]
            self._starts[length] = Domain.from_intervals(clashes).complement()
        return self._starts[length]

    def ends(self) -> Domain:
        """The moments just before which it was open."""
        return self.starts(1).addition_with(Domain(1, 1))

    def open_before(self, time: int) -> int:
        """The time less the closed time before it, so that differences are open time."""
        passed = bisect_right(self._opens, time)
        time = min(time, self._closes[passed]) if passed < len(self.spans) else time
        return time - self._closed_before[passed]

    def after_working(self, start: int, work: int) -> int:
        target = self.open_before(start) + work
        passed = bisect_left(self._closes, target, key=self.open_before)
        return max(start, target + self._closed_before[passed])

    def at_start(self, task: int) -> LinearExpr:
        """`open_before` of the task's start, wherever this calendar allows that start."""
        return self.at(task, "start", self._variables.start[task], lambda plan: plan.start[task])

    def at_end(self, task: int) -> LinearExpr:
        """`open_before` of the end of the task's work."""
        value = partial(self._variables.work_end_in, task=task)
        return self.at(task, "end", self._variables.work_end[task], value)

    def at(self, task: int, moment: str, time: LinearExpr, value: Value) -> LinearExpr:
        """`open_before` of any moment of the task, given its name, variable and value in a plan."""
        variables, (earliest, latest) = self._variables, self._variables.window[task]
        first, last = bisect_right(self._opens, earliest), bisect_right(self._opens, latest)
        if first >= last:
            return time - self._closed_before[first]
        if (task, moment) not in self._clocks:
            passed = [self._passed(time, value, opens) for opens in self._opens[first:last]]
            lengths = [opens - closes for closes, opens in self.spans[first:last]]
            clock = self._clocks[task, moment] = variables.integer(
                self.open_before(earliest),
                latest - self._closed_before[first],
                lambda plan: (
                    value(plan) - self._closed_before[bisect_right(self._opens, value(plan))]
                ),
            )
            closed = self._closed_before[first] + LinearExpr.weighted_sum(passed, lengths)
            variables.model.add(clock == time - closed)
        return self._clocks[task, moment]

    def _passed(self, time: LinearExpr, value: Value, opens: int) -> IntVar:
        passed = self._variables.boolean(lambda plan: value(plan) >= opens)
        self._variables.model.add(time >= opens).only_enforce_if(passed)
        self._variables.model.add(time < opens).only_enforce_if(~passed)
        return passed
