"""A replan from the floor's reports, and a task that the planner moves."""

from pathlib import Path
from typing import Any

from pydantic import StrictBool

from albp_rllib.formats.documents import read_state
from albp_rllib.formats.notices import collecting_warnings
from albp_rllib.model.dates import time_given, time_of
from albp_rllib.model.errors import InputError
from albp_rllib.model.fields import Id
from albp_rllib.model.lines.line import Line
from albp_rllib.model.states.actuals.settling import settle
from albp_rllib.model.states.state import State
from albp_rllib.model.wording import Wording
from albp_rllib.page.data.uploads import File, saved
from albp_rllib.page.desk import Desk, PlantRequest, Standing
from albp_rllib.page.planning.scheduling import EARLIER, SearchRequest, WatchedSearch
from albp_rllib.page.planning.versions import NewPlan, adopt, restated
from albp_rllib.page.searches import Listener
from albp_rllib.page.store.inputs import Inputs
from albp_rllib.page.store.rows import Command
from albp_rllib.planning.comparing import require_work_left
from albp_rllib.planning.what_if import what_if
from albp_rllib.solvers.solve import solve


class ReplanRequest(SearchRequest):
    now: float | str | None = None
    actuals: File | None = None
    """The floor's reports. Without them, the plant has followed its plan until `now`."""
    freeze_until: float | str | None = None
    few_changes: StrictBool = True


class MoveRequest(PlantRequest):
    task: Id
    station: Id | None = None
    """The station to pin the task to. None releases its pin."""
    start: float | str | None = None


def replan(desk: Desk, request: ReplanRequest, listener: Listener) -> None:
    standing = desk.standing(request)
    if standing.current is None:
        raise InputError("there is no plan to start from; schedule the plant first")
    inputs = _inputs_at(standing, request)
    words, text = Wording.of(inputs.line), "Replanned"
    if inputs.state and (request.actuals or request.now is not None):
        text += f" at {words.moment(time_of(inputs.state.now, inputs.line.clock))}"
    text += f" from {request.actuals.name}" if request.actuals else ""
    if request.freeze_until is not None:
        until = time_given(request.freeze_until, inputs.line.clock, "--freeze-until")
        text += f", frozen until {words.moment(until)}"
    changed = [*standing.plant.unplanned, text]
    WatchedSearch(desk, request, listener, standing, inputs, changed).run(
        standing.current.schedule,
        freeze_until=request.freeze_until,
        change_cost="auto" if request.few_changes else None,
    )


def _inputs_at(standing: Standing, request: ReplanRequest) -> Inputs:
    inputs = standing.inputs
    if request.actuals:
        return _reported(inputs, request.actuals, request.now)
    if request.now is None:
        return inputs
    if not standing.is_planned:
        # A new export lists only the open work, so what the old plan has done is not in it.
        document = (inputs.state or State()).to_dict() | {"now": request.now}
        return inputs.changed(inputs.line, State.from_dict(document, line=inputs.line))
    schedule = standing.version.schedule
    followed = what_if(inputs.line, schedule, request.now, state=inputs.state)
    require_work_left(inputs.line, schedule, followed.state)
    return inputs.changed(followed.line, followed.state)


def _reported(inputs: Inputs, actuals: File, now: float | str | None) -> Inputs:
    with saved({actuals.name: actuals.body}) as upload, collecting_warnings() as warnings:
        state = read_state(Path(upload.path), inputs.line, now=now)
    state, dropped = _with_what_still_holds(inputs.line, state, inputs.state or State())
    line_notes = [text for text in inputs.left_out if not text.startswith("actuals: ")]
    actuals_notes = [f"actuals: {text}" for text in (*upload.all_shown(warnings), *dropped)]
    return Inputs(inputs.line, state, inputs.arguments, line_notes + actuals_notes)


def _with_what_still_holds(line: Line, state: State, earlier: State) -> tuple[State, list[str]]:
    """Add the pins and outages set on the page that still hold, as a table of actuals has none."""
    now, settled = time_of(state.now, line.clock), settle(line, state)
    plain = settled.state or state
    waiting = {task.id for task in settled.line.tasks} - {*plain.done_ids}
    waiting -= {run.id for run in plain.running} | {pin.id for pin in state.pinned}
    pins = [pin for pin in earlier.pinned if pin.id in waiting]
    passed = [p for p in pins if p.start is not None and time_of(p.start, line.clock) < now]
    down = [
        outage
        for outage in earlier.down
        if outage.until is None or time_of(outage.until, line.clock) > now
        if all(reported.station != outage.station for reported in state.down)
    ]
    update = {
        "pinned": [*state.pinned, *(pin for pin in pins if pin not in passed)],
        "down": [*state.down, *down],
    }
    dropped = [f"{pin.id!r} did not start as pinned, so its pin is released" for pin in passed]
    return state.model_copy(update=update), dropped


def move(desk: Desk, request: MoveRequest) -> dict[str, Any]:
    """Pin or release a task. Other tasks keep their sequences, unless the pin cannot hold so."""
    standing = desk.standing(request)
    _, old, earlier = standing.version
    state = old.state or State()
    pins = [pin.to_dict() for pin in state.pinned if pin.id != request.task]
    if request.station is not None:
        if request.task in {run.id for run in (settle(old.line, state).state or state).running}:
            raise InputError(f"task {request.task!r} is running, so it stays where it is")
        pins.append({"id": request.task, "station": request.station, "start": request.start})
    document = {key: value for key, value in state.to_dict().items() if key != "format"}
    inputs = old.changed(old.line, State.from_dict(document | {"pinned": pins}, line=old.line))
    if request.station is None:
        new = NewPlan.of(inputs, restated(inputs, earlier), [f"Released the pin of {request.task}"])
        return adopt(desk, request, standing, new)

    options: dict[str, Any] = {"state": inputs.state, "start_from": earlier}
    options["allow_late"] = bool(earlier.late)
    schedule, words = solve(old.line, method="shifted", **options), ["--method", "shifted"]
    if not schedule.found:
        schedule, words = solve(old.line, change_cost="auto", **options), ["--change-cost", "auto"]
    if schedule.status == "not_found":
        fault = (
            f"no plan was found with {request.task!r} there, as other work or pins are in its way"
        )
        raise InputError(f"{fault}; choose another place")
    words += ["--start-from", EARLIER, *["--allow-late"] * bool(earlier.late)]
    text = f"Pinned {request.task} to {request.station}"
    if request.start is not None:
        start = time_given(request.start, old.line.clock, "start")
        text += f" at {Wording.of(old.line).moment(start)}"
    command = Command(options=words, repeats=schedule.method != "exact" and not schedule.late)
    return adopt(desk, request, standing, NewPlan.of(inputs, schedule, [text], command))
