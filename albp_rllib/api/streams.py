"""Methods side by side in a stream of orders."""

from collections.abc import Callable, Iterator, Sequence
from math import isfinite
from pathlib import Path

import numpy as np

from albp_rllib.engine.floor.runs.building import seed_of
from albp_rllib.engine.floor.runs.source import OrderSource
from albp_rllib.evaluation.streams.playing import Player, Streams, by_policy
from albp_rllib.evaluation.streams.results import StreamComparison
from albp_rllib.evaluation.streams.rules import RULE_NAMES, best_rule
from albp_rllib.evaluation.streams.searching import ShiftSearch
from albp_rllib.evaluation.streams.summary import overload_notes
from albp_rllib.model.errors import InputError, repeated_ids, suggestion
from albp_rllib.model.generators.patterns import stream_notes
from albp_rllib.model.lines.line import Line
from albp_rllib.model.stream_settings import StreamSettings
from albp_rllib.model.uncertainty import disturbed, uncertainty_in_words
from albp_rllib.policies.bundle import Policy, load_policy
from albp_rllib.solvers.cores import cores
from albp_rllib.solvers.options import check_options

METHODS = ("rule", "policy", "shipped", "search", *RULE_NAMES)
_TUNING, _COMPARING = 1, 2


def simulate_stream(
    books: Line | Sequence[Line],
    *,
    method: str | Sequence[str] = ("rule", "policy"),
    policy: str | Path | Policy | None = None,
    load: float = 0.85,
    orders: int = 400,
    warm_up: int | None = None,
    allowance: float = 1.0,
    vary: bool = True,
    runs: int = 20,
    seed: int = 0,
    tuning_seconds: float = 0,
    time_limit: float = 0.05,
    time_between_breakdowns: float | None = None,
    repair_time: float | None = None,
    duration_noise: float | None = None,
    workers: int | None = None,
    report: Callable[[str], None] | None = None,
) -> StreamComparison:
    """This runs a plant in which orders keep arriving, with several methods on the same draws.

    Args:
        books: The plant with its orders, or its past books with the newest last.
        method: Each is "rule" for the best rule, the name of one rule such as "atcs", "policy",
            "shipped" for the shipped plant policy, or "search".
        policy: The methods "policy" and "search" use this plant policy, or one that `load_policy`
            takes by name. By default it is the shipped one.
        load: Orders arrive so often that the busiest station or crew needs this share of its time.
        orders: A stream measures this many orders.
        warm_up: This many arrive before them. By default it is a quarter of `orders`.
        allowance: It multiplies the time from an order's arrival to its due date.
        vary: If this is true, orders are drawn to be like those of the books. Otherwise each is
            one of theirs.
        runs: Each method runs this many streams, at least 2.
        seed: It seeds the draws.
        tuning_seconds: The settings of each method that is a rule are tuned for this long, on
            other streams.
        time_limit: The search gets this many seconds at the start of each shift.
        time_between_breakdowns: With `repair_time`, it replaces the breakdowns of every station
            as in `simulate`. `math.inf` means none.
        repair_time: Such a repair takes this long on average.
        duration_noise: It replaces the variation of every task.
        workers: This many streams run at once. By default there is one for each core.
        report: This function, such as `print`, is given a text as each method begins.

    Returns:
        The comparison holds every stream, and sums them up by method with 95% intervals.

    Raises:
        InputError: A method is unknown, an option is out of range, or there are no orders to draw
            from.
    """
    given = [books] if isinstance(books, Line) else list(books)
    names = [
        name.strip()
        for text in ([method] if isinstance(method, str) else method)
        for name in text.split(",")
    ]
    settings = StreamSettings(load, orders, warm_up, allowance)
    check_options(time_limit=time_limit, seed=seed, workers=workers)
    if faults := [*settings.faults(), *_faults(given, names, runs, tuning_seconds)]:
        raise InputError(faults)
    given[-1], disturbances = disturbed(
        given[-1], time_between_breakdowns, repair_time, duration_noise
    )
    own = _plant_policy(policy)

    def streams_for(purpose: int) -> Streams:
        rng = np.random.default_rng([seed, purpose]) if vary else None
        return Streams(OrderSource(given, rng, disturbances), settings, workers or cores())

    streams, plant = streams_for(_COMPARING), given[-1]
    tuning = streams_for(_TUNING) if {"rule", *RULE_NAMES} & {*names} else streams
    words = uncertainty_in_words(plant, disturbances)
    found = StreamComparison(plant.name, plant.unit, settings, words, {})
    for name in names:
        if report:
            report(f"{name}: {runs} streams")
        player: Player
        if name == "search":
            player = ShiftSearch(streams.source, own, time_limit)
        elif name in ("policy", "shipped"):
            weights = (own if name == "policy" else _plant_policy(None)).plant
            assert weights is not None
            player = by_policy(weights, streams.source)
        else:
            among = RULE_NAMES if name == "rule" else [name]
            rule = best_rule(tuning, tuning_seconds, names=among, seed=seed)
            name = f"best rule: {rule.name}" if name == "rule" else name
            player, found.rules[name] = rule.play, rule.settings
        seeds = [seed_of(seed, _COMPARING, run) for run in range(runs)]
        found.runs[name] = streams.play(player, seeds)
    found.notes.extend([*stream_notes(plant), *overload_notes(found.summaries())])
    return found


def _faults(books: list[Line], names: list[str], runs: int, tuning_seconds: float) -> Iterator[str]:
    if not (books and all(isinstance(book, Line) for book in books)):
        yield "books holds no line, or something else; give what read_line returns"
    if not names:
        yield "method is empty; give at least one"
    yield from (
        f"unknown method {n!r}; {suggestion(n, METHODS)}" for n in names if n not in METHODS
    )
    yield from repeated_ids("method", names)
    if not 2 <= runs <= 10_000:
        yield f"runs is {runs}; use 2 to 10,000"
    if not (isfinite(tuning_seconds) and tuning_seconds >= 0):
        yield f"the tuning time is {tuning_seconds}; use 0 or more seconds"


def _plant_policy(given: str | Path | Policy | None) -> Policy:
    policy = given if isinstance(given, Policy) else load_policy(given or "shipped-plant")
    if policy.plant is None:
        fix = "train one with running=true, or use shipped-plant"
        raise InputError(
            f"a stream needs a plant policy, and this is another kind; {fix}", policy.folder
        )
    return policy
