"""The policy's gaps on the public sets, and how it does on new small lines and on long books."""

from pathlib import Path
from statistics import geometric_mean, median

import typer

from albp_rllib import solve
from albp_rllib.cli.output import print_table
from albp_rllib.evaluation.cases import Case, find_cases
from albp_rllib.evaluation.comparison import compare
from albp_rllib.evaluation.methods import parse_methods
from albp_rllib.evaluation.public_sets import FOLDERS, public_set
from albp_rllib.evaluation.reference import reference_of
from albp_rllib.model.generators import generate
from albp_rllib.model.problem import Problem

SMALL_FAMILIES = ("15x10", "10x15", "15x10-closed", "10x15-closed")
LONG_BOOKS = "plant-5000"


def over_the_rule(policy: Path | None, books: int) -> list[str]:
    ratios = []
    for seed in range(books):
        line = generate(LONG_BOOKS, seed)
        cost = solve(line, method="policy", policy=policy).cost
        ratios.append(reference_of(Problem.of(line)).ratio(cost))
    return [f"{figure(ratios):.2f}" for figure in (geometric_mean, median, max)]


def main(
    benchmarks: Path, policy: Path | None = None, small_lines: int = 100, long_books: int = 20
) -> None:
    methods = parse_methods(["rule", "policy"], samples=[1, 2, 100], bundles=[policy])
    names = [method.name for method in methods]

    def gaps(cases: list[Case]) -> list[str]:
        return [f"{s.gap:.2f}" for s in compare(cases, methods).summaries()]

    def optimal(cases: list[Case]) -> list[str]:
        summaries = compare(cases, methods).summaries()[: len(methods)]
        return [f"{s.at_reference} optimal, {s.solved} solved of {s.runs}" for s in summaries]

    # A folder that was laid out for the first release has no Taillard lines.
    sets = [*FOLDERS, "taillard"] if (benchmarks / "taillard").is_dir() else list(FOLDERS)
    print_table(["gap %", *names], ([n, *gaps(public_set(benchmarks, n))] for n in sets))
    rows = ([name, *optimal(find_cases([name], count=small_lines))] for name in SMALL_FAMILIES)
    print_table(["family", *names], rows)
    if long_books:
        headers = ["one pass over the best rule", "geometric mean", "median", "worst"]
        print_table(headers, [[LONG_BOOKS, *over_the_rule(policy, long_books)]])


if __name__ == "__main__":
    typer.run(main)
