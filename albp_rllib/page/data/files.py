"""Changes a plant's files or their mapping, and takes the result if it can be read."""

import re
from pathlib import Path
from typing import Any

from pydantic import StrictBool

from albp_rllib.model.errors import InputError, listing, repeated_ids
from albp_rllib.model.fields import Document
from albp_rllib.page.data.reading import Reading, read_files
from albp_rllib.page.data.sources import Mapping, Source, StoredFile
from albp_rllib.page.data.uploads import MOST_FILES, Bodies, File, known_example, sheets_of
from albp_rllib.page.desk import Desk, Name, PlantRequest, bodies_of, seen_plant
from albp_rllib.page.planning.plan_files import is_a_plan, open_plan_file
from albp_rllib.page.plants import free_name, plant_view
from albp_rllib.page.store.records import Records, digest_of
from albp_rllib.page.store.rows import Plan, Plant

_PARTS = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm")
_WENT_BACK = "went back to the files that were last read"


class NewPlantRequest(Document):
    author: Name = ""
    example: str | None = None
    files: list[File] = []


class FilesRequest(PlantRequest):
    files: list[File] = []
    replaces_all: StrictBool = False
    remove: list[str] = []
    mapping: Mapping | None = None


def new_plant(desk: Desk, request: NewPlantRequest) -> dict[str, Any]:
    if bool(request.files) == bool(request.example):
        raise InputError("send files or the name of an example, and not both", "request")
    bodies = _bodies(request.files)
    if plan := next(filter(is_a_plan, request.files), None):
        raise InputError("this is a plan, which holds no plant; open its plant first", plan.name)
    source = _source(bodies, Mapping(), request.example and known_example(request.example))
    reading = read_files(source, bodies)
    with desk.records(writes=True) as records:
        plant = records.add(Plant(name=free_name(records, source.title)))
        return _store_files(records, plant, request.author, source, bodies, reading)


def change_files(desk: Desk, request: FilesRequest) -> dict[str, Any]:
    added = _bodies(request.files)
    if plans := [*filter(is_a_plan, request.files)]:
        if request.files[1:]:
            raise InputError("this is a plan; add it alone, after the other files", plans[0].name)
        return open_plan_file(desk, request, plans[0])
    with desk.records() as records:
        plant = seen_plant(records, request)
        old = plant.draft or plant.source or Source()
        bodies = bodies_of(records, plant.id, old)
    mapping = request.mapping or old.mapping
    for name in [name for name in added if name not in bodies]:
        others = {other: body for other, body in bodies.items() if other not in added}
        if earlier := _namesake(name, others) or _same_sheets(name, added[name], others):
            mapping = mapping.renaming(earlier, name)
            del bodies[earlier]
    if added and (request.replaces_all or _is_standalone(added) or _is_standalone(bodies)):
        bodies, mapping = {}, mapping.model_copy(update={"deliveries": []})
    bodies = {name: body for name, body in (bodies | added).items() if name not in request.remove}
    source = _source(bodies, mapping, None if added else old.example)
    reading = read_files(source, bodies)
    with desk.changing(request) as (records, plant):
        return _store_files(records, plant, request.author, source, bodies, reading)


def discard_draft(desk: Desk, request: PlantRequest) -> dict[str, Any]:
    with desk.changing(request) as (records, plant):
        if plant.draft and plant.source:
            plant.draft = None
            records.drop_unused_contents(plant)
            records.note(plant.id, request.author, _WENT_BACK)
        return {"plant": plant_view(records, plant)}


def reading_of(desk: Desk, request: PlantRequest) -> dict[str, Any]:
    with desk.records() as records:
        plant = records.get(Plant, request.plant)
        source = plant.draft or plant.source or Source()
        bodies = bodies_of(records, plant.id, source)
    return read_files(source, bodies).view


def _bodies(files: list[File]) -> dict[str, bytes]:
    if faults := list(repeated_ids("file", (file.name.casefold() for file in files))):
        raise InputError(faults)
    return {file.name: file.body for file in files}


def _source(bodies: Bodies, mapping: Mapping, example: str | None) -> Source:
    if len(bodies) > MOST_FILES:
        raise InputError(f"there would be {len(bodies)} files; choose at most {MOST_FILES}")
    if not (bodies or example):
        raise InputError("no file would be left; add another first, or delete the plant")
    files = [StoredFile(name=name, digest=digest_of(body)) for name, body in bodies.items()]
    return Source(example=example, files=files, mapping=mapping)


def _is_standalone(bodies: Bodies) -> bool:
    """Whether the upload is one file that takes no further tables, such as a JSON file."""
    return len(bodies) == 1 and Path(*bodies).suffix.lower() not in _PARTS


def _namesake(name: str, others: Bodies) -> str | None:
    """The one other file with the same name, apart from a date or a browser's " (1)"."""

    def undated(file_name: str) -> str:
        return re.sub(r"\d\d+| \(\d\)", "", file_name.casefold())

    alike = [other for other in others if undated(other) == undated(name)]
    return alike[0] if len(alike) == 1 else None


def _same_sheets(name: str, body: bytes, others: Bodies) -> str | None:
    """The workbook that has most of this one's sheets, and that it replaces whatever its name."""
    sheets = sheets_of(name, body)
    for other in others if len(sheets) > 1 else ():
        if len(sheets & sheets_of(other, others[other])) > len(sheets) / 2:
            return other
    return None


def _store_files(
    records: Records, plant: Plant, author: str, source: Source, bodies: Bodies, reading: Reading
) -> dict[str, Any]:
    for body in bodies.values():
        records.put(plant.id, body)
    names = source.example or listing(bodies, most=4)
    if reading.is_refused:
        plant.draft = source
        records.note(plant.id, author, f"gave it {names}, which cannot be read yet")
    elif plant.draft and source == plant.source:
        plant.draft = None
        records.note(plant.id, author, _WENT_BACK)
    else:
        plant.source, plant.draft = source, None
        plant.inputs = records.put(plant.id, reading.inputs.body) if reading.inputs else None
        is_planned = plant.plan and records.get(Plan, plant.plan).inputs == plant.inputs
        plant.unplanned = [] if is_planned else [f"Read {names}"]
        records.note(plant.id, author, f"read {names}")
    records.save(plant)
    records.drop_unused_contents(plant)
    return {"plant": plant_view(records, plant), "reading": reading.view}
