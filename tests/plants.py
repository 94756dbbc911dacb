"""Hypothesis strategies for tiny plants, with any choice of the features of versions 2 and 3."""

from datetime import datetime, timedelta

from hypothesis import assume
from hypothesis import strategies as st

from albp_rllib import InputError, Line, State
from albp_rllib.model.lines.expansion import expand
from albp_rllib.model.states.faults import state_faults
from tests.brute_force import possible_crews

FEATURES = (
    *("orders", "calendars", "closed", "crews", "pauses", "setups", "lags", "transport"),
    *("deliveries", "due dates", "milestones", "deadlines"),
)
FACTORY_FEATURES = (
    *("times per lot", "components", "overtime", "staffing", "forbidden changes", "lead times"),
    *("late orders", "skills", "transfer lots", "batches"),
)
ALL_FEATURES = (*FEATURES, *FACTORY_FEATURES)
# Some features show only beside another.
NEEDS = {
    "pauses": {"calendars", "closed"},
    "crews": {"calendars"},
    "times per lot": {"orders"},
    "components": {"orders", "due dates"},
    "overtime": {"calendars", "crews", "pauses"},
    "staffing": {"calendars", "pauses"},
    "forbidden changes": {"setups"},
    "lead times": {"deliveries"},
    "late orders": {"due dates"},
    "transfer lots": {"orders", "times per lot", "lags", "transport", "pauses", "calendars"},
    "batches": {"orders", "times per lot", "setups", "due dates"},
    "skills": {"calendars", "closed", "pauses"},
}
REFUSALS = ("open", "staffing", "no allowed change", "form a circle", "skill", "batch")
"""Words of the faults that a drawn plant may have."""
FAMILIES = ("red", "blue", "green")
# A week has 7 days, and these spans are whole or half days.
WEEKS = (
    {"mon-fri": ["00:00-24:00"]},
    {"mon-wed": ["00:00-24:00"], "fri-sat": ["00:00-00:00"]},
    {"sat-tue": ["00:00-24:00"], "thu": ["12:00-12:00"]},
    {"sun-thu": ["12:00-12:00"]},
)


