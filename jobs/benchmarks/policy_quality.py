"""The policy's gaps on the public sets, and how often it is optimal on new small lines."""

from pathlib import Path

import typer

from albp_rllib.cli.output import print_table
from albp_rllib.evaluation.cases import Case, find_cases
from albp_rllib.evaluation.comparison import compare
from albp_rllib.evaluation.methods import parse_methods
from albp_rllib.evaluation.public_sets import FOLDERS, public_set

SMALL_FAMILIES = ("15x10", "10x15", "15x10-closed", "10x15-closed")


def main(benchmarks: Path, policy: Path | None = None, small_lines: int = 100) -> None:
    methods = parse_methods(["rule", "policy"], samples=[1, 100], bundles=[policy])
    names = [method.name for method in methods]

    def gaps(cases: list[Case]) -> list[str]:
        return [f"{s.gap:.2f}" for s in compare(cases, methods).summaries()]

    def optimal(cases: list[Case]) -> list[str]:
        found = compare(cases, methods).summaries()[: len(methods)]
        return [f"{s.at_reference} optimal, {s.solved} solved of {s.runs}" for s in found]

    # A folder that was laid out for the first release has no Taillard lines.
    sets = [*FOLDERS, "taillard"] if (benchmarks / "taillard").is_dir() else list(FOLDERS)
    print_table(["gap %", *names], ([n, *gaps(public_set(benchmarks, n))] for n in sets))
    rows = ([name, *optimal(find_cases([name], count=small_lines))] for name in SMALL_FAMILIES)
    print_table(["family", *names], rows)


if __name__ == "__main__":
    typer.run(main)
