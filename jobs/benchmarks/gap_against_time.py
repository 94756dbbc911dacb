"""Methods at equal time on the public sets. Run it on a quiet machine."""

from pathlib import Path
from statistics import fmean
from typing import Annotated

import typer

from albp_rllib import Line, Schedule, solve
from albp_rllib.cli.output import print_table
from albp_rllib.evaluation.comparison import gap_percent
from albp_rllib.evaluation.public_sets import public_set
from albp_rllib.model.problem import Problem
from albp_rllib.plots.studies.gap_against_time import write_gap_chart
from albp_rllib.solvers.search.method import solve_by_search
from albp_rllib.solvers.warm_up import load_kernels, load_walkers

SETS = "mk01-10,taillard,rdata:10,behnke,j120:10"
SETS_HELP = "With commas. NAME:N takes N evenly spaced lines of that set."
METHODS_HELP = "Of solve's, and search-from-rule for the search without the policy."


def run(line: Line, method: str, limit: float) -> Schedule:
    if method == "search-from-rule":
        return solve_by_search(Problem.of(line), None, time_limit=limit)
    return solve(line, method=method, time_limit=limit)


def main(
    benchmarks: Path,
    sets: Annotated[str, typer.Option(help=SETS_HELP)] = SETS,
    methods: Annotated[str, typer.Option(help=METHODS_HELP)] = "hybrid,exact",
    limits: str = "1,10",
    chart: Path | None = None,
    each: Annotated[bool, typer.Option(help="Also list every line's gap.")] = False,
) -> None:
    load_kernels(with_policy=True)
    load_walkers()
    rows, curves = [], {}
    for entry in sets.split(","):
        name, _, most = entry.partition(":")
        cases = public_set(benchmarks, name, int(most or 0))
        curves[name] = points = {
            method: list[tuple[float, float]]() for method in methods.split(",")
        }
        for method, limit in ((m, float(t)) for m in points for t in limits.split(",")):
            costs = [run(case.line, method, limit).cost_or_makespan for case in cases]
            gaps = [
                float("nan") if cost is None else gap_percent(cost, case.best_known or 0)
                for cost, case in zip(costs, cases, strict=True)
            ]
            points[method].append((limit, fmean(gaps)))
            listed = " ".join(f"{gap:.1f}" for gap in gaps) if each else None
            rows.append([name, len(cases), method, limit, round(fmean(gaps), 2), listed])
    print_table(["set", "lines", "method", "seconds", "gap %", ""], rows)
    if chart:
        write_gap_chart(curves, chart)


if __name__ == "__main__":
    typer.run(main)
