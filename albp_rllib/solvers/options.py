"""The methods, and the check of the options that they share."""

from math import isfinite

from albp_rllib.model.errors import InputError, suggestion
from albp_rllib.solvers.rules import RULES

METHODS = ("policy", "search", "hybrid", "exact", "rule")
ALL_METHODS = (*METHODS, "shifted")
"""`METHODS` and `shifted`, which needs an earlier schedule."""
DEFAULT_TIME_LIMITS = {"exact": 60.0, "hybrid": 10.0}
WITH_POLICY = ("policy", "search", "hybrid")
MAX_SAMPLES = 1_000_000
MAX_SEED = 2**31 - 1
MAX_WORKERS = 256


def check_options(
    method: str | None = None,
    samples: int | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    rule: str | None = None,
    workers: int | None = None,
) -> None:
    faults = []
    if method is not None and method not in ALL_METHODS:
        faults.append(f"unknown method {method!r}; {suggestion(method, ALL_METHODS)}")
    if rule is not None and rule not in RULES:
        faults.append(f"unknown rule {rule!r}; {suggestion(rule, RULES)}")
    if rule is not None and method not in (None, "rule"):
        faults.append(f"rule {rule!r} does not go with method {method!r}; leave one out")
    if samples is not None and not 1 <= samples <= MAX_SAMPLES:
        faults.append(f"samples is {samples}; use 1 to {MAX_SAMPLES:,}")
    if time_limit is not None and not (isfinite(time_limit) and time_limit > 0):
        faults.append(f"the time limit is {time_limit}; use a number of seconds above 0")
    if not 0 <= seed <= MAX_SEED:
        faults.append(f"seed is {seed}; use 0 to {MAX_SEED}")
    if workers is not None and not 1 <= workers <= MAX_WORKERS:
        faults.append(f"workers is {workers}; use 1 to {MAX_WORKERS}")
    if faults:
        raise InputError(faults)
