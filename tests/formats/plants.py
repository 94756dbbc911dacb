"""Draws version 2 lines whose ids and values are awkward for files. They need not be solvable."""

from datetime import date, datetime, timedelta

from hypothesis import reject
from hypothesis import strategies as st

from albp_rllib import InputError, Line

AWKWARD = [
    *("010", "10", "1.10", "=1+1", "*", "a, b", "a b", "a;b", "no", "null", "-", "0", "{}", "<<"),
    *('q"t', '"q"', "1:30", "x=1", "é<$>", "1e3", "2027-01-04", "id", "name", "A", "a", "w (s)"),
    *("to", "closed", "# c", "'a", "week", "pausable"),
]
NAMES = st.sampled_from(AWKWARD)
FAMILIES = NAMES.filter(lambda name: name != "*")
TIMES = st.sampled_from([0, 1, 2.5, 1.234, 0.001, 7])
WEEKS = st.sampled_from(
    [
        {"mon-sun": ["00:00-24:00"]},
        {"mon-fri": ["6:00 - 10:00", "10:15-14:00:30"], "sat": ["22:00-06:00"], "sun": []},
        {"Monday, wed": ["06:00–18:00"], "mon": ["20:00-21:00"]},
    ]
)


def ids(least, most, names=NAMES):
    return st.lists(names, min_size=least, max_size=most, unique=True)


def some(names):
    return ids(0, 3, st.sampled_from(names)) if names else st.just([])


def by_id(names, least=0):
    return st.dictionaries(st.sampled_from(names), TIMES, min_size=least) if names else st.just({})


@st.composite
def plants(draw):
    def entry(required, **optional):
        return required | draw(st.fixed_dictionaries({}, optional=optional))

    def tasks(names, others, **optional):
        drawn = []
        for position, name in enumerate(names):
            after = draw(some([*names[:position], *others]))
            duration = draw(TIMES | by_id(stations, least=1))
            drawn.append(
                entry(
                    {"id": name, "duration": duration, "after": after},
                    name=NAMES,
                    release=moments,
                    deadline=moments,
                    needs=by_id(resources),
                    family=FAMILIES,
                    lag=TIMES | by_id(after),
                    pausable=st.booleans(),
                    **optional,
                )
            )
        return drawn

    line = entry(
        {"name": draw(NAMES)},
        start=st.sampled_from([datetime(2027, 1, 4, 6), datetime(1850, 2, 1, 0, 0, 30)]),
        unit=st.sampled_from(["seconds", "minutes"]),
        objective=by_id(["makespan", "tardiness", "setup"]),
    )
    early, late = TIMES, st.sampled_from([46392, 10**6 + 0.5])
    hours = {}
    if start := line.get("start"):
        line.setdefault("unit", "minutes")
        steps = st.sampled_from([0, 60, 1.5, 0.000125, 18 * 3600])
        early |= steps.map(lambda seconds: start + timedelta(seconds=seconds / 10**4))
        late |= steps.map(lambda seconds: start + timedelta(days=9, seconds=seconds))
        holidays = st.lists(st.sampled_from([date(2027, 1, 13), date(1850, 3, 1)]), max_size=3)
        calendars = draw(ids(0, 2))
        line["calendars"] = [
            entry({"id": name, "week": draw(WEEKS)}, holidays=holidays) for name in calendars
        ]
        hours = {"calendar": st.sampled_from(calendars)} if calendars else {}
    moments = early | late
    hours["closed"] = st.lists(st.tuples(early, late | st.none()), max_size=2)
    stations, resources = draw(ids(1, 3)), draw(ids(0, 2))
    setups = TIMES | st.dictionaries(NAMES, by_id(AWKWARD[:12]), max_size=2)
    equipment = {"family": FAMILIES, "setup": setups, "transport": TIMES | by_id(stations)}
    line["stations"] = [entry({"id": name}, **hours, **equipment) for name in stations]
    line["resources"] = [
        entry({"id": name, "stock": 9, "kind": "reusable"}, **hours)
        if draw(st.booleans())
        else entry({"id": name, "stock": 999}, deliveries=st.lists(st.tuples(moments, TIMES)))
        for name in resources
    ]
    products = {name: tasks(draw(ids(1, 3)), []) for name in draw(ids(0, 2, FAMILIES))}
    line["products"] = [{"id": name, "tasks": product} for name, product in products.items()]
    line["orders"] = [
        entry(
            {"id": name, "product": draw(st.sampled_from(list(products)))},
            **dict.fromkeys(("quantity", "lot"), st.integers(1, 3)),
            **dict.fromkeys(("release", "due", "deadline"), moments),
            weight=TIMES,
        )
        for name in draw(ids(0, 3 if products else 0))
    ]
    ordered = [f"{o['id']}/1/{products[o['product']][0]['id']}" for o in line["orders"]]
    line["tasks"] = tasks(draw(ids(0 if ordered else 1, 3)), ordered, due=moments, weight=TIMES)
    try:
        return Line.from_dict(entry(line, horizon=late))
    except InputError:
        reject()
