"""A small workshop, and short ways to write what its floor reports."""

from albp_rllib import Line, State, check, solve

VALVE = {
    "id": "valve",
    "tasks": [
        {"id": "10", "duration": {"lathe": 10}, "needs": {"bar": 1}, "pausable": True},
        {"id": "20", "duration": {"bench": 6}, "after": ["10"], "needs": {"seal": 2}},
    ],
}
TAP = {"id": "tap", "tasks": [{"id": "fit", "duration": {"bench": 1}, "needs": {"valve": 1}}]}


def order(name, product="valve", quantity=10, **keys):
    return {"id": name, "product": product, "quantity": quantity, "lot": quantity, **keys}


def shop(*orders, **keys):
    document = {
        "start": "2027-03-01T06:00",
        "unit": "minutes",
        "resources": [{"id": "bar", "stock": 40}, {"id": "seal", "stock": 80}],
        "stations": [{"id": "lathe"}, {"id": "bench"}],
        "products": [VALVE],
        "orders": list(orders or [order("A")]),
    }
    return Line.from_dict(document | keys)


def taps(*orders, stock=0):
    return shop(*orders, products=[VALVE | {"stock": stock}, TAP])


def row(task, end=None, good=None, scrap=0, **keys):
    return {"id": task, "end": end, "good": good, "scrap": scrap, **keys}


def reported(*rows, now=120, **keys):
    return State.from_dict({"now": now, "actuals": list(rows), **keys})


def replan(line, state):
    schedule = solve(line, state=state, method="rule")
    assert check(line, schedule, state) == []
    return schedule


def quantities(schedule):
    return {entry.id: entry.quantity for entry in schedule.tasks}


def spans(schedule):
    return {entry.id: (entry.start, entry.end) for entry in schedule.tasks}


def says(schedule, words):
    return any(words in note for note in schedule.notes)
