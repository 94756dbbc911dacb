import json

import pytest

from albp_rllib.experiments.config.inputs import training_spec
from albp_rllib.model.errors import InputError


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ("policy=paper policy.check=alway", "did you mean 'always'"),
        ("policy=paper policy.alpha=-1", "policy.alpha=-1.0 is out of range"),
        ("policy=paper policy.clock=null", "policy.clock=null is not a setting"),
        ("policy=paper algo.memory=10", "algo.memory applies only to algo=dqn"),
        ("policy=paper algo=dqn algo.clip=0.1", "algo.clip applies only to algo=ppo"),
        ("policy=paper algo=dqn algo.memory=10", "algo.warm_up=200 is more than"),
        (
            "policy=paper policy.disturbances.duration_noise=0.1",
            "only to running=true, or policy=general",
        ),
        ("policy=paper policy.hidden=[8192,8192]", "weights on this line"),
        ("policy=paper algo=dqn algo.memory=90000000", "GB on this line"),
        ("policy=paper line=wide-5000", "a state of .* entries"),
        ("policy.check=always", "policy.check applies only to policy=paper"),
        ("algo=dqn", "policy=general does not go with"),
        ("agents=central", "policy=general does not go with"),
    ],
)
def test_a_setting_that_cannot_train_is_refused_by_name(overrides, message):
    with pytest.raises(InputError, match=message):
        training_spec(["line=paper", *overrides.split()])


@pytest.mark.parametrize(
    ("stations", "capacity", "tasks", "overrides", "message"),
    [
        (15, 1, 10, "agents=central", "45,481,765,921 central actions.*agents=multi"),
        (1, 20, 20, "agents=multi", "1,048,576 actions at station 'w0'.*policy=general"),
        (40, 30, 900, "agents=central", r"over 10\^\d+ central actions"),
        (1, 1, 10, "policy.clock=tick", "ticks.*policy.clock=event"),
    ],
)
def test_an_action_space_that_is_too_large_is_refused_with_its_size(
    tmp_path, stations, capacity, tasks, overrides, message
):
    line = {
        "stations": [{"id": f"w{i}", "capacity": capacity} for i in range(stations)],
        "tasks": [{"id": f"t{j}", "duration": 10.001} for j in range(tasks)],
    }
    (path := tmp_path / "line.json").write_text(json.dumps(line))
    with pytest.raises(InputError, match=message):
        training_spec([f"line={path}", "policy=paper", overrides])
