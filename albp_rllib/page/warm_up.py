"""Loads what the page needs beyond the service, so that the first plan appears at once."""

from importlib import import_module

from albp_rllib.formats.lines import read_line
from albp_rllib.solvers.solve import solve


def warm_up() -> None:
    import_module("albp_rllib.formats.tables.files.workbooks")
    solve(read_line("workshop"), time_limit=0.05)
