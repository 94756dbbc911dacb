"""The second and third steps: a search that the page watches, and a replan after changes."""

import json
import shlex
from collections.abc import Callable
from math import ceil
from typing import Annotated, Any, NamedTuple

from pydantic import Field, StrictBool

from albp_rllib.model.fields import Document
from albp_rllib.model.line import Line
from albp_rllib.model.schedule import Schedule
from albp_rllib.page.plans import LineRequest, PlanRequest, line_text, line_view, plan_view
from albp_rllib.page.searches import Tell
from albp_rllib.planning.comparing import BORROWED, WhatIfComparison, compare_what_if
from albp_rllib.planning.what_if import Impact, what_if
from albp_rllib.policies.bundle import Policy
from albp_rllib.solvers.solve import solve
from albp_rllib.solvers.stopping import stop_event

MOST_SECONDS = 3600
CHANGED_LINE, STATE, EARLIER = "changed-line.json", "state.json", "earlier-plan.json"


class SearchOptions(Document):
    arguments: list[str]
    """They name the line on the command line."""
    time_limit: Annotated[float, Field(gt=0, le=MOST_SECONDS)] | None = None
    """Without it, the short search runs, which repeats exactly."""
    allow_late: StrictBool = False


class ScheduleRequest(LineRequest, SearchOptions):
    pass


class WhatIfRequest(PlanRequest, SearchOptions):
    now: float | str
    down: dict[str, float | str | None] = {}
    orders: list[dict[str, Any]] = []
    shifts: list[dict[str, str | None]] = []


class PolicyNaming(NamedTuple):
    """The policy and its store as the user gave them. None is the default."""

    policy: str | None = None
    tracking_uri: str | None = None

    def name(self, served: Policy) -> str | None:
        """An alias moves on, so a plan is repeated with the version that made it."""
        return served.uri or self.policy

    def arguments(self, served: Policy) -> list[str]:
        name, store = self.name(served), served.uri and self.tracking_uri
        return (["--policy", name] if name else []) + (["--tracking-uri", store] if store else [])


class Scheduler:
    def __init__(
        self, policy: Policy, naming: PolicyNaming, keep_line: Callable[[Line], None]
    ) -> None:
        self._policy, self._named, self._keep_line = policy, naming.arguments(policy), keep_line

    def schedule(self, asked: ScheduleRequest, tell: Tell) -> None:
        line, state = asked.line_and_state()
        tell("line", line_view(line, state))

        def show(schedule: Schedule, is_whole: bool = False) -> None:
            options = asked.allow_late, asked.time_limit, is_whole
            command = self._repeating(asked.arguments, schedule, *options)
            tell("plan", plan_view(line, schedule, state) | command)

        options = asked.model_dump(include={"time_limit", "allow_late"})
        schedule = solve(line, policy=self._policy, state=state, on_progress=show, **options)
        show(schedule, is_whole=not stop_event().is_set())
        if schedule.found:
            self._keep_line(line)

    def replan(self, asked: WhatIfRequest, tell: Tell) -> None:
        old_line, earlier, old_state = asked.checked()
        changes = asked.model_dump(include={"now", "down", "orders", "shifts"})
        scenario = what_if(old_line, earlier, state=old_state, **changes)
        line, state = scenario.line, scenario.state
        lines = line_view(line, state)
        index = {task["id"]: j for j, task in enumerate(lines["tasks"])}
        named = asked.arguments if line is old_line else [CHANGED_LINE]
        files = {STATE: json.dumps(state.to_dict()), EARLIER: asked.schedule}
        files |= {CHANGED_LINE: line_text(line)} if named == [CHANGED_LINE] else {}
        inputs = {
            "line": line_text(line),
            "state": files[STATE],
            "arguments": named,
            "files": files,
        }
        arguments = [*named, "--state", STATE, "--start-from", EARLIER]
        tell("line", lines)

        def view(schedule: Schedule) -> dict[str, Any]:
            impact = _impact_view(scenario.impact(schedule), index) if schedule.found else None
            return plan_view(line, schedule, state) | {"impact": impact}

        def show(found: WhatIfComparison, is_whole: bool = False) -> None:
            words = [*arguments, "--change-cost", f"{found.change_cost}"]
            shifting = _command([*words, "--method", "shifted"], True)
            tell("scenario", inputs | {"before": _impact_view(found.before, index)})
            tell("shifted", view(found.shifted) | shifting)
            seconds = asked.time_limit and asked.time_limit / 2
            is_own = is_whole and BORROWED not in found.after.notes
            searching = self._repeating(
                [*words, "--method", "search"], found.after, asked.allow_late, seconds, is_own
            )
            tell("plan", view(found.after) | (searching if found.has_effect else shifting))

        options = asked.model_dump(include={"time_limit", "allow_late"}) | changes
        found = compare_what_if(
            old_line, earlier, state=old_state, policy=self._policy, on_progress=show, **options
        )
        show(found, is_whole=not stop_event().is_set())

    def _repeating(
        self,
        arguments: list[str],
        schedule: Schedule,
        allow_late: bool,
        time_limit: float | None,
        is_whole: bool,
    ) -> dict[str, Any]:
        """The command of a search, and whether it gives exactly this schedule."""
        seconds = time_limit if is_whole else time_limit and ceil(schedule.seconds)
        words = [*arguments, *self._named, *["--allow-late"] * allow_late]
        words += ["--time-limit", f"{seconds or 1:g}"] if time_limit else []
        is_fixed = not (time_limit or schedule.late or schedule.method == "exact")
        return _command(words, is_whole and is_fixed)


def _command(arguments: list[str], repeats: bool) -> dict[str, Any]:
    return {"command": shlex.join(["albp", "solve", *arguments]), "repeats": repeats}


def _impact_view(impact: Impact, index: dict[str, int]) -> dict[str, Any]:
    moved = [index[name] for name in impact.moved]
    return impact.to_dict() | {"moved": moved, "reassigned": len(impact.reassigned)}
