"""The `albp-schedule` document."""

from typing import TYPE_CHECKING, Any, Literal

from albp_rllib.model.dates import Date
from albp_rllib.model.fields import (
    Cost,
    Count,
    Document,
    Id,
    Instant,
    SignedInstant,
    Text,
    Versioned,
)
from albp_rllib.model.lines.line import Line
from albp_rllib.model.parsing import parse_document
from albp_rllib.model.schedules.result import Origin, Result
from albp_rllib.model.states.state import State

if TYPE_CHECKING:
    import pandas as pd

Status = Literal["optimal", "feasible", "infeasible", "not_found"]


class ScheduledTask(Document):
    """Where and when one task runs."""

    id: Id
    """The task's id. That of an order's task is `ORDER/LOT/TASK`."""
    station: Id
    """The station that does the task."""
    start: Instant
    """Its start, in the line's unit."""
    end: Instant
    """Its end, after any pauses."""
    setup: Instant | None = None
    """The station's open time that the changeover before the task takes."""
    start_at: Date | None = None
    """On a line with dates, the date of `start`."""
    end_at: Date | None = None
    """On a line with dates, the date of `end`."""
    quantity: Count | None = None
    """On a line of version 3, the number of units in the task's lot."""
    crew: dict[Id, list[Id]] | None = None
    """For each skill that the task needs, the resources that fill it, listed once per unit."""
    load: Count | None = None
    """On a batch station, a number that the tasks of one load share."""


class ScheduledOrder(Document):
    """When an order ends, and how late that is."""

    id: Id
    """The order's id."""
    end: SignedInstant | None = None
    """The end of its last task. It is None if all of them ended long ago."""
    due: SignedInstant | None = None
    """Its due date, if it has one."""
    tardiness: Instant = 0
    """How long after `due` it ends. Its weight is not applied."""
    end_at: Date | None = None
    """On a line with dates, the date of `end`."""
    due_at: Date | None = None
    """On a line with dates, the date of `due`."""
    earlier_end: SignedInstant | None = None
    """In a replan, its end in the earlier plan."""


class Change(Document):
    """A task that a replan has on another station than the earlier plan, or after another task.

    Only tasks that both plans have, and that have not begun, are compared.
    """

    id: Id
    """The task's id."""
    order: Id | None = None
    """The id of its order."""
    station: Id
    """Its station now."""
    earlier_station: Id
    """Its station in the earlier plan."""
    follows: Id | None = None
    """The task now before it on its station. None means that it comes first."""
    followed: Id | None = None
    """The task before it in the earlier plan."""
    text: Text
    """The change as a sentence."""


class LateTask(Document):
    """A task that ends after its hard deadline or the horizon."""

    id: Id
    """The task's id."""
    deadline: Instant
    """The time by which it had to end."""
    end: Instant
    """The time at which it ends."""


class Purchase(Document):
    """A consumable that must be bought now, since stock and deliveries do not cover the plan."""

    resource: Id
    """The consumable's id."""
    amount: Instant
    """The amount that is missing."""
    needed: Instant
    """The start of the first task that depends on it."""
    needed_at: Date | None = None
    """On a line with dates, the date of `needed`."""


