"""The policy, the hybrid and CP-SAT alone, at 1 s and at 10 s. Run it on a quiet machine."""

from pathlib import Path

import typer

from albp_rllib import solve
from albp_rllib.cli.output import say
from albp_rllib.evaluation.cases import Case
from albp_rllib.evaluation.comparison import compare
from albp_rllib.evaluation.methods import Method, parse_methods
from albp_rllib.evaluation.public_sets import public_set
from albp_rllib.model.generators import generate
from albp_rllib.plots.gap_against_time import write_gap_chart

LINES = {"mk01-10": 10, "rdata": 5, "vdata": 4, "j30": 24, "j120": 5, "behnke": 2}
"""How many of each set: all of them would take an hour."""


def points(cases: list[Case], methods: list[Method]) -> list[tuple[float, float]]:
    summaries = compare(cases, methods).summaries()
    return [(s.seconds, float("nan") if s.gap is None else s.gap) for s in summaries]


def race(cases: list[Case]) -> dict[str, list[tuple[float, float]]]:
    curves = {"policy": points(cases, parse_methods(["policy"], samples=[1, 100]))}
    for name in ("hybrid", "exact"):
        curves[name] = [
            (limit, points(cases, parse_methods([name], time_limit=limit))[0][1])
            for limit in (1, 10)
        ]
    return curves


def main(benchmarks: Path, chart: Path = Path("docs/images/gap-against-time.png")) -> None:
    sets = {}
    for name, count in LINES.items():
        sets[name] = curves = race(public_set(benchmarks, name, count))
        for method, found in curves.items():
            say(f"{name} {method}: " + ", ".join(f"{gap:.2f}% at {s:.3g} s" for s, gap in found))
    write_gap_chart(sets, chart)
    for seed in range(2):
        line = generate("zones-800", seed)
        for schedule in (
            solve(line),
            solve(line, samples=100),
            solve(line, method="exact", time_limit=15),
        ):
            say(f"{line.name} {schedule.method}: {schedule.makespan} in {schedule.seconds:.2f} s")


if __name__ == "__main__":
    typer.run(main)
