import numpy as np
from hypothesis import given

from albp_rllib import Line, State, read_line
from albp_rllib.engine.dispatching import dispatch
from albp_rllib.engine.instance import build_instance
from albp_rllib.engine.justification import mirrored, reversible, unmirrored
from albp_rllib.model.problem import Problem
from albp_rllib.solvers.result import checked_schedule
from tests.strategies import lines


@given(lines(most_tasks=12, deadlines=False))
def test_a_plan_turned_round_twice_is_valid_and_no_longer(line):
    data = line.to_dict()
    data["stations"] = [{"id": s.id, "capacity": s.capacity} for s in line.stations]
    data["tasks"] = [task | {"release": 0} for task in data["tasks"]]
    problem = Problem.of(Line.from_dict(data))
    run = dispatch(problem, np.arange(len(line.tasks)))
    assert reversible(problem, run.instance)
    backward = unmirrored(run.plan(0), mirrored(problem))
    forward = unmirrored(backward, problem)
    once, twice = backward.end.max(), forward.end.max()
    assert twice <= once <= run.makespans()[0]
    assert checked_schedule(problem, forward, "test", 0).makespan == problem.to_time(twice)


def test_dates_and_states_rule_it_out():
    for line, state in [("ebike", None), ("paper", State(now=3, done=["t1"]))]:
        problem = Problem.of(read_line(line), state)
        assert not reversible(problem, build_instance(problem))
