"""Hypothesis strategies for small lines that use every part of the model."""

from hypothesis import strategies as st

from albp_rllib import Line


@st.composite
def lines(draw, most_tasks=5, most_stations=3, deadlines=True):
    def sometimes():
        return draw(st.integers(0, 3)) == 3

    unit = draw(st.sampled_from([1, 1, 0.25]))
    stations = []
    for i in range(draw(st.integers(1, most_stations))):
        station = {"id": f"w{i}", "capacity": draw(st.integers(1, 2))}
        if sometimes():
            station["buffer"] = {"parts": draw(st.integers(3, 4))}
        if sometimes():
            closes = draw(st.integers(0, 6))
            for_good = deadlines and sometimes()
            opens = None if for_good else (closes + draw(st.integers(1, 3))) * unit
            station["closed"] = [[closes * unit, opens]]
        stations.append(station)
    names = st.sampled_from([station["id"] for station in stations])
    times = st.integers(1, 4).map(lambda time: time * unit)
    tasks = []
    for j in range(draw(st.integers(1, most_tasks))):
        milestone = sometimes() and sometimes()
        task = {
            "id": f"t{j}",
            "duration": 0 if milestone else draw(times | st.dictionaries(names, times, min_size=1)),
            "after": [f"t{k}" for k in range(j) if sometimes()],
            "needs": {"parts": draw(st.integers(0, 3)), "tool": draw(st.integers(0, 2))},
        }
        if sometimes():
            task["release"] = draw(st.integers(1, 4)) * unit
        if deadlines and sometimes():
            task["deadline"] = draw(st.integers(3, 12)) * unit
        tasks.append(task)
    resources = [
        {"id": "parts", "stock": sum(task["needs"]["parts"] for task in tasks)},
        {"id": "tool", "kind": "reusable", "stock": draw(st.integers(2, 4))},
    ]
    return Line.from_dict({"resources": resources, "stations": stations, "tasks": tasks})
