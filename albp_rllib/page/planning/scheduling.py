"""A search that the page watches. Each plan that it shows is in the store already."""

from math import ceil
from typing import Annotated, Any

from pydantic import Field, StrictBool

from albp_rllib.model.errors import InputError
from albp_rllib.model.schedules.schedule import Schedule
from albp_rllib.page.desk import Desk, PlantRequest, Standing
from albp_rllib.page.planning.versions import (
    NewPlan,
    add_plan,
    made_text,
    make_current,
    require_found,
)
from albp_rllib.page.planning.views import line_view, plan_view
from albp_rllib.page.plants import plant_view
from albp_rllib.page.policies import policy_for
from albp_rllib.page.searches import MOST_SECONDS, Listener
from albp_rllib.page.store.inputs import Inputs
from albp_rllib.page.store.records import Records
from albp_rllib.page.store.rows import Command, Plan, PlanFigures, Plant
from albp_rllib.solvers.solve import solve
from albp_rllib.solvers.stopping import stop_event

EARLIER = "earlier-plan.json"
_OVERTAKEN = "the plant was changed meanwhile, so the search has ended; its best plan is in History"


class SearchRequest(PlantRequest):
    time_limit: Annotated[float, Field(gt=0, le=MOST_SECONDS)] | None = None
    """The seconds to search. Without it, the short search runs, which repeats exactly."""
    allow_late: StrictBool = False


def schedule(desk: Desk, request: SearchRequest, listener: Listener) -> None:
    """Schedule the plant, from the current plan if there is one. Only a better one replaces it."""
    standing = desk.standing(request)
    changed = ["Searched on"] if standing.is_planned else [*standing.plant.unplanned, "Scheduled"]
    search = WatchedSearch(desk, request, listener, standing, standing.inputs, changed)
    if standing.is_planned:
        search.run(standing.version.schedule, to_beat=standing.version.plan.figures)
    else:
        search.run(None)
    desk.keep_line(standing.inputs.line)


def search_command(
    options: list[str], schedule: Schedule, allow_late: bool, limit: float | None, is_whole: bool
) -> Command:
    seconds = limit if is_whole else limit and ceil(schedule.seconds)
    options = [*options, *["--allow-late"] * allow_late]
    options += ["--time-limit", f"{seconds or 1:g}"] if limit else []
    is_fixed = not (limit or schedule.late or schedule.method == "exact")
    return Command(options=options, repeats=is_whole and is_fixed)


class WatchedSearch:
    """A search that stores its plans as one version, which improves in place."""

    def __init__(
        self,
        desk: Desk,
        request: SearchRequest,
        listener: Listener,
        standing: Standing,
        inputs: Inputs,
        changed: list[str],
    ) -> None:
        self._desk, self._request, self._listener = desk, request, listener
        self._inputs, self._changed, self._stop = inputs, changed, stop_event()
        self._expected = standing.plant.plan, standing.plant.inputs
        self._parent, self._plan = standing.plant.plan, 0
        self._policy, self._policy_arguments = policy_for(desk, standing.plant)
        self._fault: Exception | None = None

    def run(
        self, start_from: Schedule | None, to_beat: PlanFigures | None = None, **options: Any
    ) -> None:
        """Search, and show each better plan. `options` are passed on to `solve`."""
        request, inputs = self._request, self._inputs
        words = [*self._policy_arguments, *["--start-from", EARLIER] * (start_from is not None)]
        for key, value in options.items():
            words += [] if value is None else ["--" + key.replace("_", "-"), str(value)]
        self._listener.tell("layout", line_view(inputs))

        def show(schedule: Schedule, is_whole: bool = False) -> None:
            command = search_command(
                words, schedule, request.allow_late, request.time_limit, is_whole
            )
            new = NewPlan.of(inputs, schedule, self._changed, command)
            if to_beat is None or _rank(new.figures) < _rank(to_beat):
                self._show(new)

        result = solve(
            inputs.line,
            policy=self._policy,
            state=inputs.state,
            start_from=start_from,
            on_progress=show,
            time_limit=request.time_limit,
            allow_late=request.allow_late,
            **options,
        )
        if to_beat is None:
            require_found(result)
        if result.found:
            show(result, is_whole=not self._stop.is_set())
        if self._fault:
            raise self._fault

    def _show(self, new: NewPlan) -> None:
        """Store and send a plan. It runs in the solver's thread, so errors are kept for `run`."""
        view = plan_view(new.inputs, new.schedule)
        if self._fault or self._listener.has_gone:
            return
        try:
            with self._desk.records(writes=True) as records:
                plant = records.get(Plant, self._request.plant)
                self._save(records, plant, new)
                shown = {"plant": plant_view(records, plant, self._request), "view": view}
        except Exception as error:
            self._fault = error
            self._stop.set()
        else:
            self._listener.tell("plan", shown)

    def _save(self, records: Records, plant: Plant, new: NewPlan) -> None:
        if (plant.plan, plant.inputs) != self._expected:
            raise InputError(_OVERTAKEN)
        plan = records.get(Plan, self._plan) if self._plan else None
        # What someone has named, published or built on stays as they saw it.
        if plan and not (plan.name or plant.published == plan.id or records.has_children(plan)):
            plan.figures, plan.command = new.figures, new.command
            records.save_plan(plan, new.schedule)
        else:
            plan = add_plan(records, plant, new, self._parent)
        make_current(records, plant, plan)
        records.note(plant.id, self._request.author, made_text(plan))
        self._plan, self._expected = plan.id, (plant.plan, plant.inputs)


def _rank(figures: PlanFigures) -> tuple[int, float]:
    return figures.missed_deadlines, figures.cost
