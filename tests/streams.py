"""Small plants for streams of orders, and what has happened in one as a checked history."""

from albp_rllib import Line
from albp_rllib.engine.floor.runs.history import History
from albp_rllib.engine.floor.runs.open_book import order_of, task_id
from albp_rllib.model.lines.expansion import expand


def one_station(durations, station=None, task=None, **more):
    """A product and an order for each duration."""
    names = [f"p{number}" for number in range(len(durations))]
    products = [
        {"id": name, "tasks": [{"id": "t", "duration": duration, **(task or {})}]}
        for name, duration in zip(names, durations, strict=True)
    ]
    orders = [{"id": name, "product": name} for name in names]
    stations = [{"id": "w", **(station or {})}]
    return Line.from_dict({"stations": stations, "products": products, "orders": orders, **more})


def uncertain(line, every, repair, variation):
    breakdowns = {"every": every, "repair": repair}
    document = line.to_dict()
    stations = [station | {"breakdowns": breakdowns} for station in document["stations"]]
    return Line.from_dict(document | {"stations": stations, "variation": variation})


def logged(plant):
    return plant.stream.log[: plant.flow["logged"]]


def faults_of_the_log(plant):
    """What the checker finds in the tasks that have ended, with the orders as they arrived."""
    source, history, orders = plant.source, History([], {}, set()), {}
    for row in logged(plant):
        placed = row["station"], row["start"], row["end"], row["crew"]
        name = task_id(source, row["task"], row["number"])
        history.add(source.problem, row["task"], name, placed, row)
        dates = row["arrived_at"], row["due"]
        orders[row["number"]] = order_of(source, row["pattern"], row["number"], *dates)
    line = expand(source.line.model_copy(update={"orders": [*orders.values()]}))
    ends = {entry.id for entry in history.entries}
    early = [t.id for t in line.tasks if t.id in ends and not ends.issuperset(t.after)]
    return history.faults(line) + [f"{name} ended before a predecessor" for name in early]
