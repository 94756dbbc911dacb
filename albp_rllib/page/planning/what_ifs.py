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
from albp_rllib.page.store.inputs import Inputs
from albp_rllib.page.store.rows import Command
from albp_rllib.planning.comparing import BORROWED, WhatIfComparison, compare_what_if
from albp_rllib.planning.what_if import Impact
from albp_rllib.solvers.stopping import stop_event


class WhatIfRequest(SearchRequest):
    now: float | str
    changes: LineChanges = LineChanges()


def try_changes(desk: Desk, request: WhatIfRequest, listener: Listener) -> None:
    standing, changes = desk.standing(request), request.changes.arguments()
    parent, old, earlier = standing.version
    policy, named = policy_for(desk, standing.plant)
    shown: _ShownComparison | None = None

    def show(comparison: WhatIfComparison) -> _ShownComparison:
        nonlocal shown
        shown = shown or _ShownComparison(old, comparison, listener)
        shown.update(comparison)
        return shown

    options = request.model_dump(include={"now", "time_limit", "allow_late"}) | changes
    comparison = compare_what_if(
        old.line, earlier, state=old.state, policy=policy, on_progress=show, **options
    )
    inputs = show(comparison).inputs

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


class _ShownComparison:
    """What the page is told of a comparison. Only its replan changes while the search goes on."""

    def __init__(self, old: Inputs, first: WhatIfComparison, listener: Listener) -> None:
        self._scenario, self._listener = first.scenario, listener
        self.inputs = old.changed(first.scenario.line, first.scenario.state)
        layout = line_view(self.inputs)
        listener.tell("layout", layout)
        self._index = {task["id"]: j for j, task in enumerate(layout["tasks"])}
        self._shifted = self._plan_view(first.shifted)

    def update(self, comparison: WhatIfComparison) -> None:
        sides = {"shifted": self._shifted, "replanned": self._plan_view(comparison.after)}
        before, has_effect = self._impact_view(comparison.before), comparison.has_effect
        self._listener.tell("comparison", sides | {"before": before, "has_effect": has_effect})

    def _plan_view(self, schedule: Schedule) -> dict[str, Any]:
        if not schedule.found:
            return {"notes": schedule.notes}
        unpriced = schedule.model_copy(update={"change_cost": None})
        impact = self._impact_view(self._scenario.impact(schedule))
        return plan_view(self.inputs, unpriced) | {"impact": impact}

    def _impact_view(self, impact: Impact) -> dict[str, Any]:
        moved = [self._index[name] for name in impact.moved if name in self._index]
        return impact.to_dict() | {"moved": moved, "reassigned": len(impact.reassigned)}
