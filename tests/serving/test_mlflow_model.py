import json
import shutil
from pathlib import Path

import mlflow
import pandas as pd
import pytest
from mlflow.exceptions import MlflowException

from albp_rllib import InputError, State, load_policy, read_line, solve
from albp_rllib.serving.mlflow_model import log_policy_model
from albp_rllib.tracker.artifacts import BUNDLE_PATH, download_bundle

LINE = read_line("10x15:2")


@pytest.fixture
def logged(tracking_uri, tmp_path):
    client = mlflow.MlflowClient(tracking_uri)
    run = client.create_run(client.create_experiment("models", str(tmp_path / "artifacts")))
    yield log_policy_model(load_policy().folder, run.info.run_id, tracking_uri, LINE)
    mlflow.set_tracking_uri(None)


def test_the_model_gives_the_schedule_that_solve_gives(logged, tracking_uri):
    mlflow.set_tracking_uri(tracking_uri)
    model = mlflow.pyfunc.load_model(logged)
    assert model.metadata.signature.inputs.input_names() == ["line", "state"]
    [example] = model.predict(model.input_example)["schedule"]
    assert json.loads(example)["tasks"] == solve(LINE, method="policy").to_dict()["tasks"]

    state = State(down=[{"station": "w1", "until": 2}])
    row = {"line": json.dumps(LINE.to_dict()), "state": json.dumps(state.to_dict())}
    [sampled] = model.predict(pd.DataFrame([row]), {"samples": 40, "seed": 5})["schedule"]
    expected = solve(LINE, method="policy", state=state, samples=40, seed=5)
    assert json.loads(sampled)["tasks"] == expected.to_dict()["tasks"] != []

    as_dict = pd.DataFrame([row | {"state": state.to_dict()}, row | {"state": None}])
    with_state, without = map(json.loads, model.predict(as_dict)["schedule"])
    assert with_state["tasks"] == solve(LINE, method="policy", state=state).to_dict()["tasks"]
    assert with_state["tasks"] != without["tasks"] == json.loads(example)["tasks"]

    with pytest.raises(MlflowException, match="a mapping of keys"):
        model.predict(pd.DataFrame([row | {"state": ["t1"]}]))
    with pytest.raises(MlflowException, match="unknown task 'x'"):
        model.predict(pd.DataFrame([row | {"state": '{"done": ["x"]}'}]))


def test_the_model_holds_the_bundle_and_no_pickle(logged, tracking_uri, tmp_path):
    assert load_policy(logged, tracking_uri).manifest == load_policy().manifest
    download_bundle(logged, tracking_uri, tmp_path / "fetched")
    assert list((tmp_path / "fetched").rglob("*.onnx"))
    assert not list((tmp_path / "fetched").rglob("*.pkl"))


@pytest.mark.parametrize(
    ("file", "content", "words"),
    [
        ("general.onnx", "cut off", "damaged"),
        ("bundle.json", '{"format": "albp-bundle/3"}', "upgrade albp-rllib"),
    ],
)
def test_a_damaged_or_newer_model_is_refused(logged, tracking_uri, tmp_path, file, content, words):
    bundle = download_bundle(logged, tracking_uri, tmp_path / "model")
    (bundle / file).write_text(content)
    with pytest.raises(InputError, match=words):
        mlflow.pyfunc.load_model(str(bundle.parents[1]))


def test_a_model_of_the_first_version_still_loads(tmp_path):
    model = shutil.copytree(
        Path(__file__).parents[1] / "samples/mlflow-model-1", tmp_path / "model"
    )
    shutil.copytree(load_policy().folder, model / BUNDLE_PATH)
    row = pd.DataFrame({"line": [json.dumps(read_line("paper").to_dict())]})
    [schedule] = mlflow.pyfunc.load_model(str(model)).predict(row)["schedule"]
    assert len(json.loads(schedule)["tasks"]) == 5


def test_the_model_schedules_a_plant_from_a_state_with_dates(logged, tracking_uri):
    mlflow.set_tracking_uri(tracking_uri)
    line, state = read_line("workshop"), State(now="2027-03-01T09:00", families={"laser": "2mm"})
    row = {"line": json.dumps(line.to_dict()), "state": json.dumps(state.to_dict())}
    [reply] = mlflow.pyfunc.load_model(logged).predict(pd.DataFrame([row]))["schedule"]
    assert json.loads(reply)["cost"] == solve(line, method="policy", state=state).cost
