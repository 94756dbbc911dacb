"""Builds a line in code, one part at a time."""

from collections.abc import Mapping, Sequence
from datetime import date, time
from numbers import Integral
from typing import Any, Literal, Self

from albp_rllib.api.builder_parts import add_part, by_id, new_id
from albp_rllib.formats.notices import warn
from albp_rllib.model.dates import Unit
from albp_rllib.model.errors import InputError, suggestion
from albp_rllib.model.lines.line import Line
from albp_rllib.model.lines.parts import (
    Breakdowns,
    Calendar,
    Objective,
    Order,
    Product,
    Resource,
    Station,
    Task,
)
from albp_rllib.model.lines.warnings import line_warnings
from albp_rllib.model.parsing import parse_document

Moment = float | date | str
"""A point in time: a number or, on a line with `start` and `unit`, a date or its ISO text."""
Times = float | Mapping[str, float]
Spans = Sequence[tuple[Moment, Moment | None]]
Overtime = Sequence[tuple[Moment, Moment]]
SetupTime = float | Literal["never"]


class LineBuilder:
    """Collects the parts of a line in any order, from which `build` makes the `Line`.

    Each `add_` method refuses a bad value at once, and returns the part's id for later calls. A
    point in time is a number or, with `start` and `unit`, a `datetime` or its ISO text.

    Args:
        name: The name that charts and results show.
        start: The date of time 0.
        unit: The unit of time: "seconds", "minutes", "hours" or "days".
        horizon: The time by which every task must end.
        due_time: The time of day, such as "16:00", of due dates and deadlines given as a day.
        variation: The coefficient of variation of task times in simulations, such as 0.2 for 20%.
    """

    def __init__(
        self,
        name: str = "line",
        *,
        start: date | str | None = None,
        unit: Unit | None = None,
        horizon: Moment | None = None,
        due_time: str | time | None = None,
        variation: float = 0,
    ) -> None:
        self._heading: dict[str, Any] = {
            "name": name,
            "start": start,
            "unit": unit,
            "horizon": horizon,
            "due_time": due_time,
            "variation": variation,
        }
        kinds = ("calendars", "resources", "stations", "orders", "tasks")
        self._parts: dict[str, dict[str, Any]] = {kind: {} for kind in kinds}
        self._products: dict[str, dict[str, Any]] = {}
        self._routings: dict[str, dict[str, Any]] = {}

    @classmethod
    def from_line(cls, line: Line) -> Self:
        """Start from an existing line, so that orders or stations can be added to it.

        Args:
            line: The line whose parts are copied.

        Returns:
            A builder that gives an equal line until something is added.
        """
        if not isinstance(line, Line):
            raise InputError(f"from_line: a {type(line).__name__} is no Line; call read_line first")
        builder = cls(line.name, start=line.start, unit=line.unit, horizon=line.horizon)
        builder._heading["objective"] = line.objective and line.objective.to_dict()
        builder._parts = {kind: by_id(getattr(line, kind)) for kind in builder._parts}
        builder._heading |= {"due_time": line.due_time, "variation": line.variation}
        builder._products = {p.id: {"lot": p.lot, "stock": p.stock} for p in line.products}
        builder._routings = {product.id: by_id(product.tasks) for product in line.products}
        return builder

    def add_calendar(
        self,
        id: str,
        week: Mapping[str, str | Sequence[str]],
        *,
        holidays: Sequence[date | str] = (),
        overtime: Overtime = (),
    ) -> str:
        """Add weekly working hours, which stations and crews can refer to.

        Args:
            id: The calendar's id, which the method returns.
            week: The open spans by day, as in `{"mon-fri": ["06:00-10:00", "10:15-14:00"]}`.
            holidays: Days on which no span begins.
            overtime: Further open spans, which hold on a holiday too.
        """
        keys: dict[str, Any] = {"week": week, "holidays": holidays, "overtime": overtime}
        return add_part(self._parts["calendars"], Calendar, id, **keys)

    def add_resource(
        self,
        id: str,
        stock: float | None = None,
        *,
        kind: Literal["consumable", "reusable"] = "consumable",
        calendar: str | None = None,
        closed: Spans = (),
        deliveries: Sequence[tuple[Moment, float]] = (),
        overtime: Overtime = (),
        staffing: Mapping[str, float] | None = None,
        lead_time: float | None = None,
        skills: str | Sequence[str] = (),
    ) -> str:
        """Add a part that tasks use up, or a tool or crew that they hold.

        Args:
            id: The resource's id, which the method returns.
            stock: The amount at time 0. Leave it out if `staffing` is given.
            kind: A "consumable" is used up, and a "reusable" one returns when its task ends.
            calendar: The calendar of a reusable resource's working hours.
            closed: Spans in which a reusable resource is away. An end of None means for ever.
            deliveries: Pairs of a time and an amount, which add to a consumable's stock.
            overtime: Further spans in which a reusable resource works.
            staffing: A reusable resource's headcount by calendar, as in `{"early": 3, "late": 1}`.
            lead_time: The time that a purchase takes. With it, any shortfall of a consumable is
                bought.
            skills: One skill or several. A task that needs one may be given a unit of the resource.
        """
        keys: dict[str, Any] = {"calendar": calendar, "closed": closed, "deliveries": deliveries}
        keys |= {"overtime": overtime, "staffing": staffing, "lead_time": lead_time}
        keys["skills"] = _as_list(skills)
        return add_part(self._parts["resources"], Resource, id, stock=stock, kind=kind, **keys)

    def add_station(
        self,
        id: str,
        *,
        capacity: int = 1,
        calendar: str | None = None,
        closed: Spans = (),
        buffer: Mapping[str, float] | None = None,
        setup: SetupTime | Mapping[str, Mapping[str, SetupTime]] = 0,
        family: str | None = None,
        transport: Times = 0,
        overtime: Overtime = (),
        batch: int | None = None,
        breakdowns: Breakdowns | Mapping[str, float] | None = None,
    ) -> str:
        """Add a machine or a workplace.

        Args:
            id: The station's id, which the method returns.
            capacity: The most tasks that it runs at once.
            calendar: The calendar of its working hours.
            closed: Spans in which it does no work. An end of None means for ever.
            buffer: The most of each resource that its running tasks may hold together.
            setup: The set-up time for a change of family, or a map from family to family as in
                `{"red": {"white": 40}, "*": {"*": 15}}`. A time of "never" forbids the change.
            family: The family that it is set up for at time 0.
            transport: The transport time to any other station, or a map by station.
            overtime: Further spans in which it works.
            batch: The most units in a load. With it, the station works on one load at a time, all
                of one family.
            breakdowns: The mean open time to a failure and of a repair in simulations, as in
                `{"every": 2400, "repair": 45}`.
        """
        keys: dict[str, Any] = {"capacity": capacity, "calendar": calendar, "closed": closed}
        keys |= {"buffer": buffer, "setup": setup, "family": family, "transport": transport}
        keys |= {"overtime": overtime, "batch": batch, "breakdowns": breakdowns}
        return add_part(self._parts["stations"], Station, id, **keys)

    def add_product(self, id: str, *, lot: int | None = None, stock: float = 0) -> str:
        """Add a product, whose tasks `add_task` then adds.

        Args:
            id: The product's id, which the method returns.
            lot: The lot size of orders that state none.
            stock: The units on hand, for the tasks that need the product as a component.
        """
        if (name := new_id("product", id, self._products)) == "*":
            raise InputError("product '*': that stands for any family; choose another id")
        checked: dict[str, Any] = {}
        add_part(checked, Product, name, lot=lot, stock=stock, tasks=[{"id": "-", "duration": 0}])
        self._products[name], self._routings[name] = checked[name], {}
        return name

    def add_task(
        self,
        id: str,
        duration: Times | None = None,
        *,
        fixed: Times | None = None,
        product: str | None = None,
        name: str | None = None,
        after: str | Sequence[str] = (),
        lag: Times = 0,
        needs: Mapping[str, float] | None = None,
        family: str | None = None,
        pausable: bool = False,
        release: Moment = 0,
        deadline: Moment | None = None,
        due: Moment | None = None,
        weight: float = 1,
        transfer: int | None = None,
        variation: float | None = None,
    ) -> str:
        """Add a step of a product, or one-off work.

        Args:
            id: The task's id, which the method returns. Products may share task ids.
            duration: The processing time on any station, or a map by station. For a product's task
                it is per unit. It may be left out if `fixed` is given.
            fixed: The further time per lot on any station, or a map by station.
            product: The product that the task belongs to, which `add_product` has added.
            name: The caption in tables and charts.
            after: The predecessor, or several, that must end before it starts.
            lag: The least wait after every predecessor, or a map by predecessor.
            needs: The amount that it takes of each resource and component, and the number of units
                with each skill.
            family: The set-up family. By default it is the product.
            pausable: Whether it may pause while its station or crew is closed, and then resume.
            release: The earliest start.
            deadline: The time by which it must end.
            due: The due date of a one-off task. Ending later costs tardiness.
            weight: The weight of that tardiness.
            transfer: The size of the transfer lots in which a product's task passes its lot on.
            variation: The coefficient of variation of its time in simulations. By default it is the
                line's.
        """
        if product is not None and str(product) not in self._products:
            fix = suggestion(str(product), self._products, "call add_product first")
            raise InputError(f"task {id!r}: unknown product {product!r}; {fix}")
        tasks = self._parts["tasks"] if product is None else self._routings[str(product)]
        keys: dict[str, Any] = {
            "after": _as_list(after),
            "lag": lag,
        }
        keys |= {
            "name": name,
            "needs": needs,
            "family": family,
            "pausable": pausable,
            "release": release,
        }
        keys |= {"duration": duration, "deadline": deadline, "due": due, "weight": weight}
        return add_part(
            tasks, Task, id, fixed=fixed, transfer=transfer, variation=variation, **keys
        )

    def add_order(
        self,
        id: str,
        product: str,
        quantity: int = 1,
        *,
        lot: int | None = None,
        release: Moment = 0,
        due: Moment | None = None,
        deadline: Moment | None = None,
        weight: float = 1,
        for_stock: bool = False,
        after: str | Sequence[str] = (),
    ) -> str:
        """Add an order for units of a product.

        Args:
            id: The order's id, which the method returns.
            product: The product that is ordered.
            quantity: The number of units.
            lot: The number of units that go through the plant together. The default is the
                product's `lot`, or else the whole quantity if a task has a time per lot, or else 1.
            release: The earliest start of its tasks.
            due: The due date. Ending later costs tardiness.
            deadline: The time by which all of its tasks must end.
            weight: The weight of its tardiness.
            for_stock: Whether tasks that need the product as a component draw on this order.
            after: The order, or several, that must end before any of its tasks starts.
        """
        keys: dict[str, Any] = {"lot": lot, "release": release, "due": due, "deadline": deadline}
        keys |= {"product": product, "quantity": quantity, "weight": weight}
        keys |= {"for_stock": for_stock, "after": _as_list(after)}
        return add_part(self._parts["orders"], Order, id, **keys)

    def set_objective(
        self, *, makespan: float = 0, tardiness: float = 0, setup: float = 0, late_orders: float = 0
    ) -> None:
        """Set the weights of the cost. Without this call, the makespan has 1 and the tardiness 10.

        Args:
            makespan: The weight of the makespan.
            tardiness: The weight of the total weighted tardiness of the orders.
            setup: The weight of the total set-up time.
            late_orders: The weight of the weighted number of late orders.
        """
        weights = {"makespan": makespan, "tardiness": tardiness, "setup": setup}
        weights["late_orders"] = late_orders
        self._heading["objective"] = parse_document(Objective, weights, "objective").to_dict()

    def build(self) -> Line:
        """Check that the parts fit together, and make the line. The builder stays usable.

        Returns:
            A line that has passed the same validation as one read from a file.

        Raises:
            InputError: An id is unknown, the precedences have a cycle, or the like. The error
                lists every fault with its fix.
        """
        data = self._heading | {kind: [*parts.values()] for kind, parts in self._parts.items()}
        data["products"] = [
            self._products[name] | {"id": name, "tasks": [*tasks.values()]}
            for name, tasks in self._routings.items()
        ]
        line = Line.from_dict(data, self._heading["name"])
        for message in line_warnings(line):
            warn(line.name, message)
        return line


def _as_list(ids: str | Sequence[str]) -> Sequence[object]:
    return [ids] if isinstance(ids, str | Integral) else ids
