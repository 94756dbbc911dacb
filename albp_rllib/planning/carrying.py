"""Carries scrap and stock counts forward to a later state that following a plan has reached."""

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
    line: Line, earlier: State, settled: Settled[State | None], later: dict[str, Any]
) -> dict[str, Any]:
    """Add `actuals` and `stock` to the document of a later plain state of the settled line.

    Its `done` and `running` say where each task stands, and the rows only how many units it has.
    """
    netting = settled.netting
    assert netting is not None
    void = {k for work in netting.work for k, step in work.steps.items() if step.status == "void"}
    done = [entry for entry in later["done"] if not (isinstance(entry, str) and entry in void)]
    ended = {entry if isinstance(entry, str) else entry["id"] for entry in done}
    begun = ended | {run["id"] for run in later["running"]}
    rows = list(_rows(netting, begun, ended, later["now"]))
    change = _components_gained(netting, begun, ended | void)
    change.update(_consumables_gained(line, settled, begun, time_of(later["now"], line.clock)))
    stock = {
        k: from_milli(max(0, to_milli(amount) + change[k])) for k, amount in earlier.stock.items()
    }
    return later | {"done": done, "actuals": rows, "stock": stock}


def with_begun_actuals(line: ExpandedLine, state: State) -> State:
    """The state with actuals for the begun tasks, so that a new order cannot take their parts."""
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
    """The change of component stock in thousandths: lots finished since, less what was taken."""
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
    has_lead_time = {resource.id for resource in line.resources if resource.lead_time is not None}
    gained = Counter[str]()
    for stated, bought in zip(
        plant.resources, with_purchases(plant, before).resources, strict=True
    ):
        if stated.kind == "consumable":
            deliveries = (bought if stated.id in has_lead_time else stated).deliveries
            gained[stated.id] = sum(to_milli(amount) for time, amount in deliveries if time <= now)
    for task in plant.tasks:
        if task.id in begun and task.id not in before.done and task.id not in before.running:
            gained.subtract({k: to_milli(need) for k, need in task.needs.items() if k in gained})
    return gained