class Schedule(Result, Versioned):
    """Where and when each task runs or, by its `status`, why there is no plan.

    In a notebook it shows its Gantt chart.
    """

    format: Literal["albp-schedule/1", "albp-schedule/2", "albp-schedule/3"] = "albp-schedule/1"
    """The oldest version of the document that can hold it."""
    line: Text = "line"
    """The line's name."""
    method: Text = "unknown"
    """The method that made the schedule."""
    status: Status = "feasible"
    """Either "optimal" at a proven bound, or "feasible". Without a plan it is "infeasible" if that
    is proven, and else "not_found"."""
    makespan: Instant | None = None
    """The end of the last task."""
    cost: Cost | None = None
    """The value of the line's objective. It is None on a line that is judged by its makespan."""
    tardiness: Cost | None = None
    """The sum over the orders of weight times tardiness."""
    setup_time: Instant | None = None
    """The total set-up time."""
    late_orders: Cost | None = None
    """On a line of version 3, the sum of the weights of the orders that end late."""
    lower_bound: Cost | None = None
    """A proven lower bound on the cost of any schedule."""
    seconds: float = 0.0
    """The solving time in seconds."""
    orders: list[ScheduledOrder] = []
    """When each order ends."""
    due_tasks: list[ScheduledOrder] = []
    """When each one-off task with a due date ends."""
    tasks: list[ScheduledTask] = []
    """Where and when each task runs. Tasks that the state lists as done are left out."""
    purchases: list[Purchase] = []
    """The consumables with a lead time that must be bought."""
    changes: list[Change] = []
    """In a replan, the tasks that have another station or turn than in the earlier plan."""
    change_cost: Instant | None = None
    """The amount that `cost` includes for each of the `changes`."""
    late: list[LateTask] = []
    """With `allow_late`, the tasks that end after their deadline or the horizon."""
    conflict: list[Id] = []
    """On an infeasible line, tasks whose deadlines cannot all hold."""
    notes: list[Text] = []
    """Remarks for the reader, with the reason if there is no plan."""

    @property
    def found(self) -> bool:
        """Whether the schedule holds a plan."""
        return self.status in ("optimal", "feasible")

    @property
    def cost_or_makespan(self) -> float | None:
        """The value that was minimised: the cost or, on a line without one, the makespan."""
        return self.makespan if self.cost is None else self.cost

    @classmethod
    def from_dict(cls, data: Any, source: object = None) -> "Schedule":
        """Validate plain data, such as that of a JSON file, and make a schedule of it.

        Args:
            data: A mapping with the keys of the document.
            source: Where the data came from, for error messages.

        Returns:
            The validated schedule.

        Raises:
            InputError: The data has faults. The error lists every one, with its fix.
        """
        return parse_document(cls, data, source)

    def to_dict(self) -> dict[str, Any]:
        """The document as plain data in its published format, ready for `json.dump`."""
        unused = {
            key for key in ("due_tasks", "late", "conflict", "notes") if not getattr(self, key)
        }
        if self.format == "albp-schedule/1":
            unused |= {"cost", "tardiness", "setup_time", "orders"}
        if self.format != "albp-schedule/3":
            unused |= {"late_orders", "purchases", "changes"}
        if "changes" not in self.model_fields_set:
            unused.add("changes")
        if self.change_cost is None:
            unused.add("change_cost")
        data = self.model_dump(mode="json", exclude=unused)
        lists = ("tasks", "orders", "due_tasks", "purchases")
        for entry in (entry for key in lists for entry in data.get(key, ())):
            for key in (
                "setup",
                "start_at",
                "end_at",
                "due_at",
                "quantity",
                "crew",
                "load",
                "needed_at",
                "earlier_end",
            ):
                if entry.get(key, 0) is None:
                    del entry[key]
        return data

    def to_pandas(self, table: Literal["tasks", "orders"] = "tasks") -> "pd.DataFrame":
        """The tasks or the orders as a table.

        Times are numbers in the line's unit, and the columns that end in `_at` hold them as
        datetimes. Names, orders, lots, products, quantities and weights come from the line, so they
        are missing if the schedule does not [know it][albp_rllib.Schedule.with_line].

        Args:
            table: With "tasks", the columns are `id`, `name`, `station`, `start` and `end` and,
                where the line has them, `order`, `lot`, `product`, `quantity`, `setup`, `load`,
                `start_at` and `end_at`. With "orders", they are `id`, `product`, `quantity`,
                `weight`, `end`, `due` and `tardiness` and, with dates, `end_at` and `due_at`.

        Returns:
            A row for each task, or for each order and each one-off task with a due date. The table
            is empty if there is no plan.

        Raises:
            InputError: There is no table of that name.
        """
        return type(self)._as_frame(self, table)

    def with_line(self, line: Line, state: State | None = None) -> "Schedule":
        """An equal schedule that knows its line, which charts and full tables need.

        A schedule from `solve` knows its line already, and so do its copies. The line is no part of
        the document, so a schedule that was unpickled or made by `from_dict` does not.

        Args:
            line: The line that the schedule was made for.
            state: The state that the schedule starts from.

        Returns:
            An unchecked copy. `check` checks it.
        """
        return self._with_origin(Origin(line, state))

    def with_note(self, note: str) -> "Schedule":
        """A copy with one more remark.

        Args:
            note: The remark to append to `notes`.

        Returns:
            A copy that is otherwise the same.
        """
        return self.model_copy(update={"notes": [*self.notes, note]})

    def _format_needed(self) -> str:
        has_new_tasks = any(entry.quantity or entry.crew or entry.load for entry in self.tasks)
        if self.late_orders is not None or self.purchases or has_new_tasks:
            return "albp-schedule/3"
        if self.changes or self.change_cost is not None or self.format == "albp-schedule/3":
            return "albp-schedule/3"
        figures = (self.cost, self.tardiness, self.setup_time)
        is_new = any(figure is not None for figure in figures) or bool(
            self.orders or self.due_tasks
        )
        is_new = is_new or any(e.setup is not None or e.start_at or e.end_at for e in self.tasks)
        return "albp-schedule/2" if is_new else self.format
