"""Turns a line and a state with `actuals` or `stock` into a plain line and a plain state."""

from collections import Counter
from typing import Generic, NamedTuple, TypeVar

from albp_rllib.model.errors import InputError
from albp_rllib.model.keys import REPORTS
from albp_rllib.model.lines.expansion import ExpandedLine, ExpandedTask, expand
from albp_rllib.model.lines.line import Line
from albp_rllib.model.states.actuals import pieces, supplies
from albp_rllib.model.states.actuals.history import History
from albp_rllib.model.states.actuals.netting import Netting, net
from albp_rllib.model.states.actuals.notes import Notes
from albp_rllib.model.states.actuals.plain_tasks import as_it_happened, issued_to, resized
from albp_rllib.model.states.actuals.progress import Floor
from albp_rllib.model.states.actuals.reports import reports_of
from albp_rllib.model.states.actuals.running import RunningWork
from albp_rllib.model.states.actuals.task_ids import TaskIds
from albp_rllib.model.states.faults import date_faults
from albp_rllib.model.states.fields import Done, DoneTask, RunningTask, StateFields
from albp_rllib.model.states.situation import situation_of

Given = TypeVar("Given", bound=StateFields | None)


class Settled(NamedTuple, Generic[Given]):
    line: ExpandedLine
    """The line with each task's current units. A task that has none left stays, and is done."""
    state: Given
    """The state without `actuals` and `stock`."""
    notes: tuple[str, ...] = ()
    netting: Netting | None = None
    """Each lot's progress. None if the state was plain already."""


def settle(line: Line | ExpandedLine, state: Given) -> Settled[Given]:
    """Apply the state's actuals and stock counts. A plain state comes back as it is.

    Nothing that the actuals say is refused. The other keys are passed on for `state_faults`.
    """
    if state is None or not state.has_reports:
        return Settled(expand(line), state)
    if not isinstance(line, Line):
        raise TypeError("actuals and stock need the line's document, not its expansion")
    if faults := list(date_faults(line.clock, state)):
        raise InputError(faults, "state")
    settling = _Settling(line, state)
    plain = state.model_copy(update=settling.plain_keys())
    expanded = settling.plain_line(plain)
    notes = (*pieces.shortfalls(settling.netting), *settling.notes)
    return Settled(expanded, plain, notes, settling.netting)


