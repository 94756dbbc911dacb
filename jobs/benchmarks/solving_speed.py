"""The time of one pass, its growth, and the whole process. Run it on a quiet machine."""

import resource
import subprocess
import sys
from statistics import median
from time import perf_counter

import numpy as np

from albp_rllib import Line, solve
from albp_rllib.cli.output import say
from albp_rllib.model.generators import families, generate

PLANTS = ("plant-500", "plant-5000")


def seconds_a_pass(line: Line) -> float:
    return median(solve(line, method="policy").seconds for _ in range(5))


def seconds_a_call(name: str) -> float:
    """The time of a whole `solve` call on a fresh line, including the arrays and the check."""

    def once() -> float:
        line, began = generate(name, 0), perf_counter()
        solve(line, method="policy")
        return perf_counter() - began

    return median(once() for _ in range(5))


def seconds_a_process() -> float:
    began = perf_counter()
    command = [sys.executable, "-m", "albp_rllib", "solve", "ebike"]
    subprocess.run(command, check=True, capture_output=True)
    return perf_counter() - began


if __name__ == "__main__":
    shops = [families.job_shop(np.random.default_rng(seed), tasks=155) for seed in range(20)]
    tasks = median(len(line.tasks) for line in shops)
    say(f"one pass on {tasks:g} tasks: {1000 * median(map(seconds_a_pass, shops)):.1f} ms")
    small, large = (seconds_a_pass(generate(name, 0)) for name in ("wide-500", "wide-5000"))
    say(f"500 tasks: {small:.3f} s, 5,000 tasks: {large:.3f} s, ratio {large / small:.1f}")
    pairs = [[seconds_a_pass(generate(name, seed)) for name in PLANTS] for seed in range(8)]
    ratios = ", ".join(f"{large / small:.0f}" for small, large in pairs)
    small, large = np.mean(pairs, axis=0)
    say(f"on eight plants: {small:.3f} s and {large:.3f} s, ratio {large / small:.1f} ({ratios})")
    small, large = map(seconds_a_call, PLANTS)
    say(f"the whole call on the first: {small:.3f} s and {large:.3f} s, ratio {large / small:.1f}")
    say(f"peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")
    say(f"albp solve ebike: {median(seconds_a_process() for _ in range(5)):.2f} s")
