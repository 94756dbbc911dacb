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
    """Simulate a plant in which orders keep arriving, with several methods on the same draws.

    Args:
        books: The plant with its orders, or its past books with the newest last.
        method: One or more of: "rule" for the best rule, the name of one rule such as "atcs",
            "policy", "shipped" for the shipped plant policy, or "search".
        policy: The plant policy of the methods "policy" and "search", or a name that `load_policy`
            takes. By default the shipped one.
        load: The utilisation of the busiest station or crew, which sets the arrival rate.
        orders: The number of orders measured in each stream.
        warm_up: The number of orders that arrive before those. By default a quarter of `orders`.
        allowance: A factor on the time from an order's arrival to its due date.
        vary: Whether to draw new orders like those of the books. Otherwise each is one of theirs.
        runs: The number of streams for each method, at least 2.
        seed: The seed of the random draws.
        tuning_seconds: The time for tuning the settings of each method that is a rule, on other
            streams.
        time_limit: The seconds that the search gets at the start of each shift.
        time_between_breakdowns: The mean time to failure. With `repair_time`, it replaces the
            breakdowns of every station as in `simulate`. `math.inf` means none.
        repair_time: The mean time to repair such a breakdown.
        duration_noise: A coefficient of variation that replaces that of every task.
        workers: The number of streams that run at once. By default one for each core.
        report: A function, such as `print`, that gets a message as each method begins.

    Returns:
        Every stream, and a summary by method with 95% intervals.

    Raises:
        InputError: A method is unknown, an option is out of range, or there are no orders to draw
            from.
    """
    lines = [books] if isinstance(books, Line) else list(books)
    names = [
        name.strip()
        for text in ([method] if isinstance(method, str) else method)
        for name in text.split(",")
    ]
    settings = StreamSettings(load, orders, warm_up, allowance)
    check_options(time_limit=time_limit, seed=seed, workers=workers)
    if faults := [*settings.faults(), *_faults(lines, names, runs, tuning_seconds)]:
        raise InputError(faults)
    lines[-1], disturbances = disturbed(
        lines[-1], time_between_breakdowns, repair_time, duration_noise
    )
    plant_policy = _plant_policy(policy)

    def streams_for(purpose: int) -> Streams:
        rng = np.random.default_rng([seed, purpose]) if vary else None
        return Streams(OrderSource(lines, rng, disturbances), settings, workers or cores())

    streams, plant = streams_for(_COMPARING), lines[-1]
    tuning = streams_for(_TUNING) if {"rule", *RULE_NAMES} & {*names} else streams
    words = uncertainty_in_words(plant, disturbances)
    comparison = StreamComparison(plant.name, plant.unit, settings, words, {})
    for name in names:
        if report:
            report(f"{name}: {runs} streams")
        player: Player
        if name == "search":
            player = ShiftSearch(streams.source, plant_policy, time_limit)
        elif name in ("policy", "shipped"):
            weights = (plant_policy if name == "policy" else _plant_policy(None)).plant
            assert weights is not None
            player = by_policy(weights, streams.source)
        else:
            among = RULE_NAMES if name == "rule" else [name]
            rule = best_rule(tuning, tuning_seconds, names=among, seed=seed)
            name = f"best rule: {rule.name}" if name == "rule" else name
            player, comparison.rules[name] = rule.play, rule.settings
        seeds = [seed_of(seed, _COMPARING, run) for run in range(runs)]
        comparison.runs[name] = streams.play(player, seeds)
    comparison.notes.extend([*stream_notes(plant), *overload_notes(comparison.summaries())])
    return comparison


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


def _plant_policy(source: str | Path | Policy | None) -> Policy:
    policy = source if isinstance(source, Policy) else load_policy(source or "shipped-plant")
    if policy.plant is None:
        fix = "train one with running=true, or use shipped-plant"
        raise InputError(
            f"a stream needs a plant policy, and this is another kind; {fix}", policy.folder
        )
    return policy
