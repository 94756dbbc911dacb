"""The fifth step: the files that the commands would write, as bytes."""

import json
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal

from albp_rllib.formats.documents import write_balance, write_line, write_schedule
from albp_rllib.formats.lines import read_line
from albp_rllib.model.details import Cells, Details, details_of, with_details
from albp_rllib.model.errors import InputError
from albp_rllib.model.fields import Document
from albp_rllib.model.line import Line
from albp_rllib.model.parsing import parse_document
from albp_rllib.page.balancing import EditRequest
from albp_rllib.page.plans import PlanRequest, document_in
from albp_rllib.page.uploads import known_example
from albp_rllib.plots.balance import write_balance_chart
from albp_rllib.plots.gantt import write_gantt

Suffix = Literal["xlsx", "html"]


class TemplateRequest(Document):
    example: str


class ScheduleFileRequest(PlanRequest):
    suffix: Suffix
    details: str | None = None
    """The planner's own columns, as `details_text` gave them to the page."""


class _Details(Document):
    orders: dict[str, Cells]
    steps: list[tuple[str | None, str, Cells]]


class BalanceFileRequest(EditRequest):
    suffix: Suffix


def template(asked: TemplateRequest) -> bytes:
    line = read_line(known_example(asked.example))
    return _written("xlsx", lambda path: write_line(line, path))


def schedule_file(asked: ScheduleFileRequest) -> bytes:
    line, schedule, state = asked.checked()
    if asked.suffix == "html":
        return _written("html", lambda path: write_gantt(line, schedule, path, state))
    if asked.details:
        own = parse_document(_Details, document_in(asked.details, "details"), "details")
        with_details(line, Details(own.orders, {(p, step): cells for p, step, cells in own.steps}))
    return _written("xlsx", lambda path: write_schedule(schedule, path, line))


def details_text(line: Line) -> str | None:
    if (details := details_of(line)) is None:
        return None
    steps = [(*key, cells) for key, cells in details.steps.items()]
    return json.dumps({"orders": details.orders, "steps": steps})


def balance_file(asked: BalanceFileRequest) -> bytes:
    balance = asked.stated()
    with asked.paced() as (given, _):
        paced = given.paced
    if faults := paced.faults_of(balance):
        raise InputError(faults, "mend the balance before you download it")
    if asked.suffix == "html":
        return _written("html", lambda path: write_balance_chart(paced.line, balance, path))
    return _written(
        "xlsx", lambda path: write_balance(balance, path, paced.line, paced.restrictions)
    )


def _written(suffix: Suffix, write: Callable[[Path], None]) -> bytes:
    with TemporaryDirectory(prefix="albp-download-") as folder:
        try:
            write(path := Path(folder, f"result.{suffix}"))
        except InputError as error:
            raise InputError(error.faults) from None
        return path.read_bytes()
