"""No command loses a file: neither its input, nor what it has worked out."""

import json
import os
import shutil
import stat
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from albp_rllib import InputError, load_policy
from albp_rllib.policies.bundle import SHIPPED_PLANT, write_bundle
from tests.commands import albp_here, invoke

ALBP = [sys.executable, "-m", "albp_rllib"]
QUICKLY = ["--method", "rule"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("line").mkdir()
    Path("line/jobs.csv").write_text("id,duration:w\n工序,2\nb,3\n", "utf-8")
    Path("line/bounds.csv").write_text("instance,best\n")
    Path("state.json").write_text("{}")
    Path("link.csv").symlink_to("line/jobs.csv")
    shutil.copytree(SHIPPED_PLANT, "policy")
    return tmp_path


def contents():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("solve line --out line/jobs.csv", "part of"),
        ("solve line --out link.csv", "part of"),
        ("solve line --out line/orders.csv", "part of"),
        ("solve line --out line/products.csv", "part of"),
        ("balance line --cycle-time 5 --mapping state.json --out state.json", "being read"),
        ("evaluate paper --mapping link.csv --csv link.csv", "being read"),
        ("solve link.csv@9 --out line/jobs.csv", "being read"),
        ("solve line --state state.json --out ./state.json", "being read"),
        ("solve line --policy policy --out policy/bundle.json", "part of"),
        ("balance line --cycle-time 5 --out line/jobs.csv", "part of"),
        ("evaluate line/jobs.csv --csv line/jobs.csv", "being read"),
        ("evaluate line/jobs.csv --csv line/bounds.csv", "being read"),
        ("convert state.json state.json", "being read"),
        ("train line=state.json result=state.json", "being read"),
        ("train lines=. result=state.json", "part of"),
        ("solve line --out new/", "this is a folder"),
        ("train result=/", "this is a folder"),
        ("solve line --gantt line", "this is a folder"),
        ("simulate line --plot state.json/a.png", "Not a directory"),
        (f"solve line --out {'x' * 300}.json", "File name too long"),
    ],
)
def test_a_bad_output_is_refused_before_any_work(command, words):
    before = contents()
    with pytest.raises(InputError, match=words):
        invoke(*command.split())
    assert contents() == before and not Path("new").exists()


@pytest.mark.filterwarnings("ignore::albp_rllib.formats.notices.InputWarning")
@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx", "plan.json", "plan.yaml"])
def test_a_plan_may_replace_the_last_one_beside_its_line(name):
    arguments = ["solve", "line", "--sheet", "jobs", "--ignore", name, "--out", f"line/{name}"]
    albp_here(*arguments, *QUICKLY)
    albp_here(*arguments, "--method", "shifted", "--start-from", f"line/{name}")
    assert "makespan 5" in albp_here("check", "line/jobs.csv", f"line/{name}")


@pytest.mark.filterwarnings("ignore::albp_rllib.formats.notices.InputWarning")
@pytest.mark.parametrize("name", ["whole.json", "whole.xlsx"])
def test_a_line_may_be_converted_into_its_own_folder_again(name):
    for _ in range(2):
        assert "2 tasks" in albp_here("convert", "line", f"line/{name}")


def test_a_file_keeps_its_mode_and_a_protected_one_stays(folder, monkeypatch):
    monkeypatch.setenv("HOME", str(folder))
    (plan := Path("plan.json")).touch(0o600)
    albp_here("solve", "paper", *QUICKLY, "--out=~/plan.json", "--state=~/state.json")
    assert stat.S_IMODE(plan.stat().st_mode) == 0o600 and json.loads(plan.read_text())["tasks"]
    plan.chmod(0o444)
    with pytest.raises(InputError, match="write-protected"):
        invoke("solve", "ebike", "--out", plan)
    assert json.loads(plan.read_text())["line"] == "paper" and not Path("~").exists()


def test_files_are_written_whatever_becomes_of_the_output():
    reading, writing = os.pipe()
    os.close(reading)
    command = [*ALBP, "solve", "line/jobs.csv", *QUICKLY, "--out"]
    assert subprocess.run([*command, "a.json"], stdout=writing, stderr=writing).returncode == 0
    os.close(writing)
    latin = os.environ | {"PYTHONIOENCODING": "cp1252"}
    shown = subprocess.run([*command, "b.json"], env=latin, capture_output=True, check=True).stdout
    assert b"\\u5de5\\u5e8f" in shown
    assert [json.loads(Path(n).read_text())["makespan"] for n in ("a.json", "b.json")] == [5, 5]


def test_a_full_disk_is_an_error_and_the_plan_is_still_shown():
    Path("full.json").symlink_to("/dev/full")
    command = [*ALBP, "solve", "paper", *QUICKLY, "--out", "full.json"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 2 and "makespan" in done.stdout
    assert "full.json: cannot be written (No space left on device)" in done.stderr


@pytest.mark.parametrize("name", ["loop.json", "x" * 300 + ".json"])
@pytest.mark.parametrize(
    "command",
    [
        "solve {}",
        "solve paper --state {}",
        "solve paper --policy {}",
        "solve paper --out {}",
        "check paper {}",
        "evaluate {}",
        "convert paper {}",
        "train lines={}",
        "train result={}",
        "export 1 --out {}",
        "export 1 --out new --tracking-uri sqlite:///{}",
    ],
)
def test_a_name_that_the_file_system_refuses_is_bad_input(command, name):
    Path("loop.json").symlink_to("loop.json")
    with pytest.raises(InputError):
        invoke(*command.format(name).split())


def write_general(folder):
    policy = load_policy()
    networks = {"general": (policy.folder / "general.onnx").read_bytes()}
    write_bundle(Path(folder), policy.manifest, networks)


def test_a_bundle_replaces_a_bundle_and_nothing_else():
    Path("current").symlink_to("policy")
    with pytest.raises(InputError, match="is a link to the bundle in"):
        write_general("current")
    Path("policy/mine.onnx").write_text("mine")
    with pytest.raises(InputError, match=r"holds other files \('mine.onnx'\)"):
        write_general("policy")
    assert load_policy("policy").plant


def test_bundles_written_at_once_leave_one_whole_with_the_folders_mode_and_owner():
    Path("policy").chmod(0o750)
    owner = 12345 if os.geteuid() == 0 else os.geteuid()
    os.chown("policy", owner, -1)
    with ThreadPoolExecutor(8) as threads:
        list(threads.map(write_general, ["policy"] * 200))
    status = Path("policy").stat()
    assert (stat.S_IMODE(status.st_mode), status.st_uid) == (0o750, owner)
    assert load_policy("policy").manifest.kind == "general" and not list(Path().glob(".*"))
