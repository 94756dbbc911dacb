"""Missing kernels are shared among processes, and a solve loads only those that it needs."""

import os
import subprocess
import sys

import pytest

KERNELS = """
import os, pathlib, time
from albp_rllib.model.kernels.jit import entry

@entry
def double(number):
    return 2 * number

@entry
def triple(number):
    return 3 * number

def first():
    assert double(1) == 2
    while os.environ["HELPER"] != "none" and not pathlib.Path("helped").exists():
        time.sleep(0.05)

def second():
    if os.getppid() == int(os.environ["MAIN"]):
        pathlib.Path("helped").touch()
        if os.environ["HELPER"] == "dies":
            os._exit(1)
    assert triple(1) == 3
"""
MAIN = """
import os
os.environ["MAIN"] = str(os.getpid())
import kernels
from albp_rllib.solvers.compiling import load_all
load_all([kernels.first, kernels.second], workers=1 if os.environ["HELPER"] == "none" else 2)
print("loaded" if kernels.triple.stats.cache_hits else "compiled")
"""
SOLVE = """
import sys
from numba.core.dispatcher import Dispatcher
from albp_rllib import read_line, solve
from albp_rllib.solvers import solve as solving

loading, run, compile = [], solving._Request.run, Dispatcher.compile

def watched_run(*arguments):
    Dispatcher.compile = lambda kernel, types: loading.append(kernel) or compile(kernel, types)
    return run(*arguments)

solving._Request.run = watched_run
assert solve(read_line(sys.argv[1]), method=sys.argv[2]).found
print([kernel.py_func.__name__ for kernel in loading], "onnxruntime" in sys.modules)
"""


@pytest.mark.parametrize(
    ("helper", "outcome"), [("works", "loaded"), ("dies", "compiled"), ("none", "compiled")]
)
def test_a_helper_compiles_its_share_and_is_not_missed(helper, outcome, tmp_path):
    (tmp_path / "kernels.py").write_text(KERNELS)
    environment = os.environ | {"HELPER": helper, "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    command = [sys.executable, "-c", MAIN]
    printed = subprocess.check_output(command, cwd=tmp_path, env=environment, timeout=100)
    assert printed.decode().strip() == outcome
    assert (tmp_path / "helped").exists() == (helper != "none")


@pytest.mark.parametrize(
    ("line", "method", "runs_the_general_policy"),
    [
        ("workshop", "search", False),
        ("erp_plant:1", "policy", False),
        ("late_job_shop:1", "search", False),
        ("zones:1", "rule", False),
        ("project:1", "search", True),
        ("plant-50:1", "policy", True),
    ],
)
def test_no_kernel_loads_once_the_clock_runs(line, method, runs_the_general_policy):
    printed = subprocess.check_output([sys.executable, "-c", SOLVE, line, method], text=True)
    assert printed.strip() == f"[] {runs_the_general_policy}"
