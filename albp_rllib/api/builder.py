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
"""A point in time is a number or, on a line with `start` and `unit`, a date or its ISO text."""
Times = float | Mapping[str, float]
Spans = Sequence[tuple[Moment, Moment | None]]
Overtime = Sequence[tuple[Moment, Moment]]
SetupTime = float | Literal["never"]


class LineBuilder:
    """A builder collects the parts of a line in any order, and `build` gives the `Line`.

    Each `add_` method refuses a bad value at once, and returns the part's id for later calls. A
    point in time is a number or, with `start` and `unit`, a `datetime` or its ISO text.

    Args:
        name: Charts and results carry this name.
        start: Time 0 is this date.
        unit: Times count in "seconds", "minutes", "hours" or "days".
        horizon: Every task must end by this time.
        due_time: A due date or deadline that is given as a day falls at this time, such as "16:00".
        variation: In simulations task times vary with this standard deviation, such as 0.2 for 20%.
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
        """This starts from a line, so that orders or stations can be added to it.

        Args:
            line: The builder gets a copy of all its parts.

        Returns:
            The builder gives an equal line until something is added.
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
        """This adds weekly hours, which stations and crews can name.

        Args:
            id: The calendar gets this id, and the method returns it.
            week: It maps days to open spans, as in `{"mon-fri": ["06:00-10:00", "10:15-14:00"]}`.
            holidays: No span begins on these days.
            overtime: The calendar is also open in these spans, on a holiday too.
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
        """This adds a part that tasks use up, or a tool or crew that they hold.

        Args:
            id: The resource gets this id, and the method returns it.
            stock: This much is there at time 0. Leave it out beside `staffing`.
            kind: A "consumable" is used up, and a "reusable" one returns when its task ends.
            calendar: A reusable resource works only in the hours of this calendar.
            closed: A reusable resource is away in these spans. An end of None means for ever.
            deliveries: Each pair of a time and an amount adds to a consumable's stock.
            overtime: A reusable resource also works in these spans.
            staffing: A reusable resource has this many in each of these calendars, as in
                `{"early": 3, "late": 1}`.
            lead_time: What the work lacks of a consumable is bought, and arrives this much later.
            skills: A task that needs this skill, or one of these, may be given a unit of it.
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
        """This adds a machine or a workplace.

        Args:
            id: The station gets this id, and the method returns it.
            capacity: The station runs at most this many tasks at once.
            calendar: The station works only in the hours of this calendar.
            closed: The station does no work in these spans. An end of None means for ever.
            buffer: Its running tasks together hold at most this much of each resource.
            setup: A change of family takes this long. A map goes from family to family, as in
                `{"red": {"white": 40}, "*": {"*": 15}}`. A time of "never" forbids the change.
            family: The station is set up for this family at time 0.
            transport: A part needs this long to reach another station, or each one in a map.
            overtime: The station also works in these spans.
            batch: The station works on one load at a time, of one family and at most so many units.
            breakdowns: In simulations the station fails and is repaired after these mean open
                times, as in `{"every": 2400, "repair": 45}`.
        """
        keys: dict[str, Any] = {"capacity": capacity, "calendar": calendar, "closed": closed}
        keys |= {"buffer": buffer, "setup": setup, "family": family, "transport": transport}
        keys |= {"overtime": overtime, "batch": batch, "breakdowns": breakdowns}
        return add_part(self._parts["stations"], Station, id, **keys)

    def add_product(self, id: str, *, lot: int | None = None, stock: float = 0) -> str:
        """This adds a product, whose tasks `add_task` then adds.

        Args:
            id: The product gets this id, and the method returns it.
            lot: An order without a lot of its own is made in lots of this many units.
            stock: This many units are there, for the tasks that need the product as a component.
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
        """This adds a step of a product, or one-off work.

        Args:
            id: The task gets this id, and the method returns it. Products may share task ids.
            duration: The task takes this long on any station, or on each one in a map. A
                product's task takes it for each unit. It may be left out beside `fixed`.
            fixed: The task takes this much more for each lot, on any station or on each in a map.
            product: The task belongs to this product, which `add_product` has added.
            name: Tables and charts show this caption.
            after: This task, or these, must end before it starts.
            lag: The task waits this long after every predecessor, or after each one in a map.
            needs: The task takes this much of each resource and of each product that is a
                component, and this many units with each skill.
            family: Set-ups depend on this family. By default it is the product.
            pausable: The task may stop while its station or crew is closed, and then resume.
            release: The task starts no earlier than this.
            deadline: The task must end by this time.
            due: A one-off task should end by this time, and costs tardiness if it does not.
            weight: That tardiness is multiplied by this.
            transfer: A product's task passes its lot on this many units at a time.
            variation: In simulations its time varies with this standard deviation, as a share of
                that time. By default it is the line's.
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
        """This adds an order for units of a product.

        Args:
            id: The order gets this id, and the method returns it.
            product: The order is for this product.
            quantity: The order asks for this many units.
            lot: This many units go through the plant together. The default is the product's `lot`,
                or else the whole quantity if a task has a time per lot, or else 1.
            release: None of its tasks starts before this time.
            due: The order should end by this time, and costs tardiness if it does not.
            deadline: All of its tasks must end by this time.
            weight: Its tardiness is multiplied by this.
            for_stock: Tasks that need the product as a component draw on this order.
            after: None of its tasks starts before this order, or these, have ended.
        """
        keys: dict[str, Any] = {"lot": lot, "release": release, "due": due, "deadline": deadline}
        keys |= {"product": product, "quantity": quantity, "weight": weight}
        keys |= {"for_stock": for_stock, "after": _as_list(after)}
        return add_part(self._parts["orders"], Order, id, **keys)

    def set_objective(
        self, *, makespan: float = 0, tardiness: float = 0, setup: float = 0, late_orders: float = 0
    ) -> None:
        """This sets the cost. Without it, the makespan weighs 1 and the tardiness 10.

        Args:
            makespan: This weighs the end of the last task.
            tardiness: This weighs the sum over the orders of weight times tardiness.
            setup: This weighs the total set-up time.
            late_orders: This weighs the sum of the weights of the orders that end late.
        """
        weights = {"makespan": makespan, "tardiness": tardiness, "setup": setup}
        weights["late_orders"] = late_orders
        self._heading["objective"] = parse_document(Objective, weights, "objective").to_dict()

    def build(self) -> Line:
        """This checks that the parts fit together. The builder can be used further.

        Returns:
            The line has passed the same validation as one that is read from a file.

        Raises:
            InputError: An id is unknown, the precedences have a cycle, or the like. The error
                lists every fault with its fix.
        """
        data = self._heading | {kind: [*parts.values()] for kind, parts in self._parts.items()}
        data["products"] = [
            self._products[k] | {"id": k, "tasks": [*own.values()]}
            for k, own in self._routings.items()
        ]
        line = Line.from_dict(data, self._heading["name"])
        for message in line_warnings(line):
            warn(line.name, message)
        return line


def _as_list(ids: str | Sequence[str]) -> Sequence[object]:
    return [ids] if isinstance(ids, str | Integral) else ids
