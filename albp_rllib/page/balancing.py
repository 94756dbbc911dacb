"""A plant's balance, and what becomes of it when a task is dragged elsewhere."""

import shlex
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Any

from pydantic import Field, StrictBool

from albp_rllib.formats.balances import BalanceReview
from albp_rllib.formats.documents import write_balance
from albp_rllib.formats.notices import collecting_warnings, faults_of
from albp_rllib.formats.paced_lines import GivenPacedLine, read_paced
from albp_rllib.model.balancing.balance import Balance
from albp_rllib.model.balancing.question import PacedLine
from albp_rllib.model.errors import InputError
from albp_rllib.model.fields import Count, Document
from albp_rllib.model.lines.balance_rules import Layout, Positive
from albp_rllib.page.balance_view import balance_view
from albp_rllib.page.data.sources import Source
from albp_rllib.page.data.uploads import opened
from albp_rllib.page.desk import Desk, PlantRequest, bodies_of, seen_plant
from albp_rllib.page.downloads import Suffix, written
from albp_rllib.page.plants import plant_view
from albp_rllib.page.searches import MOST_SECONDS, Listener
from albp_rllib.page.store.rows import Plant, StoredBalance
from albp_rllib.planning.rebalancing import move_task, with_tasks
from albp_rllib.plots.balances.balance import write_balance_chart
from albp_rllib.solvers.balancing.solve import balance_paced
from albp_rllib.solvers.stopping import stop_event

DEFAULT_SECONDS = 10
_OF_EARLIER_FILES = "this balance was made from earlier files or choices"


class Options(Document):
    """The options of `albp balance`."""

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


class BalanceRequest(PlantRequest):
    options: Options = Options()


class EditRequest(PlantRequest):
    task: str | None = None
    station: str | None = None
    """The station that `task` moves to."""
    cycle_time: Positive | None = None
    """A new cycle time for the balance."""
    is_preview: StrictBool = False


class FileRequest(PlantRequest):
    suffix: Suffix


def balance(desk: Desk, request: BalanceRequest, listener: Listener) -> None:
    with desk.records() as records:
        plant, options = seen_plant(records, request), request.options
    if plant.source is None:
        raise InputError("the plant's files cannot be read yet; see Data for why")
    with _paced(desk, plant.id, plant.source, options) as (reading, warnings):
        question = reading.question(options.cycle_time, options.stations)
        result = balance_paced(reading.paced, *question, options.time_limit, seed=0)
    if not result.found:
        opening = "No balance exists" if result.status == "infeasible" else "No balance was found"
        raise InputError("; ".join(result.notes) or "search for longer", opening)
    stored = StoredBalance(
        plant=plant.id,
        parent=plant.balance,
        source=plant.source,
        options=options.to_dict(),
        is_edited=False,
        repeats=result.status == "optimal" and not stop_event().is_set(),
        document=result.to_dict(),
    )
    if not listener.has_gone:
        view = _view(reading.paced, stored, warnings)
        listener.tell("balance", _keep(desk, request, stored, "balanced it") | {"balance": view})


def open_balance(desk: Desk, request: PlantRequest) -> dict[str, Any]:
    with _current(desk, request) as (stored, paced, warnings):
        return {"balance": _view(paced, stored, warnings)}


def edit(desk: Desk, request: EditRequest) -> dict[str, Any]:
    with _current(desk, request) as (old, paced, warnings):
        stated = Balance.from_dict(old.document)
        if request.task is not None and request.station is not None:
            edited = move_task(paced, stated, request.task, request.station).balance
        else:
            edited = _at_cycle(paced, stated, request.cycle_time).balance
    update = {"parent": old.id, "is_edited": True, "document": edited.to_dict()}
    reply = {"balance": _view(paced, stored := old.model_copy(update=update), warnings)}
    return (
        reply if request.is_preview else reply | _keep(desk, request, stored, "edited its balance")
    )


