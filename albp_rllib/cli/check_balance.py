"""The part of `albp check` that takes a balance, or a line that is meant for one."""

from pathlib import Path
from typing import Any

import typer

from albp_rllib.cli.balance_options import show_balance
from albp_rllib.cli.output import log, print_json, say
from albp_rllib.formats.balances import BalanceReview
from albp_rllib.formats.choices import BALANCING_ROLES, Choices
from albp_rllib.formats.notices import faults_of
from albp_rllib.formats.paced_lines import read_paced
from albp_rllib.formats.readers import has_restriction_keys
from albp_rllib.model.errors import InputError


def show_review(review: BalanceReview, path: Path, as_json: bool) -> None:
    """Print a balance's figures and faults, and exit with 1 if it has faults."""
    balance = review.balance
    for note in balance.notes:
        log(f"note: {note}")
    if as_json:
        print_json(review.to_dict())
    else:
        verdict = "faulty" if review.faults else "valid"
        show_balance(
            balance,
            f"{path}: a {verdict} balance of {balance.size_in_words}, "
            f"cycle time {balance.cycle_time}; its shortest cycle is {review.shortest_cycle}",
        )
        if review.faults:
            say(f"\n{InputError(review.faults, path)}")
    if review.faults:
        raise typer.Exit(1)


def is_only_for_balancing(line: str, choices: Choices) -> bool:
    """Whether the line has restrictions that only balancing takes. Other commands refuse it."""
    return bool(choices.headers(*BALANCING_ROLES)) or has_restriction_keys(Path(line), choices)


def check_paced_line(line: str, choices: Choices, options: dict[str, Any], as_json: bool) -> None:
    """Raise for any input that `albp balance` would refuse, without searching."""
    options = dict(options)
    cycle_time = options.pop("cycle_time")
    paced, _, file_cycle_time, _ = read_paced(line, choices, **options)
    with faults_of(line):
        if cycle := paced.cycle(cycle_time) or paced.cycle(file_cycle_time):
            paced.require_room(cycle)
    for note in paced.notes:
        log(f"note: {note}")
    if as_json:
        print_json({"valid": True, "faults": []})
    else:
        say(f"{line}: a valid line of {len(paced.line.tasks)} tasks for `albp balance`")
