import albp_rllib
from albp_rllib.cli.output import log, say
from albp_rllib.cli.training import Overrides, ShowConfig, conclude, print_config


def train(overrides: Overrides = None, show_config: ShowConfig = False) -> None:
    """Train one policy, such as: albp train line=paper budget.seconds=30"""
    from albp_rllib.experiments.running.progress import trial_line

    if show_config:
        print_config(overrides or [], "train")
        return
    outcome = albp_rllib.train(overrides or [], log)
    if outcome.best:
        say(trial_line(outcome.best) + "\n")
    conclude(outcome, overrides or [])
