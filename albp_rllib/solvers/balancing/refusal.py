"""Says why there is no balance."""

from typing import Any

from albp_rllib.model.balancing.balance import Balance
from albp_rllib.model.errors import listing
from albp_rllib.model.lines.balance_rules import Restriction, places_text
from albp_rllib.model.lines.line import Line
from albp_rllib.solvers.balancing.general.instance import BalanceInstance, GeneralTarget

_MOST_NAMED = 12


def without_answer(
    balance: Balance,
    line: Line,
    instance: BalanceInstance,
    target: GeneralTarget,
    is_proven: bool,
    stop: float,
) -> Balance:
    """The balance with its status, and a note that names any tasks whose restrictions clash."""
    update: dict[str, Any] = {"status": "infeasible", "lower_bound": None}
    clashing = []
    if is_proven and instance.restricted:
        from albp_rllib.solvers.balancing.general.conflict import clashing_tasks

        clashing = clashing_tasks(instance, target, stop)
    if not is_proven:
        note, update = "no balance was found in time; raise the limit", {"status": "not_found"}
    elif clashing:
        update["conflict"] = [line.tasks[task].id for task in clashing]
        named = [
            f"{line.tasks[j].id!r} ({_restriction_text(instance.restrictions[j])})"
            for j in clashing
        ]
        unnamed = f" and {len(named) - _MOST_NAMED} more" * (len(named) > _MOST_NAMED)
        is_count = balance.objective == "stations"
        limit = (
            f"a cycle time of {balance.cycle_time}" if is_count else f"{target.operators} operators"
        )
        note = (
            f"with the precedences and {limit}, the restrictions of these tasks cannot all hold: "
            f"{', '.join(named[:_MOST_NAMED])}{unnamed}; loosen one of them"
        )
    else:
        fix = "lengthen the cycle, add a station, or let more stations do a task"
        count = min(target.operators, len(instance.times))
        note = f"no balance exists on these {count} stations; {fix}"
    return balance.model_copy(update=update | {"notes": [*balance.notes, note]})


def _restriction_text(restriction: Restriction) -> str:
    values = {"side": restriction.side, "station": places_text(restriction.station)}
    values |= {key: listing(getattr(restriction, key)) for key in ("together", "apart", "machine")}
    return ", ".join(f"{key} {value}" for key, value in values.items() if value)
