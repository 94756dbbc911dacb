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


def show_review(found: BalanceReview, path: Path, as_json: bool) -> None:
    """This prints a balance's figures and faults."""
    balance = found.balance
    for note in balance.notes:
        log(f"note: {note}")
    if as_json:
        print_json(found.to_dict())
    else:
        verdict = "faulty" if found.faults else "valid"
        show_balance(
            balance,
            f"{path}: a {verdict} balance of {balance.size_in_words}, "
            f"cycle time {balance.cycle_time}; its shortest cycle is {found.shortest_cycle}",
        )
        if found.faults:
            say(f"\n{InputError(found.faults, path)}")
    if found.faults:
        raise typer.Exit(1)


def is_only_for_balancing(line: str, choices: Choices) -> bool:
    """Every other command refuses such a line."""
    return bool(choices.headers(*BALANCING_ROLES)) or has_restriction_keys(Path(line), choices)


def check_paced_line(line: str, choices: Choices, options: dict[str, Any], as_json: bool) -> None:
    """This refuses whatever `albp balance` would, and does not search."""
    options = dict(options)
    cycle_time = options.pop("cycle_time")
    paced, _, own_cycle_time, _ = read_paced(line, choices, **options)
    with faults_of(line):
        if cycle := paced.cycle(cycle_time) or paced.cycle(own_cycle_time):
            paced.require_room(cycle)
    for note in paced.notes:
        log(f"note: {note}")
    if as_json:
        print_json({"valid": True, "faults": []})
    else:
        say(f"{line}: a valid line of {len(paced.line.tasks)} tasks for `albp balance`")
