import pytest

from albp_rllib import Line, solve
from albp_rllib.model.generators import FAMILIES, generate
from albp_rllib.model.lines.expansion import expand


@pytest.mark.parametrize(
    "family", [name for name in FAMILIES if name not in ("wide-5000", "dynamic_job_shop")]
)
def test_a_seed_fixes_the_line(family):
    assert generate(family, 1) == generate(family, 1)
    assert expand(generate(family, 1)).tasks != expand(generate(family, 2)).tasks


def test_the_mixed_family_covers_the_whole_model():
    lines = [generate("mixed", seed) for seed in range(80)]
    tasks = [task for line in lines for task in line.tasks]
    stations = [station for line in lines for station in line.stations]
    assert all(
        any(getattr(task, key) for task in tasks) for key in ("release", "deadline", "needs")
    )
    assert any(0 in task.duration.values() for task in tasks)
    assert all(any(getattr(station, key) for station in stations) for key in ("buffer", "closed"))


def without(line, section, key, value):
    data = line.to_dict()
    for item in data[section]:
        item[key] = value
    return Line.from_dict(data)


@pytest.mark.parametrize(("family", "stations", "tasks"), [("15x10", 15, 10), ("10x15", 10, 15)])
def test_small_lines_are_feasible_and_their_constraints_bind(family, stations, tasks):
    binding = set()
    for seed in range(25):
        line = generate(family, seed)
        assert (len(line.stations), len(line.tasks)) == (stations, tasks)
        best = solve(line, method="exact")
        assert best.status == "optimal"
        for name, freed in {
            "buffers": without(line, "stations", "buffer", {}),
            "tools": without(line, "resources", "stock", 10_000),
            "deadlines": line.without_deadlines(),
        }.items():
            if name not in binding and solve(freed, method="exact").makespan < best.makespan:
                binding.add(name)
        if len(binding) == 3:
            break
    assert binding == {"buffers", "tools", "deadlines"}