@st.composite
def plants(draw, features=None, most_tasks=4, among=FEATURES):
    if features is None:
        features = draw(st.sets(st.sampled_from(among), min_size=3) | st.just(set(among)))
    on = {*features, *(other for name in features for other in NEEDS.get(name, ()))}
    start = datetime(2027, 1, draw(st.integers(4, 10)))
    # After a break, a transfer lot can end one minute in, and brute force tries no minutes.
    scale = 1 if "transfer lots" in on else draw(st.sampled_from([1, 1, 1440]))

    def often(feature):
        return feature in on and draw(st.integers(0, 2)) > 0

    def rarely(feature):
        return feature in on and draw(st.integers(0, 2)) == 2

    def time(least, most):
        return scale * draw(st.integers(least, most))

    def moment(least, most):
        days = draw(st.integers(least, most))
        return start + timedelta(days) if days < 0 or draw(st.booleans()) else scale * days

    def some(names, value):
        return {
            name: value() for name in draw(st.sets(st.sampled_from(names), min_size=1).map(sorted))
        }

    def overtime():
        starts = [time(0, 9) for _ in range(2) if often("overtime")]
        return [[begins, begins + time(1, 3)] for begins in starts]

    def setup_time():
        return "never" if rarely("forbidden changes") else time(0, 5)

    def hours():
        entry = {"calendar": draw(st.sampled_from("ab"))} if often("calendars") else {}
        if entry and rarely("overtime"):
            entry["overtime"] = overtime()
        if rarely("closed"):
            closes = time(0, 6)
            for_good = rarely("deadlines") and draw(st.booleans())
            entry["closed"] = [[closes, None if for_good else closes + time(1, 3)]]
        return entry

    names = [f"w{i}" for i in range(draw(st.integers(1, 2)))]

    def station(name):
        entry = {"id": name, **hours()}
        if often("setups"):
            keys = [*FAMILIES, "*"]
            entry["setup"] = time(1, 3)
            if draw(st.integers(0, 3)):
                entry["setup"] = some(keys, lambda: some(keys, setup_time))
            entry["family"] = draw(st.none() | st.sampled_from(FAMILIES))
        else:
            entry["capacity"] = draw(st.sampled_from([1, 1, 2]))
        if often("batches"):
            entry |= {"batch": draw(st.integers(2, 4)), "capacity": 1}
            entry |= {"buffer": {"crew": 3}} if rarely("batches") else {}
        if often("transport"):
            entry["transport"] = (
                time(1, 3) if draw(st.booleans()) else some(names, lambda: time(0, 3))
            )
        return entry

    def task(name, earlier):
        def duration():
            return 0 if rarely("milestones") else time(1, 3)

        linked = on & {"lags", "transport"}
        entry = {
            "id": name,
            "duration": duration() if draw(st.booleans()) else some(names, duration),
            "after": [other for other in earlier if draw(st.integers(0, 3)) < (2 if linked else 1)],
            "needs": {"crew": draw(st.integers(0, 2)), "parts": draw(st.integers(0, 2))},
            "pausable": often("pauses"),
        }
        if often("skills"):
            entry["needs"] |= {
                "weld": draw(st.sampled_from([0, 1, 1, 2])),
                "test": int(rarely("skills")),
            }
        if often("times per lot"):
            able = entry["duration"] if isinstance(entry["duration"], dict) else names
            entry["fixed"] = (
                time(1, 2) if draw(st.booleans()) else some([*able], lambda: time(0, 2))
            )
        if often("setups") and not rarely("batches"):
            entry["family"] = draw(st.sampled_from(FAMILIES[: 2 if "batches" in on else 3]))
        if entry["after"] and often("lags"):
            entry["lag"] = (
                time(1, 3) if draw(st.booleans()) else some(entry["after"], lambda: time(0, 3))
            )
        return entry

    def dates():
        drawn = {"release": moment(0, 3)} if draw(st.integers(0, 4)) == 4 else {}
        if often("due dates"):
            drawn |= {"due": moment(-1, 8), "weight": draw(st.sampled_from([1, 2, 0.5, 0]))}
        return drawn | ({"deadline": moment(4, 14)} if rarely("deadlines") else {})

    def tasks(count):
        return [task(f"t{j}", [f"t{k}" for k in range(j)]) for j in range(count)]

    data = {"start": start, "unit": "days" if scale == 1 else "minutes", "orders": []}
    data["stations"] = [station(name) for name in names]
    room, demand = draw(st.integers(2, most_tasks)), 0
    if "orders" in on:
        steps = tasks(draw(st.integers(1, 2)))
        if often("transfer lots"):
            steps = [task("t0", []), task("t1", ["t0"]) | {"after": ["t0"]}]
            steps += [task("t2", ["t1"]) | {"after": ["t1"]}] * (room > 2 and draw(st.booleans()))
            steps = [step | {"transfer": draw(st.sampled_from([1, 1, 2]))} for step in steps]
        data["products"] = [{"id": "red", "tasks": steps}]
        if has_part := "components" in on and room > len(steps):
            steps[-1]["needs"]["blue"] = 1
            part = task("t0", [])
            part["needs"]["parts"] = 0
            data["products"].append(
                {"id": "blue", "tasks": [part], "stock": draw(st.integers(0, 2))}
            )
            if room > len(steps) + 1 and draw(st.booleans()):
                stock = {"id": "stock", "product": "blue", "quantity": 2, "lot": 2}
                data["orders"].append(stock | {"for_stock": True} | dates())
                room -= 1
        size, first = len(steps) + has_part, len(data["orders"])
        while room >= size and (len(data["orders"]) == first or draw(st.booleans())):
            lot = draw(st.integers(2, 3) if "transfer" in steps[0] else st.integers(1, 2))
            quantity = draw(st.integers(1 + ("transfer" in steps[0]), lot * min(2, room // size)))
            order = {"id": f"o{len(data['orders'])}", "product": "red", "quantity": quantity}
            if data["orders"] and rarely("components"):
                order["after"] = [data["orders"][-1]["id"]]
            data["orders"].append(order | {"lot": lot} | dates())
            room -= -(-quantity // lot) * size
            demand += quantity * sum(step["needs"]["parts"] for step in steps)
    data["tasks"] = [task | dates() for task in tasks(room)]
    demand += sum(task["needs"]["parts"] for task in data["tasks"])
    parts = {"id": "parts", "stock": demand}
    if "deliveries" in on:
        parts["stock"] = draw(st.integers(0, demand))
        first = draw(st.integers(0, demand - parts["stock"]))
        parts["deliveries"] = [
            [moment(1, 6), first],
            [moment(1, 6), demand - parts["stock"] - first],
        ]
        if "lead times" in on:
            parts |= {"lead_time": time(0, 4), "deliveries": parts["deliveries"][:1]}
    crew = {"id": "crew", "kind": "reusable", "stock": draw(st.integers(2, 4))}
    crew |= hours() if "crews" in on else {}
    if "staffing" in on:
        staffing = {name: draw(st.integers(name == "a", 2)) for name in "ab"}
        crew = {key: crew[key] for key in crew if key in ("id", "kind", "closed")}
        crew["staffing"] = staffing
    data["resources"] = [parts, crew]
    if "skills" in on:
        crew["skills"] = draw(st.sampled_from([[], ["test"], ["weld"]]))
        for name, skills in (("ann", ["weld", "test"]), ("bob", ["weld"])):
            person = {"id": name, "kind": "reusable", "stock": 1, "skills": skills}
            data["resources"].append(person | (hours() if draw(st.booleans()) else {}))
    if "calendars" in on:
        days = st.integers(-1, 8).map(lambda days: (start + timedelta(days)).date())
        data["calendars"] = [
            {
                "id": name,
                "week": draw(st.sampled_from(WEEKS)),
                "holidays": draw(st.lists(days, max_size=2)),
                "overtime": overtime(),
            }
            for name in "ab"
        ]
    if on & {"due dates", "setups"} and draw(st.booleans()):
        weights = st.sampled_from([0, 1, 3, 0.5])
        data["objective"] = {key: draw(weights) for key in ("makespan", "tardiness", "setup")}
    if "late orders" in on:
        data["objective"] = data.get("objective", {}) | {
            "late_orders": scale * draw(st.integers(1, 5))
        }
    try:
        return Line.from_dict(data)
    except InputError as error:
        assume(not any(word in fault for word in REFUSALS for fault in error.faults))
        raise


@st.composite
def plant_situations(draw, features=None, most_tasks=4, among=FEATURES):
    """A plant at its start, or in any valid state, reachable or not."""
    line = draw(plants(features, most_tasks, among))
    if draw(st.booleans()):
        return line, None
    scale, expanded = 1 if line.unit == "days" else 1440, expand(line)
    times = st.integers(0, 3).map(lambda days: scale * days)
    stations, families = (
        st.sampled_from([s.id for s in line.stations]),
        st.sampled_from([*FAMILIES, None]),
    )
    now = draw(times)
    state = {"now": now, "done": [], "running": [], "changeovers": []}
    state["families"] = draw(st.dictionaries(stations, families))
    if draw(st.integers(0, 2)) == 2:
        state["down"] = [{"station": draw(stations), "until": now + draw(times)}]
    offers = []
    for task in expanded.tasks:
        place = {"id": task.id, "station": draw(stations)}
        ended, running = place | {"end": min(now, draw(times))}, place | {"remaining": draw(times)}
        if task.skills:
            running["crew"] = draw(st.sampled_from(possible_crews(expanded, task) or [None]))
        choices = [None, None, ("done", ended), ("running", running), ("done", task.id)]
        offers.append(draw(st.sampled_from(choices)))
    begun = {"station": draw(stations), "family": draw(families), "remaining": draw(times)}
    offers.append(draw(st.sampled_from([None, ("changeovers", begun)])))
    for key, entry in filter(None, offers):
        if not state_faults(line, State(**state | {key: [*state[key], entry]})):
            state[key].append(entry)
    return line, State(**state)
