import subprocess
import sys
from pathlib import Path

import pytest

from albp_rllib import training_config
from albp_rllib.experiments.config.compose import GROUPS, build_config, options
from albp_rllib.experiments.config.inputs import training_spec
from albp_rllib.experiments.config.overrides import Interval, parse_overrides
from albp_rllib.experiments.running.launch import read_plan, validate_trials
from albp_rllib.model.errors import InputError
from albp_rllib.tracker.redaction import redact
from albp_rllib.tracker.uris import store_uri

SAMPLES = Path(__file__).parents[1] / "samples"


def validate(command, *overrides):
    return validate_trials(*read_plan(command, overrides))


@pytest.mark.parametrize(("group", "option"), [(g, o) for g in GROUPS for o in options(g)])
def test_every_option_composes(group, option):
    assert getattr(build_config({group: option}), group).name == option


@pytest.mark.parametrize("preset", options("preset"))
def test_every_preset_is_valid_and_changes_something(preset):
    assert validate("sweep", f"preset={preset}", "line=paper") != validate("sweep", "line=paper")


def test_the_command_line_wins_over_a_preset_file(tmp_path):
    (tmp_path / "mine.yaml").write_text("- seed=0,1\n- algo.lr=0.5\n")
    space = parse_overrides(["seed=7", f"preset={tmp_path / 'mine.yaml'}"])
    assert (space.fixed, space.swept) == ({"seed": 7, "algo.lr": 0.5}, {})


def test_a_budget_of_episodes_drops_only_the_default_seconds():
    assert build_config({"budget.episodes": 10}).budget.seconds is None
    both = build_config({"budget.seconds": 5, "budget.episodes": 10}).budget
    assert (both.spent(seconds=1, episodes=5), both.spent(seconds=6, episodes=0)) == (0.5, 1)


def test_sweep_syntax():
    swept = parse_overrides(
        [
            "seed=range(3)",
            "algo.lr=tag(log,interval(1e-4,1e-2))",
            "algo.epochs=int(interval(1,4))",
            "policy.hidden=[8,8],[16]",
            "line=choice(paper,'15x10:3',paper)",
            "policy=glob(gen*)",
        ]
    ).swept
    assert swept == {
        "seed": [0, 1, 2],
        "algo.lr": Interval(1e-4, 1e-2, log=True),
        "algo.epochs": Interval(1, 4, log=False),
        "policy.hidden": [[8, 8], [16]],
        "line": ["paper", "15x10:3"],
        "policy": ["general"],
    }


def test_paths_uris_and_run_ids_need_no_quotes(tmp_path):
    line = tmp_path / "Linie 3 (Tür), neu.yaml"
    line.touch()
    given = {"line": str(line), "resume": "1e10", "tracking.uri": "postgresql://db/x?a=b&c=d"}
    assert parse_overrides(f"{key}={value}" for key, value in given.items()).fixed == given


def test_a_bare_family_draws_fresh_lines_and_a_seeded_one_is_a_line():
    family, one = training_spec(["line=15x10"]), training_spec(["line=15x10:3"])
    assert (family.family, family.line) == ("15x10", None)
    assert (one.family, len(one.line["stations"])) == (None, 15)


