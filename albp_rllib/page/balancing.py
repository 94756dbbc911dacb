"""The fourth step: a balance, and what becomes of it when a task is dragged elsewhere."""

import json
import re
import shlex
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Any

from pydantic import Field, StrictBool

from albp_rllib.formats.balances import BalanceReview
from albp_rllib.formats.notices import collecting_warnings, faults_of
from albp_rllib.formats.paced_lines import GivenPacedLine, read_paced
from albp_rllib.model.balance import Balance
from albp_rllib.model.balance_models import joint_line
from albp_rllib.model.balance_question import PacedLine
from albp_rllib.model.balance_rules import Layout, Positive
from albp_rllib.model.balance_timing import Timing
from albp_rllib.model.errors import InputError
from albp_rllib.model.fields import MILLI, Count, Document
from albp_rllib.page.plans import document_in
from albp_rllib.page.scheduling import MOST_SECONDS
from albp_rllib.page.searches import Tell
from albp_rllib.page.uploads import Upload, saved
from albp_rllib.planning.rebalancing import move_task, with_tasks
from albp_rllib.solvers.balancing.solve import balance_paced
from albp_rllib.solvers.stopping import stop_event

DEFAULT_SECONDS = 10
_QUOTED = re.compile(r"""(station |is at |model |\()?('(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")""")


class Options(Document):
    """Each is an option of `albp balance`."""

    cycle_time: Positive | None = None
    stations: Count | None = None
    demand: Positive | None = None
    available: Positive | None = None
    parallel: Count | None = None
    models: str | None = None
    peak: Positive | None = None
    layout: Layout | None = None
    machines: Count | None = None
    any_order: StrictBool = False
    time_limit: Annotated[Positive, Field(le=MOST_SECONDS)] = DEFAULT_SECONDS

    def arguments(self, *keys: str) -> Iterator[str]:
        for key, value in self.to_dict().items():
            if key in keys or not keys:
                yield "--" + key.replace("_", "-")
                yield from [] if value is True else [str(value)]


class BalanceRequest(Upload):
    options: Options = Options()

    @contextmanager
    def paced(self) -> Iterator[tuple[GivenPacedLine, list[str]]]:
        """This gives the line as the command reads it, and the warnings of that."""
        options = self.options.model_dump(exclude={"cycle_time", "stations", "time_limit"})
        with saved(self) as own, collecting_warnings() as warnings:
            given = read_paced(own.path, self.choices, **options)
        with faults_of(self.name):
            yield given, own.all_shown(warnings)


class EditRequest(BalanceRequest):
    balance: str
    task: str | None = None
    station: str | None = None
    """`task` moves there."""
    cycle_time: Positive | None = None
    """It replaces the balance's own."""

    def stated(self) -> Balance:
        balance = Balance.from_dict(document_in(self.balance, "balance"), "balance")
        if not balance.stations or balance.cycle_time is None:
            raise InputError("it has no stations or no cycle time; balance the line", "balance")
        return balance


def balance(asked: BalanceRequest, tell: Tell) -> None:
    options = asked.options
    with asked.paced() as (given, warnings):
        question = given.question(options.cycle_time, options.stations)
        found = balance_paced(given.paced, *question, options.time_limit, seed=0)
    view: dict[str, Any] = {"status": found.status, "notes": [*warnings, *found.notes]}
    if found.found:
        command = shlex.join(["albp", "balance", *asked.arguments(), *options.arguments()])
        repeats = found.status == "optimal" and not stop_event().is_set()
        view |= _view(given.paced, found, []) | {"command": command, "repeats": repeats}
        view |= {"objective": found.objective, "lower_bound": found.lower_bound}
    tell("balance", view)


def edit(asked: EditRequest) -> dict[str, Any]:
    stated = asked.stated()
    if asked.cycle_time is not None:
        own = {"cycle_time": asked.cycle_time, "demand": None, "available": None}
        stated = stated.model_copy(update=own)
    with asked.paced() as (given, warnings):
        review = _edited(given.paced, stated, asked.task, asked.station)
    words = ["albp", "check", *asked.arguments(), *asked.options.arguments("any_order")]
    return _view(given.paced, review.balance, review.faults) | {
        "status": "edited",
        "notes": [*warnings, *review.balance.notes],
        "shortest_cycle": review.shortest_cycle,
        "command": shlex.join(words),
    }


def _edited(
    paced: PacedLine, stated: Balance, task: str | None, station: str | None
) -> BalanceReview:
    if task is None or station is None:
        return with_tasks(paced, stated, {own.id: own.tasks for own in stated.stations})
    return move_task(paced, stated, task, station)


def _view(paced: PacedLine, balance: Balance, faults: list[str]) -> dict[str, Any]:
    timing = Timing(joint_line(paced.line, list(balance.models)), balance)
    names = {repr(name): name for own in balance.stations for name in (own.id, *own.tasks)}
    return {
        "balance": json.dumps(balance.to_dict()),
        "size": balance.size_in_words,
        **balance.model_dump(include={"cycle_time", "efficiency", "idle_time", "smoothness"}),
        "stations": [
            own.model_dump(exclude={"tasks", "models"})
            | {"models": list(own.models.items()), "tasks": list(_tasks(timing, index))}
            for index, own in enumerate(balance.stations)
        ],
        "faults": [_with_culprits(fault, names) for fault in faults],
    }


def _tasks(timing: Timing, station: int) -> Iterator[dict[str, Any]]:
    """With models, the chart shows their mean by demand, or else the longest at the station."""
    spans, finish = timing.spans[station], timing.finish(station)
    if not timing.balance.by_demand:
        spans = {(longest := max(finish, key=lambda model: finish[model])): spans[longest]}
    for own in zip(*spans.values(), strict=True):
        task, by_model = timing.tasks[own[0].task], dict(zip(spans, own, strict=True))
        start = timing.combined({model: span.start for model, span in by_model.items()})
        end = timing.combined({model: span.end for model, span in by_model.items()})
        place = {"start": float(start / MILLI), "time": round(float((end - start) / MILLI), 3)}
        yield {"id": task.id, "name": task.name, "after": task.after, **place}


def _with_culprits(fault: str, names: dict[str, str]) -> dict[str, Any]:
    """The checker quotes each task and station that it blames."""
    quoted = [(word, names[name]) for word, name in _QUOTED.findall(fault) if name in names]
    return {
        "text": fault,
        "tasks": [name for word, name in quoted if not word],
        "stations": [name for word, name in quoted if word in ("station ", "is at ")],
    }
