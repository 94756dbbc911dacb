"""Tasks resized to their current lots, and freed of the constraints that the actuals broke."""

from collections import Counter
from collections.abc import Container

from albp_rllib.model.fields import from_milli, to_milli
from albp_rllib.model.lines.expansion import ExpandedTask
from albp_rllib.model.states.actuals.progress import Step


def resized(
    task: ExpandedTask, step: Step, consumables: Container[str], is_in_a_load: bool = False
) -> ExpandedTask:
    """Resize a task: to the units left if it waits or is in a load, and else to its whole lot."""
    if step.status == "void":
        return task._replace(after=[], lag={}, needs={}, release=0, quantity=0, transfer=None)
    is_waiting = step.status == "waiting"
    size = max(1, step.left if is_waiting or is_in_a_load else step.output)
    supplied = 0 if is_waiting and step.has_materials else step.units
    if size == supplied == (task.quantity or 1):
        return task
    needs = {
        name: from_milli(supplied * to_milli(step.task.needs[name]))
        if name in consumables
        else need
        for name, need in task.needs.items()
    }
    transfer = step.task.transfer
    return task._replace(
        duration=step.task.lot_duration(size),
        needs=needs,
        quantity=task.quantity and size,
        transfer=transfer if transfer and transfer < size else None,
    )


def issued_to(step: Step, consumables: Container[str]) -> Counter[str]:
    """In thousandths, what a task that is waiting again took when it first began."""
    if step.status != "waiting" or not step.has_materials:
        return Counter()
    needs = step.task.needs.items()
    return Counter(
        {name: step.units * to_milli(need) for name, need in needs if name in consumables}
    )


def as_it_happened(task: ExpandedTask, step: Step, now: float) -> ExpandedTask:
    """Make a begun task consistent with its report.

    A release after now is dropped. A station that is not meant for it gets the slowest one's times.
    """
    station = step.report and step.report.station
    if station and isinstance(task.duration, dict) and station not in task.duration:
        slowest = max(task.duration, key=task.duration.__getitem__)
        each = {name: task.unit_time_on(name) for name in task.duration}
        task = task._replace(
            duration=task.duration | {station: task.duration[slowest]},
            unit_time=each | {station: each[slowest]},
        )
    return task._replace(release=0) if task.release > now else task
