"""The files that the commands would write, as bytes, and the command that makes a plan."""

import json
import shlex
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Literal

from albp_rllib.formats.documents import named_document, write_line, write_schedule
from albp_rllib.formats.lines import read_line
from albp_rllib.model.checker import require_valid
from albp_rllib.model.errors import InputError
from albp_rllib.model.fields import Document, Id
from albp_rllib.page.data.uploads import known_example
from albp_rllib.page.desk import Desk, PlanRequest
from albp_rllib.page.planning.scheduling import EARLIER
from albp_rllib.planning.lists.data import Period
from albp_rllib.planning.lists.making import dispatch_lists
from albp_rllib.planning.lists.writing import write_dispatch_lists
from albp_rllib.plots.gantt import write_gantt

CHANGED_LINE, STATE = "changed-line.json", "state.json"
Suffix = Literal["xlsx", "html"]


class TemplateRequest(Document):
    example: str


class PlanFileRequest(PlanRequest):
    file: Literal["xlsx", "html", "changed-line.json", "state.json", "earlier-plan.json"]


class ListsRequest(PlanRequest):
    suffix: Suffix
    per: Period = "day"
    day: str | None = None
    stations: list[Id] = []
    operators: list[Id] = []


def template(_: Desk, request: TemplateRequest) -> bytes:
    line = read_line(known_example(request.example))
    return written("xlsx", lambda path: write_line(line, path))


def plan_command(desk: Desk, request: PlanRequest) -> dict[str, Any]:
    """The `albp solve` command that makes a plan or, if there is none, an `albp check` for it."""
    plan, inputs, _ = desk.version(request.plan)
    words = [*(inputs.arguments or [CHANGED_LINE]), *["--state", STATE] * bool(inputs.state)]
    words += plan.command.options if plan.command else []
    return {
        "command": shlex.join(["albp", "solve" if plan.command else "check", *words]),
        "repeats": plan.command and plan.command.repeats,
        "files": [name for name in (CHANGED_LINE, STATE, EARLIER) if name in words],
    }


def plan_file(desk: Desk, request: PlanFileRequest) -> bytes:
    plan, inputs, schedule = desk.version(request.plan)
    line, state = inputs.line, inputs.state
    require_valid(line, schedule, state)
    if request.file == "html":
        return written("html", lambda path: write_gantt(line, schedule, path, state))
    if request.file == "xlsx":
        return written("xlsx", lambda path: write_schedule(schedule, path, line))
    if request.file == EARLIER:
        document = desk.version(plan.parent or plan.id).schedule.to_dict()
    else:
        document = (
            named_document(line) if request.file == CHANGED_LINE or not state else state.to_dict()
        )
    return json.dumps(document, indent=1).encode()


def lists_file(desk: Desk, request: ListsRequest) -> bytes:
    _, inputs, schedule = desk.version(request.plan)
    options = request.model_dump(include={"per", "day", "stations", "operators"})
    lists = dispatch_lists(inputs.line, schedule, inputs.state, **options)
    return written(request.suffix, lambda path: write_dispatch_lists(lists, path))


def written(suffix: Suffix, write: Callable[[Path], None]) -> bytes:
    with TemporaryDirectory(prefix="albp-download-") as folder:
        try:
            write(path := Path(folder, f"result.{suffix}"))
        except InputError as error:
            raise InputError(error.faults) from None
        return path.read_bytes()
