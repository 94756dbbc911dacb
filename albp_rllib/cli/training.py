"""What the commands around training share."""

import shlex
from typing import TYPE_CHECKING, Annotated, Literal

import typer

import albp_rllib
from albp_rllib.cli.output import log, print_table, say
from albp_rllib.tracker.uris import store_uri

if TYPE_CHECKING:
    from albp_rllib.experiments.running.result import RunResult
    from albp_rllib.experiments.verdict.document import Verdict

FAILED, INTERRUPTED = 1, 130

Overrides = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="[OVERRIDES]...",
        help="KEY=VALUE in Hydra's syntax: line=, vary=false, lines=FOLDER, validation=FOLDER, "
        "running=true, stream.load=, "
        "policy=plant|general|paper, agents=multi|central, algo=es|ppo|appo|dqn, algo.lr=, "
        "policy.network=MODULE.CLASS, policy.reward=MODULE.FUNCTION, "
        "sampler=batched|stock, seed=, budget.seconds=, budget.episodes=, "
        "init=BUNDLE|models:/NAME@ALIAS|shipped, cluster.address=, tracking.uri=, "
        "resume=RUN_ID, repeat=RUN_ID, result=FILE.",
        show_default=False,
    ),
]
ShowConfig = Annotated[
    bool, typer.Option("--show-config", help="Check everything, print every key, and run nothing.")
]


def print_config(overrides: list[str], command: Literal["train", "sweep"]) -> None:
    say(albp_rllib.training_config(overrides, command=command).rstrip())


def print_verdict(verdict: "Verdict") -> None:
    from albp_rllib.experiments.verdict import wording

    say(wording.title(verdict))
    print_table(*wording.table(verdict))
    say("\n".join(wording.sentences(verdict)) + "\n")


def conclude(outcome: "RunResult", overrides: list[str]) -> None:
    """Print the verdict and the next commands, and exit with the status of the trials."""
    from albp_rllib.experiments.config.overrides import expand_presets
    from albp_rllib.experiments.running.progress import trial_line
    from albp_rllib.tracker.redaction import redact

    is_default = outcome.tracking_uri == redact(store_uri())
    uri = shlex.quote(outcome.tracking_uri)
    option, override = (
        ("", "") if is_default else (f" --tracking-uri {uri}", f" tracking.uri={uri}")
    )
    if outcome.best and outcome.best.verdict:
        print_verdict(outcome.best.verdict)
    if outcome.best and outcome.best.start_is_best:
        say("No checkpoint beat the start on validation, so the run keeps what it began with.\n")
    for trial in outcome.failed:
        log(f"error: run {trial.run_id}: {trial_line(trial)}")
    if outcome.best:
        say(f"Export the policy:  albp export {outcome.run_id} --out policy{option}")
    say(f"See the runs:       albp ui{option}")
    if outcome.interrupted:
        if result := expand_presets(overrides).get("result"):
            override += f" {shlex.quote(f'result={result}')}"
        say(f"Continue:           albp {outcome.command} resume={outcome.run_id}{override}")
        raise typer.Exit(INTERRUPTED)
    if outcome.failed:
        raise typer.Exit(FAILED)
