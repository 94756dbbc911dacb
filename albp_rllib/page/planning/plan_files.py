"""A schedule that was downloaded, and comes back as a plan."""

import re
from typing import Any

from albp_rllib.formats.documents import read_schedule
from albp_rllib.formats.notices import quietly
from albp_rllib.formats.tables.cells.sheet import Row, Sheet
from albp_rllib.formats.tables.sheets.own_layout import is_schedule
from albp_rllib.formats.text import ZIP_MARK
from albp_rllib.model.checker import check
from albp_rllib.model.errors import InputError
from albp_rllib.model.schedules.schedule import Schedule
from albp_rllib.page.data.uploads import File, saved, sheets_of
from albp_rllib.page.desk import Desk, PlantRequest
from albp_rllib.page.planning.versions import NewPlan, adopt, restated
from albp_rllib.page.store.inputs import Inputs
from albp_rllib.page.store.rows import Plan

_MOST_EARLIER_DATA_TRIED = 20
_MOST_FAULTS = 10


def is_a_plan(file: File) -> bool:
    if file.body.startswith(ZIP_MARK):
        return {"schedule", "summary"} <= sheets_of(file.name, file.body)
    head = file.body[:1000].decode("utf-8-sig", "replace")
    header = Row(1, re.split(r"[\r\n]", head)[0].split(","))
    is_document = re.search(r"""format"?: *["']?albp-schedule/""", head) is not None
    return is_document or is_schedule(Sheet(file.name, [header]))


def open_plan_file(desk: Desk, request: PlantRequest, file: File) -> dict[str, Any]:
    """Adopt an uploaded plan that is valid for the present data, or for those of a recent plan."""
    standing = desk.standing(request)
    with desk.records() as records:
        digests = dict.fromkeys(plan.inputs for plan in records.of_plant(Plan, request.plant)[::-1])
        bodies = [
            records.content(request.plant, digest)
            for digest in [*digests][:_MOST_EARLIER_DATA_TRIED]
        ]
    nearest: list[str] = []
    with saved({file.name: file.body}) as upload, quietly():
        for body in dict.fromkeys([standing.inputs.body, *bodies]):
            schedule, faults = _read_for(inputs := Inputs.from_body(body), upload.path)
            if schedule and not faults:
                new = NewPlan.of(inputs, restated(inputs, schedule), [f"Opened {file.name}"])
                return adopt(desk, request, standing, new)
            nearest = min(nearest or faults, faults, key=len)
    remainder = [f"and {len(nearest) - _MOST_FAULTS} more"] * (len(nearest) > _MOST_FAULTS)
    raise InputError([*nearest[:_MOST_FAULTS], *remainder], f"{file.name} is no plan of this plant")


def _read_for(inputs: Inputs, path: str) -> tuple[Schedule | None, list[str]]:
    try:
        read = read_schedule(path, inputs.line)
    except InputError as error:
        return None, error.faults
    schedule = Schedule(tasks=read.tasks, late=read.late, method=read.method)
    return schedule, check(inputs.line, schedule, inputs.state, allow_late=True)
