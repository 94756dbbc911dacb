"""Fine-tune on one book of each generated plant, and schedule other books of that plant.

Arguments are further overrides of the training.
"""

from collections.abc import Iterator
from itertools import count, islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

import numpy as np
import typer

from albp_rllib import Line, load_policy
from albp_rllib.cli.output import log, print_table
from albp_rllib.experiments.export import export_run
from albp_rllib.experiments.runs import sweep
from albp_rllib.experiments.store import open_store
from albp_rllib.experiments.verdict.baselines import Baselines
from albp_rllib.experiments.verdict.judging import verdict_on
from albp_rllib.experiments.verdict.wording import ratio_text
from albp_rllib.formats.documents import write_line
from albp_rllib.model.generators.plants import plant, with_new_book
from albp_rllib.policies.bundle import Policy

ORDERS, LARGER = 12, 30


def books(seed: int, orders: int, first: int) -> Iterator[Line]:
    """New books from the plant's generator, independent of those that training draws."""
    line = plant(np.random.default_rng(seed))
    for number in count(first):
        yield with_new_book(line, np.random.default_rng([seed, number]), orders)


def rows(seed: int, policy: Policy, lines: int) -> Iterator[list[object]]:
    for orders in (ORDERS, LARGER):
        baselines = Baselines(list(islice(books(seed, orders, 1), lines)))
        verdict = verdict_on(baselines, "unseen", baselines.policy(policy), search_seconds=2)
        ratios = [
            method.ratio and ratio_text(method.ratio) for method in (verdict.shipped, verdict.rule)
        ]
        assert verdict.search is not None
        search = f"{'' if verdict.search.reached else 'over '}{verdict.search.seconds:.2g}"
        yield [seed, orders, *ratios, search]


def main(
    overrides: Annotated[list[str] | None, typer.Argument()] = None,
    plants: int = 4,
    seconds: float = 300,
    lines: int = 40,
) -> None:
    with TemporaryDirectory() as scratch:
        files = [Path(scratch, f"plant-{seed}.json") for seed in range(plants)]
        for seed, file in enumerate(files):
            write_line(next(books(seed, ORDERS, 0)), file)
        settings = ["init=shipped", f"budget.seconds={seconds}", "budget.exact_seconds=0"]
        settings += ["budget.search_seconds=0", "tracking.model=false", *(overrides or [])]
        outcome = sweep([f"line={','.join(map(str, files))}", *settings], log)
        store, table = open_store(outcome.tracking_uri), list[list[object]]()
        for seed, trial in enumerate(outcome.trials):
            export_run(store, str(trial.run_id), Path(scratch, "policy"))
            table += rows(seed, load_policy(Path(scratch, "policy")), lines)
    print_table(["plant", "orders", "over shipped", "over the best rule", "search's s"], table)


if __name__ == "__main__":
    typer.run(main)