def undo(desk: Desk, request: PlantRequest) -> dict[str, Any]:
    with desk.changing(request) as (records, plant):
        plant.balance = records.get(StoredBalance, plant.balance).parent or plant.balance
        records.note(plant.id, request.author, "went back to an earlier balance")
        reply = {"plant": plant_view(records, plant)}
    return reply | open_balance(desk, request)


def balance_file(desk: Desk, request: FileRequest) -> bytes:
    with _current(desk, request) as (stored, paced, _):
        result, line = Balance.from_dict(stored.document), paced.line
    if faults := paced.faults_of(result):
        raise InputError(
            [fault.text for fault in faults], "mend the balance before you download it"
        )
    if request.suffix == "html":
        return written("html", lambda path: write_balance_chart(line, result, path))
    return written("xlsx", lambda path: write_balance(result, path, line, paced.restrictions))


@contextmanager
def _paced(
    desk: Desk, plant: int, source: Source, options: Options
) -> Iterator[tuple[GivenPacedLine, list[str]]]:
    """Yield the line as the command reads it, and the reader's warnings."""
    line_options = options.model_dump(exclude={"cycle_time", "stations", "time_limit"})
    with desk.records() as records:
        bodies = bodies_of(records, plant, source)
    with opened(source, bodies) as upload, collecting_warnings() as warnings:
        reading = read_paced(upload.path, source.mapping.choices, **line_options)
    with faults_of(source.name):
        yield reading, upload.all_shown(warnings)


@contextmanager
def _current(
    desk: Desk, request: PlantRequest
) -> Iterator[tuple[StoredBalance, PacedLine, list[str]]]:
    with desk.records() as records:
        plant = records.get(Plant, request.plant)
        stored = records.get(StoredBalance, plant.balance)
    earlier = [_OF_EARLIER_FILES] * (stored.source != plant.source)
    with _paced(desk, plant.id, stored.source, Options(**stored.options)) as (reading, warnings):
        yield stored, reading.paced, earlier + warnings


def _keep(desk: Desk, request: PlantRequest, stored: StoredBalance, text: str) -> dict[str, Any]:
    with desk.changing(request) as (records, plant):
        plant.balance = records.add(stored).id
        records.note(plant.id, request.author, text)
        return {"plant": plant_view(records, plant)}


def _at_cycle(paced: PacedLine, stated: Balance, cycle_time: float | None) -> BalanceReview:
    if cycle_time is not None:
        update = {"cycle_time": cycle_time, "demand": None, "available": None}
        stated = stated.model_copy(update=update)
    return with_tasks(paced, stated, {station.id: station.tasks for station in stated.stations})


def _view(paced: PacedLine, stored: StoredBalance, warnings: list[str]) -> dict[str, Any]:
    result, options = Balance.from_dict(stored.document), Options(**stored.options)
    faults, line = paced.faults_of(result), stored.source.arguments()
    words = ["balance", *line, *options.arguments()]
    if stored.is_edited:
        words = ["check", *line, *options.arguments("any_order")]
    return balance_view(paced, result, faults) | {
        "status": "edited" if stored.is_edited else result.status,
        "notes": [*warnings, *result.notes],
        "options": stored.options,
        "is_of_present_files": _OF_EARLIER_FILES not in warnings,
        "can_undo": stored.parent is not None,
        "mending_takt": _shortest_valid_cycle(paced, result) if faults else None,
        "command": shlex.join(["albp", *words]),
        "repeats": stored.repeats,
        **result.model_dump(include={"objective", "lower_bound"}),
    }


def _shortest_valid_cycle(paced: PacedLine, faulty: Balance) -> float | None:
    """The shortest cycle time at which the balance breaks no rule, if there is one."""
    shortest = _at_cycle(paced, faulty, None).shortest_cycle
    return None if _at_cycle(paced, faulty, shortest).faults else shortest