@pytest.mark.parametrize(
    ("command", "overrides", "message"),
    [
        ("train", ["algo.lrr=1"], "did you mean 'algo.lr'"),
        ("train", ["budget=3"], "set one of budget.seconds"),
        ("train", ["seed=x", "budget.seconds=-1"], "2 faults"),
        ("train", ["budget.seconds=nan"], "out of range"),
        ("train", ["budget.seconds=null"], "no limit"),
        ("train", ["budget.evaluations=null"], "does not fit"),
        ("train", ["policy.hidden=3"], "policy.hidden"),
        ("train", ["policy.hidden=[a]"], "policy.hidden"),
        ("train", ["policy=generel"], "did you mean 'general'"),
        ("train", ["sampler=fast"], "sampler"),
        ("train", ["seed"], "write KEY=VALUE"),
        ("train", ["seed=${nothing}"], "seed"),
        ("train", ["algo.lr=(("], "cannot read"),
        ("train", ["line=nowhere.yaml"], "no such file"),
        ("train", ["init=nowhere"], "nowhere"),
        ("train", ["encoder=9"], "encoder=9 is unknown for policy=general; use 1, 2, 3, 4"),
        ("train", ["line=erp_plant"], "(task.transfer); train policy=plant"),
        ("train", ["line=erp_plant:1"], "(task.transfer); train policy=plant"),
        ("train", ["line=paper", "policy=paper", "encoder=4"], "unknown for policy=paper"),
        ("train", ["init=shipped", "encoder=2"], "cannot go on with encoder=2"),
        ("train", [f"init={SAMPLES}/bundle-1-shipped", "encoder=4"], "the bundle has encoder 1"),
        ("train", ["tracking.uri=mlruns"], "is not a store"),
        ("train", ["seed=0,1"], "use `albp sweep`"),
        ("sweep", ["algo.lr=1e-3,-1"], "with algo.lr=-1"),
        ("sweep", ["seed=0,1,-2"], "with seed=-2"),
        ("sweep", ["algo.clip=interval(0.1,99)"], "with algo.clip=99"),
        ("sweep", ["algo.lr=interval(1,2)", "search=grid"], "a grid has no intervals"),
        ("sweep", ["algo.lr=tag(log,interval(0,1))"], "above 0"),
        ("sweep", ["seed=interval(0,9)"], "seed=range"),
        ("sweep", ["seed=range(0)"], "empty"),
        ("sweep", ["seed=range(1000)", "algo.epochs=range(1,999)"], "over the limit"),
        ("sweep", ["cluster.retries=1,2"], "all trials share it"),
        ("sweep", ["lr=1e-3,3e-3"], "unknown key 'lr'; did you mean algo.lr?"),
        ("train", ["lr=1e-3"], "unknown key 'lr'; did you mean algo.lr?"),
        ("sweep", ["budget.wall_seconds=60,120"], "all trials share it"),
        ("sweep", ["search.metric=unseen/costs"], "did you mean 'unseen/cost'"),
        ("sweep", ["search.metric=unseen/cost", "budget.unseen=0"], "with budget.unseen=0"),
        ("sweep", ["search.metric=unseen/cost", "line=paper"], "needs unseen books"),
        ("train", ["window.newest=4"], "give lines=FOLDER"),
        ("train", ["tracking.tags=x"], "set tracking.tags.KEY=VALUE"),
        ("train", ["tracking.tags.albp.best=x"], "albp sets this tag itself"),
        ("train", ["tracking.tags.a?b=x"], "MLflow refuses this key"),
        ("train", ["tracking.name=two\nlines"], "cannot name a run"),
        ("train", ["resume=a", "repeat=b"], "give one"),
        ("sweep", ["preset=seed"], "did you mean 'seeds'"),
    ],
)
def test_bad_overrides_are_named(command, overrides, message):
    with pytest.raises(InputError) as refusal:
        validate(command, *overrides)
    assert message in str(refusal.value)


def test_showing_the_config_checks_every_trial_and_counts_them(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = training_config(["line=paper", "algo.lr=1e-3,3e-3", "seed=0,1,2"])
    assert text.endswith("# 6 trials\n") and "\nline: paper\n" in f"\n{text}"
    for wrong in ("algo.lr=1e-3,-1", "line=nowhere.yaml", "init=nowhere", "result=/"):
        with pytest.raises(InputError, match=wrong.split("=")[1].split(",")[-1]):
            training_config([wrong])
    with pytest.raises(InputError, match="use `albp sweep`"):
        training_config(["seed=0,1"], command="train")
    assert list(tmp_path.iterdir()) == []


def test_a_store_may_be_named_by_its_folder_or_its_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "albp-runs").mkdir()
    names = ["albp-runs", "albp-runs/", "./albp-runs/mlflow.db", f"{tmp_path}/albp-runs", None]
    assert set(map(store_uri, names)) == {f"sqlite:///{tmp_path}/albp-runs/mlflow.db"}
    assert store_uri("./new") == f"sqlite:///{tmp_path}/new/mlflow.db"
    for mistyped in ("localhost:5000", "localhost:5000/", "mlflow-server"):
        with pytest.raises(InputError, match="is not a store"):
            store_uri(mistyped)


def test_a_refusal_loads_no_ray_and_writes_nothing(tmp_path):
    program = (
        "import atexit, sys; from albp_rllib.cli.main import main;"
        "atexit.register(lambda: print({'ray', 'torch', 'mlflow'} & set(sys.modules))); main()"
    )
    command = [sys.executable, "-c", program, "sweep", "algo.lr=1e-3,0"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stdout, list(tmp_path.iterdir())) == (2, "set()\n", [])
    assert done.stderr.startswith("error: with algo.lr=0")


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("at https://ann:p@ss/w@host:5000/x failed", "at https://***@host:5000/x failed"),
        ("postgresql://db/x?user=a&password=b&c=d", "postgresql://db/x?user=a&password=***&c=d"),
        ("sqlite:////home/a@b/mlflow.db", "sqlite:////home/a@b/mlflow.db"),
        ("sqlite:///a@b.db", "sqlite:///a@b.db"),
    ],
)
def test_redaction(text, shown):
    assert redact(text) == shown


@pytest.mark.parametrize(
    "overrides",
    [
        ["column=after=Needs, first", "column=id=Rf", "ignore=Xq", "ignore=Zt"],
        ["column.after=Needs, first", "column.id=Rf", "ignore=[Xq,Zt]"],
        ["column={after:'Needs, first',id:Rf}", 'ignore=["Xq","Zt"]'],
    ],
)
def test_overrides_say_how_a_table_is_read(tmp_path, overrides):
    (path := tmp_path / "t.csv").write_text('Rf,time,"Needs, first",Xq,Zt\na,2,,b,b\nb,3,a,,\n')
    spec = training_spec([f"line={path}", "stations=2", *overrides])
    assert [task.get("after") for task in spec.line["tasks"]] == [None, ["a"]]
