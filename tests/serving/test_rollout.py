import json
import shutil
from base64 import b64encode
from pathlib import Path

import httpx
import pytest

from albp_rllib import InputError, export, load_policy, read_line, serve, solve
from albp_rllib.experiments.config.inputs import training_spec
from albp_rllib.experiments.store import open_store
from albp_rllib.model.lines.digests import line_digest
from albp_rllib.serving.kept_lines import KeptLines
from albp_rllib.serving.process import running_server
from tests.experiments.processes import wait_for
from tests.serving.load import assert_one_swap, metric, under_load
from tests.serving.workers import kill_workers

LINE = read_line("plant-50:0")
DAMAGED = 'albp_policy_watch_failures_total{reason="damaged"}'


def name_of(source):
    return f"sha256:{load_policy(source).checksum}"


def health(server):
    return httpx.get(f"{server.url}/healthz", trust_env=False).json()


def test_without_watch_a_restarted_worker_keeps_the_policy(tmp_path):
    folder = export("shipped", tmp_path / "policy").folder
    with running_server(str(folder), "--workers", "2") as server:
        export("shipped-plant", folder)
        kill_workers(server)
        assert server.process.poll() is None
        reply = httpx.get(f"{server.url}/healthz", trust_env=False, timeout=120)
        assert reply.headers["X-Albp-Policy"] == name_of("shipped")
        assert "watch" not in reply.json()


def test_all_workers_swap_at_once_under_load_and_keep_their_policy_over_a_damaged_one(tmp_path):
    folder = export("shipped", tmp_path / "policy").folder
    old, new = name_of("shipped"), name_of("shipped-plant")
    with (
        running_server(str(folder), "--workers", "2", "--watch", "0.1") as server,
        under_load(server.url, LINE) as replies,
    ):
        wait_for(lambda: len(replies) > 10)
        (folder / "general.onnx").unlink()
        shutil.copy(load_policy("shipped-plant").folder / "bundle.json", folder)
        (folder / "plant.onnx").write_bytes(b"half of it")
        wait_for(lambda: metric(server.url, DAMAGED))
        assert (health(server)["watch"], health(server)["policy"]["name"]) == ("damaged", old)
        assert metric(server.url, "albp_policy_stale") == 1
        export("shipped-plant", folder)
        wait_for(lambda: sum(reply.policy == new for reply in replies) > 30)
        assert metric(server.url, "albp_policy_swaps_total") == 1
        assert metric(server.url, "albp_policy_stale") == 0
    assert_one_swap(replies, old, new)
    costs = {
        name_of(n): solve(LINE, method="policy", policy=n).cost
        for n in ("shipped", "shipped-plant")
    }
    assert {(reply.policy, reply.cost) for reply in replies} == set(costs.items())


def test_the_page_follows_an_alias_and_keeps_the_lines_that_it_plans(tracking_uri, tmp_path):
    registry = {"register": "hall é", "alias": "live", "tracking_uri": tracking_uri}
    export("shipped", **registry)
    options = ["--policy=models:/hall é@live", f"--tracking-uri={tracking_uri}", "--watch=0.1"]
    with running_server(*options, f"--keep-lines={tmp_path}/kept", verb="app") as server:
        http = httpx.Client(base_url=server.url, trust_env=False, timeout=120)
        export("shipped-plant", **registry)
        wait_for(lambda: health(server)["policy"]["version"] == 2)
        file = {
            "name": "a.json",
            "content": b64encode(json.dumps(LINE.to_dict()).encode()).decode(),
        }
        http.post("/page/new-plant", json={"files": [file]}).raise_for_status()
        reply = http.post("/page/schedule", json={"plant": 1, "seen": 1})
        assert reply.headers["X-Albp-Policy"] == "models:/hall%20%C3%A9/2"
        assert "planned with models:/hall" in reply.text
        assert "/2' --tracking-uri" in http.post("/page/plan-command", json={"plan": 1}).text
        for line in (LINE.model_copy(update={"name": "again"}), read_line("paper")):
            http.post("/v1/dispatch", json={"line": line.to_dict()}).raise_for_status()
        assert http.post("/v1/schedule", json={"line": {"tasks": 1}}).status_code == 422
        assert metric(server.url, 'albp_kept_lines_total{result="duplicate"}') == 1

        client, swapped = open_store(tracking_uri), load_policy("shipped-plant").folder
        first = Path(client.get_model_version_download_uri("hall é", "1"), "data/bundle")
        shutil.copytree(swapped, first, dirs_exist_ok=True)
        client.set_registered_model_alias("hall é", "live", "1")
        wait_for(lambda: health(server)["watch"] == "damaged")
        assert health(server)["policy"]["version"] == 2
    kept = training_spec([f"lines={tmp_path}/kept"]).lines
    assert list(map(line_digest, kept)) == [line_digest(LINE), line_digest(read_line("paper"))]


def test_the_oldest_kept_lines_give_way_and_the_users_files_stay(tmp_path):
    (users_file := tmp_path / "2001-01-01.json").write_text("{}")
    kept, lines = KeptLines.at(tmp_path, 3), [read_line(f"10x15:{seed}") for seed in range(5)]
    assert [kept.keep(line) for line in (*lines, lines[-1])] == ["new"] * 5 + ["duplicate"]
    first, *files = sorted(tmp_path.iterdir())
    assert first == users_file and list(map(read_line, files)) == lines[2:]
    assert KeptLines(users_file / "below a file").keep(lines[0]) == "failed"


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"watch": 5}, "never changes"),
        ({"bundle": "models:/floor/3", "watch": 5}, "never changes"),
        ({"bundle": "policy", "watch": 0}, "above 0"),
        ({"keep_lines": __file__}, "cannot be written"),
        ({"keep_lines": "kept", "keep_most": 0}, "1 or more"),
    ],
)
def test_bad_options_are_refused_before_serving(options, words):
    with pytest.raises(InputError, match=words):
        serve(port=0, **options)
