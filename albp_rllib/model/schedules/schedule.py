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
    """This says where and when one task runs."""

    id: Id
    """The task has this id. That of an order's task is `ORDER/LOT/TASK`."""
    station: Id
    """This station does the task."""
    start: Instant
    """The task starts at this time, in the line's unit."""
    end: Instant
    """The task ends at this time, after any pauses."""
    setup: Instant | None = None
    """The changeover before the task takes this much of the station's open time."""
    start_at: Date | None = None
    """On a line with dates, this is the date of `start`."""
    end_at: Date | None = None
    """On a line with dates, this is the date of `end`."""
    quantity: Count | None = None
    """On a line of version 3, the task's lot has this many units."""
    crew: dict[Id, list[Id]] | None = None
    """This maps each skill that the task needs to the resources that fill it, once a unit."""
    load: Count | None = None
    """On a batch station, the tasks of one load share this number."""


class ScheduledOrder(Document):
    """This says when an order ends, and how late that is."""

    id: Id
    """The order has this id."""
    end: SignedInstant | None = None
    """Its last task ends at this time. It is None if all of them ended long ago."""
    due: SignedInstant | None = None
    """The order is due at this time, if at any."""
    tardiness: Instant = 0
    """The order ends this long after `due`. Its weight is not applied."""
    end_at: Date | None = None
    """On a line with dates, this is the date of `end`."""
    due_at: Date | None = None
    """On a line with dates, this is the date of `due`."""
    earlier_end: SignedInstant | None = None
    """In a replan, the earlier plan ended the order at this time."""


class Change(Document):
    """A replan has this task on another station than the earlier plan, or after another task.

    Only tasks that both plans have, and that have not begun, are compared.
    """

    id: Id
    """The task has this id."""
    order: Id | None = None
    """The task belongs to this order."""
    station: Id
    """This station now does the task."""
    earlier_station: Id
    """This station did it in the earlier plan."""
    follows: Id | None = None
    """It now comes after this task on its station. None means that it comes first."""
    followed: Id | None = None
    """It came after this task in the earlier plan."""
    text: Text
    """This says the same as a sentence."""


class LateTask(Document):
    """This task ends after its hard deadline or the horizon."""

    id: Id
    """The task has this id."""
    deadline: Instant
    """The task had to end by this time."""
    end: Instant
    """The task ends at this time."""


class Purchase(Document):
    """The plan counts on this being bought now: stock and deliveries lack it."""

    resource: Id
    """The consumable has this id."""
    amount: Instant
    """This much is missing."""
    needed: Instant
    """The first task that depends on it starts at this time."""
    needed_at: Date | None = None
    """On a line with dates, this is the date of `needed`."""


class Schedule(Result, Versioned):
    """A schedule says where and when each task runs or, by its `status`, why there is no plan.

    In a notebook it shows its Gantt chart.
    """

    format: Literal["albp-schedule/1", "albp-schedule/2", "albp-schedule/3"] = "albp-schedule/1"
    """The format names the oldest version of the document that can hold it."""
    line: Text = "line"
    """The line has this name."""
    method: Text = "unknown"
    """This method made the schedule."""
    status: Status = "feasible"
    """It is "optimal" at a proven bound, and else "feasible". Without a plan it is "infeasible" if
    that is proven, and else "not_found"."""
    makespan: Instant | None = None
    """The last task ends at this time."""
    cost: Cost | None = None
    """The line's objective comes to this. It is None on a line that is judged by its makespan."""
    tardiness: Cost | None = None
    """This is the sum over the orders of weight times tardiness."""
    setup_time: Instant | None = None
    """The set-ups take this long in all."""
    late_orders: Cost | None = None
    """On a line of version 3, this is the sum of the weights of the orders that end late."""
    lower_bound: Cost | None = None
    """It is proven that no schedule costs less than this."""
    seconds: float = 0.0
    """The solving took this many seconds."""
    orders: list[ScheduledOrder] = []
    """These say when each order ends."""
    due_tasks: list[ScheduledOrder] = []
    """These say the same of the one-off tasks that have a due date."""
    tasks: list[ScheduledTask] = []
    """These say where and when each task runs. Tasks that the state lists as done are left out."""
    purchases: list[Purchase] = []
    """These are the consumables with a lead time that must be bought."""
    changes: list[Change] = []
    """In a replan, these tasks have another station or turn than in the earlier plan."""
    change_cost: Instant | None = None
    """The `cost` includes this much for each of the `changes`."""
    late: list[LateTask] = []
    """With `allow_late`, these tasks end after their deadline or the horizon."""
    conflict: list[Id] = []
    """On an infeasible line, the deadlines of these tasks cannot all hold."""
    notes: list[Text] = []
    """These remarks are for the reader, and say why if there is no plan."""

    @property
    def found(self) -> bool:
        """This is true if the schedule holds a plan."""
        return self.status in ("optimal", "feasible")

    @property
    def cost_or_makespan(self) -> float | None:
        """This is what was minimised: the cost or, on a line without one, the makespan."""
        return self.makespan if self.cost is None else self.cost

    @classmethod
    def from_dict(cls, data: Any, source: object = None) -> "Schedule":
        """This validates plain data, such as that of a JSON file, and makes a schedule of it.

        Args:
            data: The data is a mapping with the keys of the document.
            source: An error names this as the place that the data came from.

        Returns:
            The schedule has passed validation.

        Raises:
            InputError: The data has faults. The error lists every one, with its fix.
        """
        return parse_document(cls, data, source)

    def to_dict(self) -> dict[str, Any]:
        """This gives the document as plain data in its published format, ready for `json.dump`."""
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
        """This gives the tasks or the orders as a table.

        Times are numbers in the line's unit, and the columns that end in `_at` hold them as
        datetimes. Names, orders, lots, products, quantities and weights come from the line, so they
        are missing if the schedule does not [know it][albp_rllib.Schedule.with_line].

        Args:
            table: With "tasks", the columns are `id`, `name`, `station`, `start` and `end` and,
                where the line has them, `order`, `lot`, `product`, `quantity`, `setup`, `load`,
                `start_at` and `end_at`. With "orders", they are `id`, `product`, `quantity`,
                `weight`, `end`, `due` and `tardiness` and, with dates, `end_at` and `due_at`.

        Returns:
            The table has a row for each task, or for each order and each one-off task with a due
            date. It is empty if there is no plan.

        Raises:
            InputError: There is no table of that name.
        """
        return type(self)._as_frame(self, table)

    def with_line(self, line: Line, state: State | None = None) -> "Schedule":
        """This gives an equal schedule that knows its line, which charts and full tables need.

        A schedule from `solve` knows its line already, and so do its copies. The line is no part of
        the document, so a schedule that was unpickled or made by `from_dict` does not.

        Args:
            line: The schedule was made for this line.
            state: The schedule starts from this state.

        Returns:
            The copy is not checked. `check` does that.
        """
        return self._with_origin(Origin(line, state))

    def with_note(self, note: str) -> "Schedule":
        """This gives a copy with one more remark.

        Args:
            note: This goes to the end of `notes`.

        Returns:
            The copy is otherwise the same.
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
