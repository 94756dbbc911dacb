"""A Hypothesis strategy for a small line in any valid state, reachable or not."""

from hypothesis import strategies as st

from albp_rllib import State
from albp_rllib.model.states.faults import state_faults
from tests.strategies import lines


@st.composite
def situations(draw, **line_options):
    line = draw(lines(**line_options))
    stations = [station.id for station in line.stations]
    outages = draw(st.dictionaries(st.sampled_from(stations), st.none() | st.integers(0, 6)))
    state = {
        "now": draw(st.integers(0, 3)),
        "done": [],
        "running": [],
        "down": [{"station": name, "until": until} for name, until in list(outages.items())[:1]],
    }
    for task in line.tasks:
        run = {"id": task.id, "station": draw(st.sampled_from(stations))}
        run["remaining"] = draw(st.integers(0, 3))
        key, entry = draw(st.sampled_from([("", ""), ("running", run), ("done", task.id)]))
        if key and not state_faults(line, State(**state | {key: [*state[key], entry]})):
            state[key].append(entry)
    return line, State(**state)
