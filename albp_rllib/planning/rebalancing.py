"""A planner gives one task of a balance to another station."""

from albp_rllib.formats.balances import BalanceReview, reviewed
from albp_rllib.model.balancing.balance import Balance
from albp_rllib.model.balancing.question import PacedLine
from albp_rllib.model.errors import InputError, unknown_ids

_MOST_POSITIONS_TRIED = 12


def move_task(paced: PacedLine, balance: Balance, task: str, station: str) -> BalanceReview:
    """Move a task to a station, at the position in its sequence that gives the fewest faults."""
    rest = {load.id: [name for name in load.tasks if name != task] for load in balance.stations}
    after = {other.id: other.after for other in paced.line.tasks}
    faults = [*unknown_ids("move", "task", [task], after)]
    if faults := [*faults, *unknown_ids("move", "station", [station], rest)]:
        raise InputError(faults)
    there = rest[station]
    first = max((k + 1 for k, name in enumerate(there) if name in after[task]), default=0)
    last = min(
        (k for k, name in enumerate(there) if task in after.get(name, ())), default=len(there)
    )
    # Only across two sides does the position change a load, by the waiting that it causes.
    tried = _MOST_POSITIONS_TRIED if balance.layout == "two-sided" else 1
    positions = range(max(first, last), first - 1, -1)[:tried]
    reviews = (
        with_tasks(paced, balance, rest | {station: [*there[:k], task, *there[k:]]})
        for k in positions
    )
    return min(reviews, key=lambda review: (len(review.faults), review.shortest_cycle))


def with_tasks(paced: PacedLine, balance: Balance, tasks: dict[str, list[str]]) -> BalanceReview:
    """Check the balance with these tasks by station, and recompute its figures."""
    stations = [
        station.to_dict() | {"tasks": tasks[station.id], "back": None}
        for station in balance.stations
    ]
    edited = balance.option_values() | {"cycle_time": balance.cycle_time, "stations": stations}
    return reviewed(paced, Balance.from_dict(edited), balance)
