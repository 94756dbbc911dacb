"""How far one lot has come, and how many units each of its steps has."""

from collections.abc import Mapping
from graphlib import TopologicalSorter
from typing import Literal, NamedTuple

from albp_rllib.model.lines.lots import Lot
from albp_rllib.model.lines.parts import Task
from albp_rllib.model.states.actuals.reports import Report
from albp_rllib.model.states.fields import StateFields

Status = Literal["waiting", "running", "done", "void"]
"""A step's status. A waiting step may be partly done. A void one has no units to work on."""


class Step(NamedTuple):
    task: Task
    status: Status
    units: int
    """The number of units that go into it."""
    output: int
    """The number of units that have come out good, or will if no more are scrapped."""
    report: Report | None = None
    is_implied: bool = False
    """Whether it is done only because later work is reported."""
    arrived: int = 0
    """The number of units that the steps before it hand on."""
    unreported: int = 0
    """The units that its rows left open when the lot moved on. They are not among `units`."""

    @property
    def scrap(self) -> int:
        return self.units - self.output

    @property
    def left(self) -> int:
        return max(0, self.units - (self.report.pieces if self.report else 0))

    @property
    def has_materials(self) -> bool:
        """Whether it has taken its lot's consumables and components, as it does on beginning."""
        report = self.report
        is_paused = report is not None and (report.has_begun or report.units_in is not None)
        return self.status in ("running", "done") or (self.status == "waiting" and is_paused)

    @property
    def is_reported(self) -> bool:
        """Whether the actuals say that it has begun, so that all before it must be done."""
        return self.is_implied or (self.report is not None and self.report.has_begun)


class Floor:
    """What a state says of each task, in its actuals and under `done` and `running`."""

    def __init__(self, state: StateFields, reports: dict[str, Report]) -> None:
        self.reports = reports
        self.listed: dict[str, Status] = {run.id: "running" for run in state.running}
        self.listed |= dict.fromkeys(state.done_ids, "done")
        self._routings: dict[int, list[tuple[Task, list[str]]]] = {}

    def progress(self, lot: Lot, is_over: bool, caps: Mapping[str, int]) -> dict[str, Step]:
        """The lot's steps by task id, each after its predecessors.

        `is_over` says that work after the lot is reported. `caps` has the most units that a task
        has components for.
        """
        steps = self._forwards(lot, {}, caps)
        if is_over or any(step.report for step in steps.values()):
            steps = self._forwards(lot, self._passed(lot, steps, is_over), caps)
        if not all(step.output for step in steps.values()) and not output_of(lot, steps):
            for name in (name for name, step in steps.items() if step.status == "waiting"):
                steps[name] = steps[name]._replace(status="void")
        return steps

    def routing(self, lot: Lot) -> list[tuple[Task, list[str]]]:
        """The lot's tasks in topological order, each with its predecessors within the lot."""
        if (key := id(lot.product)) not in self._routings:
            tasks = {task.id: task for task in lot.product.tasks}
            after = {
                name: [before for before in tasks[name].after if before in tasks] for name in tasks
            }
            in_turn = TopologicalSorter(after).static_order()
            self._routings[key] = [(tasks[name], after[name]) for name in in_turn]
        return self._routings[key]

    def _forwards(
        self, lot: Lot, passed: dict[str, int], caps: Mapping[str, int]
    ) -> dict[str, Step]:
        steps: dict[str, Step] = {}
        for task, after in self.routing(lot):
            name = lot.prefix + task.id
            arrived = min((steps[lot.prefix + before].output for before in after), default=lot.size)
            units, report = min(arrived, caps.get(name, arrived)), self.reports.get(name)
            if report and report.units_in is not None:
                units = report.units_in
            elif report and report.is_open and units <= report.pieces < arrived:
                units = arrived  # It is still running, so it has found more components.
            elif report:
                units = max(units, min(report.pieces, max(lot.size, arrived)))
            step = Step(task, "waiting", units, units, report, arrived=arrived)
            steps[name] = _with_status(step, self.listed.get(name), passed.get(task.id))
        return steps

    def _passed(self, lot: Lot, steps: dict[str, Step], is_over: bool) -> dict[str, int]:
        """The steps that the lot has left behind, each with the pieces that later ones show."""
        passed = {task.id: 0 for task in lot.product.tasks if is_over}
        for task, after in reversed(self.routing(lot)):
            step = steps[lot.prefix + task.id]
            if not (step.is_reported or task.id in passed):
                continue
            shown = passed.get(task.id, 0)
            if report := step.report:
                shown = max(shown + report.scrap, report.pieces, report.units_in or 0)
            may_overlap = step.status != "done" and task.id not in passed
            for before in after:
                earlier = steps[lot.prefix + before]
                is_under_way = earlier.report is not None or earlier.status == "running"
                passes_on = (earlier.task.transfer or lot.size) < lot.size
                if not (may_overlap and passes_on and is_under_way):
                    passed[before] = max(passed.get(before, 0), shown)
        return passed


def output_of(lot: Lot, steps: dict[str, Step]) -> int:
    return min(steps[name].output for name in lot.last_tasks)


def _with_status(step: Step, listed: Status | None, shown_later: int | None) -> Step:
    """The step with its status and output.

    `shown_later` is the number of pieces that later steps show, or None unless the lot has moved
    on.
    """
    report, units = step.report, step.units
    if report:
        step = step._replace(output=max(0, units - report.scrap, min(units, report.good or 0)))
    is_complete = report is not None and (report.is_final or report.pieces >= units)
    if listed == "done" or (is_complete and not listed):
        return step._replace(status="done")
    if not (units or listed):
        return step._replace(status="void")
    if shown_later is None:
        return step._replace(
            status=listed or ("running" if report and report.is_open else "waiting")
        )
    gone = 0
    # If later steps have more pieces than it reports, a row is missing rather than the pieces.
    if report and report.is_counted and not listed and shown_later <= (report.good or 0):
        gone = max(0, step.output - (report.good or 0))
    return step._replace(
        status="done",
        units=units - gone,
        output=step.output - gone,
        is_implied=True,
        unreported=gone,
    )
