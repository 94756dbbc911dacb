"""Names, versions, aliases and the gate, on a SQLite store."""

import json
import shutil
from pathlib import Path
from types import SimpleNamespace

import pytest
from typer.testing import CliRunner

from albp_rllib import InputError, export, list_runs, load_policy, solve, trace, train
from albp_rllib.cli.main import build_app
from albp_rllib.experiments.promotion.gate import Gate
from albp_rllib.experiments.store import open_store
from albp_rllib.rl.trainer import Trainer
from albp_rllib.tracker.artifacts import download_bundle
from albp_rllib.tracker.registry import holder_of, versions_of
from tests.experiments.books import BRIEFLY, book, write_weeks

pytestmark = pytest.mark.filterwarnings("ignore:.*training found nothing better")
OLD_BUNDLE = Path(__file__).parents[1] / "samples" / "bundle-1-shipped"


@pytest.fixture(scope="module")
def trained(ray_cluster, empty_store, tmp_path_factory):
    """A weak policy that has hardly left its start, and a strong one from the shipped policy."""
    folder = tmp_path_factory.mktemp("trained")
    past, uri = write_weeks(folder / "past", range(5)), f"sqlite:///{folder}/runs/mlflow.db"
    (folder / "runs").mkdir()
    shutil.copy(empty_store, folder / "runs")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("albp_rllib.rl.plant.books.VALIDATION_BOOKS", 4)
        shared = [*BRIEFLY, f"lines={past}", f"tracking.uri={uri}"]
        weak, strong = train(shared), train([*shared, "init=shipped", "tracking.model=true"])
    return SimpleNamespace(folder=folder, past=past, weak=weak.run_id, strong=strong.run_id)


@pytest.fixture
def store(trained, tmp_path, monkeypatch):
    """The default store of the working folder."""
    shutil.copytree(trained.folder / "runs", tmp_path / "albp-runs")
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("MLFLOW_TRACKING_URI", raising=False)
    return open_store(f"sqlite:///{tmp_path}/albp-runs/mlflow.db")


