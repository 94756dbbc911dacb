import albp_rllib
from albp_rllib.cli.output import log, print_table, say
from albp_rllib.cli.training import Overrides, ShowConfig, conclude, print_config

_SETTINGS_SHOWN = 20


def sweep(overrides: Overrides = None, show_config: ShowConfig = False) -> None:
    """Train many policies on Ray Tune, such as: albp sweep algo.lr=1e-3,3e-3 seed=0,1

    Also search=grid|random|optuna, search.samples=, search.metric=, early_stop=asha and
    preset=NAME|FILE.
    """
    from albp_rllib.experiments.leaderboard import board, rank

    if show_config:
        print_config(overrides or [], "sweep")
        return
    outcome = albp_rllib.sweep(overrides or [], log)
    standings = rank(outcome.trials)
    headers, *rows = board(standings[:_SETTINGS_SHOWN])
    print_table(headers, rows)
    if len(standings) > _SETTINGS_SHOWN:
        say(f"All {len(standings)} settings are in the run's leaderboard.csv.")
    say()
    conclude(outcome, overrides or [])
