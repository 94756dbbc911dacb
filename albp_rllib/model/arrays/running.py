"""Running tasks that depend on each other: those of one load, and those that overlap."""

from graphlib import TopologicalSorter

from albp_rllib.model.arrays.shifts import Shifts
from albp_rllib.model.arrays.task_table import TaskTable
from albp_rllib.model.arrays.transfers import least_end_after, work_after_transfer
from albp_rllib.model.fields import from_milli, to_milli
from albp_rllib.model.limits import NEVER
from albp_rllib.model.lines.hours import ALWAYS, OpenHours
from albp_rllib.model.states.situation import Ending, Situation


class RunningWork:
    """The times of running tasks, which follow from the state alone; in thousandths, by task."""

    def __init__(self, table: TaskTable, state: Situation, shifts: Shifts) -> None:
        self._table, self._state, self._shifts = table, state, shifts
        self._runs = {table.task_index[name]: run for name, run in state.running.items()}

    def until_first_transfer(self) -> dict[int, int]:
        """The time from now until each task's first transfer lot is done.

        For one that is done already, it is minus the work since then.
        """
        times = {}
        for task, run in self._runs.items():
            rest = work_after_transfer(self._table.line.tasks[task], run.station)
            work = to_milli(run.remaining) - rest
            times[task] = self._after(task, work) - to_milli(self._state.now) if work > 0 else work
        return times

    def ends(self) -> dict[int, int]:
        """The end of each running task, with any wait for its load or its predecessors' pieces.

        The tasks of a load end together. Those with no work left or no end are left out.
        """
        line, runs = self._table.line, self._runs
        ends = {j: self._after(j, to_milli(run.remaining)) for j, run in runs.items()}
        ends = {j: end for j, end in ends.items() if runs[j].remaining and end < NEVER}
        loads = {station.id: 0 for station in line.stations if station.batch}
        for j in (j for j in ends if runs[j].station in loads):
            loads[runs[j].station] = max(loads[runs[j].station], ends[j])
        endings = self._state.endings
        in_turn = TopologicalSorter({j: self._table.predecessors[j] for j in ends}).static_order()
        for j in (j for j in in_turn if j in ends):
            task, station = line.tasks[j], runs[j].station
            for before in (line.tasks[i] for i in self._table.predecessors[j]):
                if before.passes_on_to(task) and (ending := endings.get(before.id)):
                    ends[j] = max(ends[j], least_end_after(line, before, ending, task, station))
            ends[j] = loads.get(station, ends[j])
            endings[task.id] = Ending(station, from_milli(ends[j]))
        return ends

    def _after(self, task: int, work: int) -> int:
        resumed = to_milli(self._state.resumes_at(self._runs[task]))
        return self._hours(task).after_working(resumed, work)

    def _hours(self, task: int) -> OpenHours:
        shifts, station = self._shifts, self._table.station_index[self._runs[task].station]
        return shifts.hours[shifts.calendar(task, station)] if shifts.pausable[task] else ALWAYS