class _Settling:
    def __init__(self, line: Line, state: StateFields) -> None:
        self._state, self._situation = state, situation_of(state, line.clock)
        self.notes, self._ids = Notes(line.clock), TaskIds(line)
        self._floor = Floor(state, reports_of(line, state, self._ids, self.notes))
        self.netting = net(line, self._ids, self._floor, state.stock)
        netted = expand(line, self.netting.lots)
        self._line = supplies.with_counted_tools(netted, state.stock, self.notes)
        self._consumables = {r.id for r in line.resources if r.kind == "consumable"}
        self._steps = {name: s for work in self.netting.work for name, s in work.steps.items()}
        self._whole = {task.id: task for task in self._line.tasks}
        self._tasks = {name: self._plain_task(name) for name in self._whole}
        unlisted = {k: r for k, r in self._floor.reports.items() if k not in self._floor.listed}
        self._history = History(self._line, unlisted, self._situation.now)
        pieces.note_counts(self.netting, set(self._floor.listed), self.notes)
        pieces.note_parts_from_stock(self.netting, set(state.stock), self.notes)
        self._history.note_contradictions(self.notes)
        supplies.note_idle_counts(self._line, self._ids.components, state.stock, self.notes)

    def plain_keys(self) -> dict[str, object]:
        state, steps = self._state, self._steps
        running = self._running()
        listed = set(state.done_ids)
        done = (n for n, s in steps.items() if s.status in ("done", "void") and n not in listed)
        busy = {run.station for run in running if run.id not in self._floor.listed}
        for changeover in (c for c in state.changeovers if c.station in busy):
            fault = f"changeover {changeover.station!r}: a task is reported as running there"
            self.notes.add("changeovers", f"{fault}, so the set-up is taken to be over")
        gone = {p.id for p in state.pinned if p.id not in steps and self._ids.place(p.id)}
        gone |= {p.id for p in state.pinned if p.id in steps and steps[p.id].status == "void"}
        for name in sorted(gone):
            self.notes.add("idle pins", f"pinned task {name!r} has no work left; remove its pin")
        return {
            "actuals": [],
            "stock": {},
            "done": [*state.done, *map(self._ending, done)],
            "running": running,
            "families": self._history.families | state.families,
            "changeovers": [c for c in state.changeovers if c.station not in busy],
            "pinned": [pin for pin in state.pinned if pin.id not in gone],
        }

    def plain_line(self, plain: StateFields) -> ExpandedLine:
        state, steps = situation_of(plain, self._line.clock), self._steps
        reported = {name for name, step in steps.items() if step.report or step.is_implied}
        # What has begun waits for nothing, even where netting now links it to an open lot.
        for name in reported & {*state.done, *state.running}:
            task = self._tasks[name]
            overlapped = state.running if name in state.running else ()
            after = [
                before
                for before in task.after
                if before in state.done
                or (before in overlapped and self._tasks[before].passes_on_to(task))
            ]
            self._tasks[name] = task if after == task.after else task._replace(after=after)
        keys = self._line.keys | {REPORTS} if self._line.has_cost else self._line.keys
        line = self._line._replace(tasks=[*self._tasks.values()], keys=keys)
        issued = Counter[str]()
        for name in reported:
            issued.update(issued_to(steps[name], self._consumables))
        counts = self._state.stock
        return supplies.with_consumables(line, state, counts, issued, reported, self.notes)

    def _plain_task(self, name: str) -> ExpandedTask:
        step, run = self._steps[name], self._situation.running.get(name)
        station = run.station if run else step.report and step.report.station
        is_loaded = step.status == "running" and any(
            candidate.batch and candidate.id == station for candidate in self._line.stations
        )
        task = resized(self._whole[name], step, self._consumables, is_loaded)
        if step.status != "waiting" and (step.report or step.is_implied):
            return as_it_happened(task, step, self._situation.now)
        return task

    def _running(self) -> list[RunningTask]:
        """The running tasks. Those that cannot go on wait again, as do those that overlap them."""
        steps, listed = self._steps, self._floor.listed
        passed = {name for name in listed if name in steps and steps[name].is_implied}
        for name in sorted(passed - self._floor.reports.keys()):
            fault = f"task {name!r} is listed as running, and later work is reported"
            self.notes.add("tasks without an end", f"{fault}, so it is taken to be done")
        kept = {name: run for name, run in self._situation.running.items() if name not in passed}
        work = RunningWork(
            self._line, self._tasks, self._situation._replace(running=kept), self.notes
        )
        opened = {k: s for k, s in steps.items() if s.status == "running" and k not in listed}
        runs = {run.id: run for run in work.going_on(opened)}
        for name, step in opened.items():
            before = (steps[earlier] for earlier in self._whole[name].after)
            if name in runs and any(s.status == "waiting" and s.report for s in before):
                del runs[name]
                fault = f"task {name!r} is running on the pieces of a step that has stopped"
                self.notes.add(
                    "overlaps", f"{fault}, so its {step.left} open units are planned again"
                )
            if name not in runs:
                steps[name] = step._replace(status="waiting")
                self._tasks[name] = self._plain_task(name)
        return [*(run for run in self._state.running if run.id not in passed), *runs.values()]

    def _ending(self, name: str) -> Done:
        """The task's entry in `done`. Without a reported end, it counts as ended long ago."""
        step = self._steps[name]
        if not step.report or step.status == "void" or (step.is_implied and step.report.is_open):
            return name
        able = (candidate.id for candidate in self._line.stations)
        station = step.report.station or next(
            candidate for candidate in able if self._tasks[name].duration_on(candidate) is not None
        )
        return DoneTask.model_construct(id=name, station=station, end=step.report.ended)
