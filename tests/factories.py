"""Small factories with known answers, and the sample that uses every key of version 3."""

from pathlib import Path

from albp_rllib import Line, read_line

SAMPLES = Path(__file__).parent / "samples"
MONDAY = {"start": "2027-03-01T06:00", "unit": "hours"}
SHIFTS = [
    {"id": "early", "week": {"mon-fri": ["06:00-14:00"]}},
    {"id": "late", "week": {"mon-fri": ["14:00-22:00"]}},
]
EVERY_METHOD = [{"method": method} for method in ("exact", "search", "rule", "policy")]


def sample():
    return read_line(SAMPLES / "line-3.json")


def line(**keys):
    return Line.from_dict({"stations": [{"id": "w"}]} | keys)


def product(name, needs=None, **keys):
    return {"id": name, "tasks": [{"id": "t", "duration": 1, "needs": needs or {}}], **keys}


def order(name, made, quantity, **keys):
    return {"id": name, "product": made, "quantity": quantity, "lot": quantity, **keys}


def fitters(*tasks, early=2, late=1, **keys):
    """Each task is a duration, the fitters that it needs, and whether it may pause."""
    staffing = {"early": early, "late": late}
    return line(
        **MONDAY,
        calendars=SHIFTS,
        resources=[{"id": "fitters", "kind": "reusable", "staffing": staffing}],
        tasks=[
            {"id": f"t{n}", "duration": time, "needs": {"fitters": need}, "pausable": pausable}
            for n, (time, need, pausable) in enumerate(tasks)
        ],
        **{"stations": [{"id": "w", "capacity": 4}]} | keys,
    )


def person(name, *skills, **keys):
    return {"id": name, "kind": "reusable", "stock": 1, "skills": skills, **keys}


def skilled(people, *tasks, **keys):
    """Each task is a duration and its needs."""
    return line(
        stations=[{"id": "w", "capacity": 9}],
        resources=people,
        tasks=[
            {"id": f"t{n}", "duration": t, "needs": needs} for n, (t, needs) in enumerate(tasks)
        ],
        **keys,
    )


def booth(families, setup, **keys):
    tasks = [{"id": f"t{n}", "duration": 1, "family": name} for n, name in enumerate(families)]
    return line(stations=[{"id": "booth", "setup": setup, **keys}], tasks=tasks)
