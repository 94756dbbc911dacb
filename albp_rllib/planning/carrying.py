"""Carries scrap and stock counts over to a later state, which following a plan has reached."""

from collections import Counter
from collections.abc import Collection, Iterator
from typing import Any

from albp_rllib.model.dates import Moment, time_of
from albp_rllib.model.fields import MILLI, from_milli, to_milli
from albp_rllib.model.lines.expansion import ExpandedLine
from albp_rllib.model.lines.line import Line
from albp_rllib.model.lines.parts import Order
from albp_rllib.model.states.actuals.netting import Netting
from albp_rllib.model.states.actuals.settling import Settled
from albp_rllib.model.states.purchases import with_purchases
from albp_rllib.model.states.situation import situation_of
from albp_rllib.model.states.state import Actual, State


def carried_forward(
    line: Line, given: State, settled: Settled[State | None], later: dict[str, Any]
) -> dict[str, Any]:
    """Add `actuals` and `stock` to the document of a later plain state of the settled line.

    Its `done` and `running` say where each task stands, and the rows only how many units it has.
    """
    netting = settled.netting
    assert netting is not None
    void = {k for work in netting.work for k, step in work.steps.items() if step.status == "void"}
    done = [own for own in later["done"] if not (isinstance(own, str) and own in void)]
    ended = {own if isinstance(own, str) else own["id"] for own in done}
    begun = ended | {run["id"] for run in later["running"]}
    rows = list(_rows(netting, begun, ended, later["now"]))
    change = _components_gained(netting, begun, ended | void)
    change.update(_consumables_gained(line, settled, begun, time_of(later["now"], line.clock)))
    stock = {k: from_milli(max(0, to_milli(own) + change[k])) for k, own in given.stock.items()}
    return later | {"done": done, "actuals": rows, "stock": stock}


def holding_its_parts(line: ExpandedLine, state: State) -> State:
    """The state with rows for the units of begun tasks, whose parts a new order then cannot get."""
    if state.has_reports or "task.components" not in line.keys:
        return state
    done, running = set(state.done_ids), {run.id for run in state.running}
    rows = [
        Actual(id=task.id, end=state.now, good=units * (task.id in done), units_in=units)
        for task in line.tasks
        if task.id in done or task.id in running
        for units in [task.quantity or 1]
    ]
    return state.model_copy(update={"actuals": rows})


def _rows(
    netting: Netting, begun: Collection[str], ended: Collection[str], now: Moment
) -> Iterator[dict[str, Any]]:
    for work in netting.work:
        for name, step in work.steps.items():
            if name in begun or step.has_materials:
                good = step.output if name in ended else step.output - step.left
                row = {"id": name, "end": now, "good": good, "scrap": step.scrap}
                station = step.report and step.report.station
                is_foreign = station and step.task.duration_on(station) is None and name in begun
                yield row | {"units_in": step.units} | ({"station": station} if is_foreign else {})


def _components_gained(
    netting: Netting, begun: Collection[str], ended: Collection[str]
) -> Counter[str]:
    """In thousandths: the lots that were finished since, less what was taken since."""
    gained = Counter[str]()
    for work in (work for work in netting.work if not work.is_finished):
        owner = work.lot.owner
        is_supply = work.lot.is_component or (isinstance(owner, Order) and owner.for_stock)
        if is_supply and all(name in ended for name in work.steps):
            gained[work.lot.product.id] += work.output * MILLI
    steps = {name: step for work in netting.work for name, step in work.steps.items()}
    for demand in netting.demands:
        if demand.task in begun and not demand.step.has_materials:
            gained[demand.component] -= demand.per_unit * steps[demand.task].units
    return gained


def _consumables_gained(
    line: Line, settled: Settled[State | None], begun: Collection[str], now: float
) -> Counter[str]:
    before = situation_of(settled.state, line.clock)
    plant = settled.line
    has_lead_time = {own.id for own in line.resources if own.lead_time is not None}
    gained = Counter[str]()
    for given, bought in zip(plant.resources, with_purchases(plant, before).resources, strict=True):
        if given.kind == "consumable":
            deliveries = (bought if given.id in has_lead_time else given).deliveries
            gained[given.id] = sum(to_milli(amount) for time, amount in deliveries if time <= now)
    for task in plant.tasks:
        if task.id in begun and task.id not in before.done and task.id not in before.running:
            gained.subtract({k: to_milli(need) for k, need in task.needs.items() if k in gained})
    return gained
