"""Whether slots, buffers, tools and parts are enough at every moment."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from albp_rllib.model.checking.case import Case
from albp_rllib.model.errors import listing
from albp_rllib.model.fields import from_milli, to_milli
from albp_rllib.model.lines.expansion import ExpandedResource
from albp_rllib.model.lines.skills import crew_faults, members_of
from albp_rllib.model.schedules.schedule import ScheduledTask

Use = tuple[ScheduledTask, float]


def station_faults(case: Case) -> Iterator[str]:
    for name, here in [*case.by_station.items()]:
        station = case.stations[name]
        slots: list[Use] = [(entry, 1) for entry in case.one_of_each_load(name)]
        yield from _overuse(slots, station.capacity, f"the capacity of station {name!r}")
        for resource, limit in station.buffer.items():
            held = [(entry, case.tasks[entry.id].needs.get(resource, 0)) for entry in here]
            yield from _overuse(held, limit, f"the buffer of station {name!r} for {resource!r}")


def skill_faults(case: Case) -> Iterator[str]:
    """Check that each crew fills its task's skills.

    Whether the members are free and at work is checked with the other needs.
    """
    skills_of = {resource.id: resource.skills for resource in case.line.resources}
    for entry in case.entries:
        needed, crew = case.tasks[entry.id].skills, case.crews.get(entry.id)
        if crew or (needed and entry.end > entry.start):
            yield from (f"task {entry.id!r}: {f}" for f in crew_faults(needed, crew, skills_of))
        if entry.crew and members_of(entry.crew) != members_of(crew):
            yield f"task {entry.id!r} is running, so it must keep {listing(members_of(crew))}"


def stock_faults(case: Case) -> Iterator[str]:
    uses: dict[str, list[Use]] = defaultdict(list)
    for entry in case.entries:
        for name, amount in case.tasks[entry.id].needs.items():
            uses[name].append((entry, amount))
    done = [case.tasks[name] for name in case.state.done if name in case.tasks]
    for resource in case.line.resources:
        if resource.staffing:
            yield from _understaffing(case, resource.id, uses[resource.id])
        elif resource.kind == "reusable":
            yield from _overuse(uses[resource.id], resource.stock, f"the stock of {resource.id!r}")
        else:
            gone = sum(to_milli(task.needs.get(resource.id, 0)) for task in done)
            yield from _shortage(resource, uses[resource.id], gone)


def _shortage(resource: ExpandedResource, uses: list[Use], consumed: int) -> Iterator[str]:
    supply, coming = to_milli(resource.stock), resource.deliveries[::-1]
    if not coming:
        if (consumed := consumed + sum(to_milli(amount) for _, amount in uses)) > supply:
            yield (
                f"the tasks consume {from_milli(consumed)} of {resource.id!r} and the stock is "
                f"{resource.stock}"
            )
        return
    for entry, amount in sorted(uses, key=lambda use: use[0].start):
        while coming and coming[-1][0] <= entry.start:
            supply += to_milli(coming.pop()[1])
        if (consumed := consumed + to_milli(amount)) > supply and amount:
            yield (
                f"with task {entry.id!r} at {entry.start}, the tasks consume "
                f"{from_milli(consumed)} of {resource.id!r}, and its stock and deliveries come to "
                f"{from_milli(supply)}"
            )
            return


def _understaffing(case: Case, crew: str, uses: list[Use]) -> Iterator[str]:
    """Check a crew's use against its staffing by shift.

    While nobody is there, tasks pause. Those that were running in the state go on regardless. So
    does work that took longer than planned: an executed history is checked only where a task
    starts.
    """
    starts = {entry.start for entry, _ in uses}
    moments = [(time, total, dict(held)) for time, total, held in _holdings(uses)]
    for (start, total, held), (end, *_) in pairwise(moments):
        if held.keys() <= case.state.running.keys() or (case.worked and start not in starts):
            continue
        until = to_milli(start) + 1 if case.worked else to_milli(end)
        for time, count in case.crew_hours[crew].staff_during(to_milli(start), until):
            if 0 < count < total:
                yield (
                    f"at {from_milli(int(time))}, tasks {listing(held)} take {from_milli(total)} "
                    f"together and the staffing of {crew!r} is {from_milli(count)}"
                )
                break


def _overuse(uses: list[Use], limit: float, what: str) -> Iterator[str]:
    """One fault for each stretch of time in which the uses add up to more than the limit."""
    was_over, most = False, to_milli(limit)
    for moment, total, held in _holdings(uses):
        is_over = total > most
        if is_over and not was_over:
            yield (
                f"at {moment}, tasks {listing(held)} take {from_milli(total)} together and "
                f"{what} is {limit}"
            )
        was_over = is_over


def _holdings(uses: list[Use]) -> Iterator[tuple[float, int, dict[str, int]]]:
    """Each moment of change, with the thousandths that are held from then on: all, and by task."""
    changes = defaultdict(list)
    for entry, amount in uses:
        if amount and entry.end > entry.start:
            taken = to_milli(amount)
            changes[entry.start].append((entry.id, taken))
            changes[entry.end].append((entry.id, -taken))
    held: dict[str, int] = {}
    total = 0
    for moment in sorted(changes):
        for name, change in changes[moment]:
            held[name] = held.get(name, 0) + change
            total += change
            if not held[name]:
                del held[name]
        yield moment, total, held