def albp(*arguments, code=0):
    result = CliRunner().invoke(build_app(), list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == code, result.output
    return json.loads(result.stdout) if "--json" in arguments else result.stdout


def challenge(run_id, *more, code=0):
    gate = ["--register", "floor", "--alias", "live", "--if-better", "--json"]
    return albp("export", run_id, *gate, *more, code=code)


def aliases(store):
    return {alias: int(v) for alias, v in store.get_registered_model("floor").aliases.items()}


def test_a_winner_takes_the_alias_and_a_loser_changes_nothing(trained, store):
    first = challenge(trained.weak)
    assert (first["version"], first["promoted"], first["comparison"]) == (1, True, None)
    won = challenge(trained.strong, "--out", "policy")
    assert (won["version"], won["promoted"], aliases(store)) == (
        2,
        True,
        {"live": 2, "previous": 1},
    )
    assert won["checksum"] == load_policy("policy").manifest.networks["plant"]
    logged = json.loads(store.get_model_version("floor", "2").tags["albp.gate.live.json"])
    assert logged["ratio"] == won["comparison"]["ratio"] and logged["ratio"]["high"] < 1

    store.delete_model_version("floor", "1")
    lost = challenge(trained.weak, "--out", "loser", code=3)
    assert (lost["version"], lost["promoted"], lost["folder"]) == (None, False, None)
    assert lost["comparison"]["ratio"]["value"] == pytest.approx(1 / logged["ratio"]["value"], 1e-3)
    assert len(versions_of(store, "floor")) == 1 and not Path("loser").exists()
    assert any("turned away" in tag for tag in store.get_run(trained.weak).data.tags.values())
    again = challenge(trained.strong, code=3)
    assert (again["version"], again["promoted"], holder_of(store, "floor", "live")) == (2, False, 2)


def test_going_back_is_one_command_and_makes_no_version(trained, store):
    for run_id in (trained.weak, trained.strong):
        export(run_id, register="floor", alias="live")
    back = albp("export", "models:/floor@previous", "--alias", "live", "--json")
    assert (back["version"], back["promoted"]) == (1, True)
    assert aliases(store) == {"live": 1, "previous": 2} and len(versions_of(store, "floor")) == 2

    export("models:/floor/2", alias="trial")
    export("models:/floor/1", alias="trial")
    with pytest.raises(
        InputError, match="last holder of @trial; that of @live was models:/floor/2"
    ):
        export("models:/floor@previous", alias="live")


def test_the_gate_leaves_out_the_books_that_trained_or_chose_a_policy(trained, store, tmp_path):
    challenge(trained.weak)
    books = shutil.copytree(trained.past, tmp_path / "books")
    with pytest.raises(InputError, match=r"each of the 5 books in .* trained or chose"):
        export(trained.strong, register="floor", alias="live", if_better=True, on=books)
    albp("convert", books / "2020-week00.json", books / "renamed.xlsx")
    write_weeks(books, [8, 9])
    options = {"register": "floor", "alias": "live", "if_better": True, "on": books}
    done = export(trained.strong, **options, books=5, method="search", time_limit=0.02)
    names = [pair.book.partition(",")[0] for pair in done.comparison.books]
    assert names == ["2020-week08.json", "2020-week09.json", "drawn 1", "drawn 2", "drawn 3"]
    assert done.comparison.method == "search for 0.02 s"


def test_evaluate_gives_the_gates_comparison_and_writes_nothing(trained, store, tmp_path):
    challenge(trained.weak)
    new, before = write_weeks(tmp_path / "new", range(10, 18)), len(list_runs().runs)
    two = ["--policy", "models:/floor@live", "--policy", f"runs:/{trained.strong}/policy"]
    options = ["--method", "policy", "--samples", "1", "--tracking-uri", "albp-runs", *two]
    (pair,) = albp("evaluate", new, *options, "--json")["pairs"]
    assert store.get_experiment_by_name("albp-evaluate") is None and len(list_runs().runs) == before
    gate = export(trained.strong, register="floor", alias="live", if_better=True, on=new)
    assert pair["ratio"] == gate.comparison.to_dict()["ratio"] and len(pair["books"]) == 8
    assert "5 of these books trained or chose" in albp("evaluate", trained.past, *options)


def test_an_alias_that_moves_during_the_comparison_is_left_alone(trained, store, monkeypatch):
    export("shipped", register="floor")
    challenge(trained.weak)
    decide = Gate.decide

    def meanwhile(*arguments):
        store.set_registered_model_alias("floor", "live", "1")
        return decide(*arguments)

    monkeypatch.setattr(Gate, "decide", meanwhile)
    with pytest.raises(InputError, match="moved during the comparison"):
        export(trained.strong, register="floor", alias="live", if_better=True, books=5)
    assert aliases(store) == {"live": 1} and len(versions_of(store, "floor")) == 2


def test_every_name_of_a_policy_stands_wherever_a_bundle_does(trained, store, tmp_path):
    folder, uri = export(trained.strong, "policy", register="floor", alias="live")
    names = [uri, "models:/floor@live", "models:/floor/latest", f"runs:/{trained.strong}/policy"]
    assert {load_policy(name).checksum for name in names} == {load_policy(folder).checksum}
    plan = solve(book(20), method="policy", policy="models:/floor@live")
    assert plan.tasks == solve(book(20), method="policy", policy=folder).tasks
    checksum = load_policy(uri).checksum[:12]
    assert f"planned with {uri} of run {trained.strong}, checksum {checksum}" in plan.notes

    shutil.move("albp-runs", "moved")
    named = ["--policy", "models:/floor@live", "--tracking-uri", "moved", "--json"]
    assert uri in albp("solve", "plant-50:0", "--method", "policy", *named)["notes"][-1]
    assert albp("simulate", "paper", "--method", "policy", "--runs", 2, *named)["methods"]
    assert export("models:/floor@live", "again", tracking_uri="moved").run_id == trained.strong


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("models:/floor", r"Its versions: 2, 1\. Its aliases: @live \(version 1\)"),
        ("models:/floor/7", "no version '7'.*Its versions: 2, 1"),
        ("models:/floor/99999999999999999999", "no version"),
        ("models:/floor@life", "no alias 'life'.*@live"),
        ("models:/flor@live", "no model 'flor'.*did you mean 'floor'"),
        ("models:/", "no model ''"),
        ("runs:/nothing/policy", "run 'nothing' is not in"),
    ],
)
def test_a_wrong_name_lists_what_exists(store, name, words):
    export("shipped-plant", register="floor", alias="live")
    export("shipped", register="floor")
    with pytest.raises(InputError, match=words):
        load_policy(name)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"alias": "live"}, "--register NAME"),
        ({"register": "floor", "if_better": True}, "give --alias"),
        ({"register": "floor", "alias": "live", "on": "books"}, "add --if-better"),
        ({"register": "floor", "alias": "previous"}, "last holder"),
        ({"register": "floor", "alias": "v2"}, "not allowed by MLflow"),
        ({"register": "floor", "alias": "a", "if_better": True, "method": "rule"}, "--method"),
        ({"register": "floor", "alias": "a", "if_better": True, "time_limit": 1}, "--time-limit"),
        ({"register": "floor", "alias": "a", "if_better": True, "books": 2}, "--books"),
        *(({"register": name}, "cannot stand in a URI") for name in ("a/1", "a?", "a\tb", "..")),
    ],
)
def test_bad_options_are_refused_before_a_store_is_made(options, words, tmp_path):
    with pytest.raises(InputError, match=words):
        export("shipped", **options, tracking_uri=str(tmp_path))
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("name", ["Hall 2; 'é' & \"new\"", " no #1\\50%25 "])
def test_an_odd_name_is_registered_once_and_fetched_by_mlflow_too(store, name, tmp_path):
    uris = {export(source, register=name).model_uri for source in (OLD_BUNDLE, str(OLD_BUNDLE))}
    assert uris == {f"models:/{name}/1"}
    fetched = download_bundle(*uris, store.tracking_uri, tmp_path / "model")
    assert load_policy(fetched).checksum == load_policy(*uris).checksum


