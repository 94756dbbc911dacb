"""The orders that are open in a stream, as a line and a state that any solver takes."""

from typing import NamedTuple

from albp_rllib.engine.floor.runs.running_plant import RunningPlant
from albp_rllib.engine.floor.runs.seeing import done_task, visible_state
from albp_rllib.engine.floor.runs.source import OrderSource
from albp_rllib.engine.floor.state import DONE
from albp_rllib.model.fields import from_milli
from albp_rllib.model.lines.line import Line, Order
from albp_rllib.model.states.state import State


class OpenBook(NamedTuple):
    line: Line
    state: State
    names: dict[int, str]
    """The ids of the floor's tasks in that line."""


def open_book(plant: RunningPlant) -> OpenBook:
    source, shop, stream = plant.source, plant.shop, plant.stream
    orders, names = [], {}
    for slot in stream.by_due[: plant.flow["open_orders"]].tolist():
        order, due = stream.orders[slot], shop.tables.timing.orders["due"][slot]
        orders.append(order_of(source, order["pattern"], order["number"], order["arrived_at"], due))
        for task in range(order["first_task"], order["end_task"]):
            names[task] = task_id(source, shop.floor.tasks["origin"][task], order["number"])
    phases = shop.floor.tasks["phase"]
    done = [done_task(source.problem, shop, j, names[j]) for j in names if phases[j] == DONE]
    state = visible_state(source.problem, shop, names, done)
    return OpenBook(source.line.model_copy(update={"orders": orders}), state, names)


def order_of(source: OrderSource, pattern: int, number: int, arrived_at: int, due: int) -> Order:
    pattern_order = source.line.orders[pattern]
    dates = {
        "release": from_milli(arrived_at),
        "due": None if pattern_order.due is None else from_milli(due),
    }
    return pattern_order.model_copy(update={"id": f"o{number + 1}", **dates})


def task_id(source: OrderSource, origin: int, number: int) -> str:
    """The id of the pattern's task `origin` in the order with this arrival number."""
    return f"o{number + 1}/{source.problem.expanded.tasks[origin].id.partition('/')[2]}"
