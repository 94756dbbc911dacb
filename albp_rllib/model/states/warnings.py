"""What is valid in a state, but perhaps not what its author meant."""

from collections.abc import Iterator
from itertools import islice

from albp_rllib.model.errors import listing, suggestion
from albp_rllib.model.keys import REPORTS
from albp_rllib.model.lines.expansion import ExpandedLine
from albp_rllib.model.states.situation import Situation

_MOST_OF_A_KIND = 5


def state_warnings(line: ExpandedLine, state: Situation) -> Iterator[str]:
    for warnings_of in (_unknown_families, _unsaid_families, _halted_tasks, _early_endings):
        yield from islice(warnings_of(line, state), _MOST_OF_A_KIND)


def _unknown_families(line: ExpandedLine, state: Situation) -> Iterator[str]:
    stations = [station for station in line.stations if station.setup]
    families = {task.family for task in line.tasks if task.family} if stations else set()
    begun = {name: changeover.family for name, changeover in state.changeovers.items()}
    for station in stations:
        named = station.setup if isinstance(station.setup, dict) else {}
        name = state.families.get(station.id)
        if name is not None and name not in (station.family, *named) and name not in families:
            fix = suggestion(name, sorted(families), "every task there counts as a change")
            yield f"families: no task has the family {name!r} of station {station.id!r}; {fix}"
        if (name := begun.get(station.id)) is not None and name not in families:
            fix = suggestion(name, sorted(families), "the next task there needs its whole set-up")
            yield f"changeovers: no task has the family {name!r} of station {station.id!r}; {fix}"


def _unsaid_families(line: ExpandedLine, state: Situation) -> Iterator[str]:
    said = {*state.families, *(run.station for run in state.running.values())}
    unsaid = [station.id for station in line.stations if station.setup and station.id not in said]
    if all(state.done.values()):
        worked = {ending.station for ending in state.done.values() if ending}
        unsaid = [name for name in unsaid if name in worked]
    elif REPORTS in line.keys:
        unplaced = [t for t in line.tasks if t.quantity != 0 and state.done.get(t.id, t) is None]
        unsaid = [name for name in unsaid if any(task.duration_on(name) for task in unplaced)]
    if unsaid:
        yield (
            f"the state does not say what {listing(unsaid)} made last, so the set-up at time 0 "
            "is assumed; add them to 'families'"
        )


def _halted_tasks(_: ExpandedLine, state: Situation) -> Iterator[str]:
    for run in state.running.values():
        if state.resumes_at(run) > state.now:
            yield (
                f"task {run.id!r} is running on {run.station!r}, which is down, so it goes on "
                "after the repair; if it must start again, take it out of 'running'"
            )
    for run in state.lost:
        yield (
            f"task {run.id!r} is running on {run.station!r}, which is down for good, so it starts "
            "again on another station"
        )


def _early_endings(line: ExpandedLine, state: Situation) -> Iterator[str]:
    endings = {name: ending.end for name, ending in state.done.items() if ending}
    for task in (task for task in line.tasks if task.id in endings) if endings else ():
        end, fix = endings[task.id], "check the times that were reported"
        if end < task.release:
            released = f"its release at {task.release}"
            yield f"done task {task.id!r} ends at {end}, before {released}; {fix}"
        for before in (before for before in task.after if endings.get(before, end) > end):
            yield (
                f"done task {task.id!r} ends at {end}, before its predecessor {before!r} does at "
                f"{endings[before]}; {fix}"
            )
