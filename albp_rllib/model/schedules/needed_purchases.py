"""When a plan first depends on each purchase."""

from collections.abc import Iterable, Iterator

from albp_rllib.model.fields import to_milli
from albp_rllib.model.lines.expansion import ExpandedLine
from albp_rllib.model.schedules.schedule import Purchase, ScheduledTask
from albp_rllib.model.states.situation import Situation


def purchases_of(
    line: ExpandedLine, state: Situation, entries: Iterable[ScheduledTask]
) -> Iterator[Purchase]:
    """The purchases, each needed at the first start that stock and deliveries cannot serve."""
    if not (bought := [resource for resource in line.resources if resource.purchase]):
        return
    needs = {task.id: task.needs for task in line.tasks}
    starts = [(state.now, name) for name in state.done] + sorted((e.start, e.id) for e in entries)
    for resource in bought:
        assert resource.purchase is not None
        coming, left = resource.deliveries[::-1], to_milli(resource.stock)
        coming.remove(resource.purchase)
        for start, name in starts:
            while coming and coming[-1][0] <= start:
                left += to_milli(coming.pop()[1])
            if (left := left - to_milli(needs[name].get(resource.id, 0))) < 0:
                date = line.clock and line.clock.date(start)
                amount = resource.purchase[1]
                yield Purchase(resource=resource.id, amount=amount, needed=start, needed_at=date)
                break