def test_a_version_of_an_earlier_release_is_recognised_without_its_checksum(trained, store):
    export(trained.strong, register="floor")
    store.delete_model_version_tag("floor", "1", "albp.checksum")
    assert export(trained.strong, register="floor").version == 1
    assert export(trained.weak, register="floor").version == 2


def test_a_version_keeps_its_facts_when_its_run_goes_on_and_is_traced_to_its_ancestors(
    trained, store, monkeypatch
):
    monkeypatch.setattr("albp_rllib.rl.plant.books.VALIDATION_BOOKS", 4)
    export(trained.weak, register="floor", alias="live")
    (before,) = list_runs().versions
    assert before["metrics"]["episodes"] <= 32 and before["status"].startswith("finished")
    assert (
        before["metrics"]["unseen/cost"] == store.get_run(trained.weak).data.metrics["unseen/cost"]
    )
    evaluate = Trainer.evaluate
    monkeypatch.setattr(Trainer, "evaluate", lambda t: evaluate(t)._replace(score=-t.episodes))
    train([f"resume={trained.weak}", "budget.episodes=128", "budget.unseen=0"])
    assert list_runs().versions == [before]
    assert load_policy("models:/floor/1").checksum == before["checksum"]
    assert load_policy(f"runs:/{trained.weak}/policy").checksum != before["checksum"]

    new = write_weeks(Path("new"), [30])
    child = train([*BRIEFLY, f"lines={new}", "init=models:/floor@live"])
    traced, parent = trace(f"runs:/{child.run_id}/policy")
    assert (traced["run_id"], len(traced["training"])) == (child.run_id, 1)
    assert (parent["name"], parent["checksum"]) == ("models:/floor/1", before["checksum"])
    lineage = load_policy(traced["name"]).manifest.provenance["lineage"]
    assert set(lineage["earlier"]) == {
        *parent["training"],
        *parent["validation"],
        *parent["held_out"],
    }
    shown = albp("runs")
    assert shown.index(child.run_id) < shown.index(trained.strong) < shown.rindex("@live")
    assert "models:/floor/1" in albp("runs", traced["name"])
