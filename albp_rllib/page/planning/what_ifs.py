"""What if: both replans are stored as trials, of which the planner may keep one."""

from typing import Any

from albp_rllib.formats.what_if_changes import LineChanges
from albp_rllib.model.schedules.schedule import Schedule
from albp_rllib.page.desk import Desk
from albp_rllib.page.planning.change_words import changes_in_words
from albp_rllib.page.planning.scheduling import EARLIER, SearchRequest, search_command
from albp_rllib.page.planning.versions import NewPlan, store_trials
from albp_rllib.page.planning.views import line_view, plan_view
from albp_rllib.page.policies import policy_for
from albp_rllib.page.searches import Listener
from albp_rllib.page.store.rows import Command
from albp_rllib.planning.comparing import BORROWED, WhatIfComparison, compare_what_if
from albp_rllib.planning.what_if import Impact, what_if
from albp_rllib.solvers.stopping import stop_event


class WhatIfRequest(SearchRequest):
    now: float | str
    changes: LineChanges = LineChanges()


def try_changes(desk: Desk, request: WhatIfRequest, listener: Listener) -> None:
    standing, changes = desk.standing(request), request.changes.arguments()
    parent, old, earlier = standing.version
    policy, named = policy_for(desk, standing.plant)
    scenario = what_if(old.line, earlier, request.now, state=old.state, **changes)
    inputs = old.changed(scenario.line, scenario.state)
    layout = line_view(inputs)
    index = {task["id"]: j for j, task in enumerate(layout["tasks"])}
    listener.tell("layout", layout)

    def view(schedule: Schedule) -> dict[str, Any]:
        if not schedule.found:
            return {"notes": schedule.notes}
        unpriced = schedule.model_copy(update={"change_cost": None})
        impact = _impact_view(scenario.impact(schedule), index)
        return plan_view(inputs, unpriced) | {"impact": impact}

    sides: dict[str, Any] = {}

    def show(comparison: WhatIfComparison) -> None:
        # Only the replan changes while the search goes on.
        sides["shifted"] = sides.get("shifted") or view(comparison.shifted)
        sides["replanned"] = view(comparison.after)
        before = _impact_view(comparison.before, index)
        listener.tell("comparison", sides | {"before": before, "has_effect": comparison.has_effect})

    options = request.model_dump(include={"now", "time_limit", "allow_late"}) | changes
    comparison = compare_what_if(
        old.line, earlier, state=old.state, policy=policy, on_progress=show, **options
    )
    show(comparison)

    words = ["--start-from", EARLIER, "--change-cost", f"{comparison.change_cost}"]
    changed = [*changes_in_words(old.line, request.changes)] or ["No change"]
    trials = {}
    if comparison.shifted.found:
        command = Command(options=[*words, "--method", "shifted"], repeats=True)
        trials["shifted"] = NewPlan.of(
            inputs, comparison.shifted, [*changed, "Same sequence"], command
        )
    if comparison.after.found and comparison.has_effect:
        is_reproducible = not stop_event().is_set() and BORROWED not in comparison.after.notes
        seconds, words = request.time_limit and request.time_limit / 2, [*words, *named]
        command = search_command(
            [*words, "--method", "search"],
            comparison.after,
            request.allow_late,
            seconds,
            is_reproducible,
        )
        trials["replanned"] = NewPlan.of(inputs, comparison.after, [*changed, "Replanned"], command)
    if not listener.has_gone:
        listener.tell("stored", store_trials(desk, request, parent, trials))


def _impact_view(impact: Impact, index: dict[str, int]) -> dict[str, Any]:
    moved = [index[name] for name in impact.moved if name in index]
    return impact.to_dict() | {"moved": moved, "reassigned": len(impact.reassigned)}
