"""The bodies of requests and replies, and the limits on them."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal, TypeVar

from pydantic import BaseModel, Field

from albp_rllib.formats.json_text import parse_json
from albp_rllib.formats.notices import faults_of
from albp_rllib.model.errors import InputError
from albp_rllib.model.fields import Document, Id
from albp_rllib.model.lines.line import Line
from albp_rllib.model.lines.warnings import line_warnings
from albp_rllib.model.parsing import parse_document
from albp_rllib.model.states.state import State
from albp_rllib.serving.known_lines import KnownLine, KnownLines

SAMPLES_OF_THE_LARGEST_LINE = 50
STATIONS_OF_THE_LARGEST_LINE = 100


@dataclass(frozen=True)
class Limits:
    body_bytes: int = 4_000_000
    tasks: int = 5_000
    samples: int = 1_000
    waiting: int = 64
    """Requests that one worker holds for one route; more are turned away."""
    seconds: float = 10.0
    """The largest `time_limit` that a request may ask for."""

    def most_samples(self, tasks: int) -> int:
        """The cap on samples. Work grows with tasks times samples, so a large line gets fewer."""
        return min(self.samples, self.tasks * SAMPLES_OF_THE_LARGEST_LINE // max(1, tasks))


class DispatchRequest(Document):
    # `read_request` validates these two, so that faults read as they do on the command line.
    line: Any
    state: Any = None


Seed = Annotated[int, Field(strict=True, ge=0, lt=2**31)]
Seconds = Annotated[float, Field(strict=True, gt=0)]
ChangeCost = Annotated[float, Field(strict=True, ge=0)] | Literal["auto"]


class ReplanOptions(DispatchRequest):
    freeze_until: float | str | None = None
    unlock: list[Id] = []


class ScheduleRequest(ReplanOptions):
    samples: Annotated[int, Field(strict=True, ge=1)] = 1
    seed: Seed = 0
    method: Literal["policy", "search", "shifted"] = Field(
        default="policy", description="With `start_from`, the default is the search."
    )
    time_limit: Seconds | None = None
    start_from: dict[str, Any] | None = None
    change_cost: ChangeCost | None = None
    just_in_time: Annotated[float, Field(strict=True, ge=0)] | None = None


class Refusal(BaseModel):
    detail: str
    faults: list[str]


Body = TypeVar("Body", bound=DispatchRequest)
Reply = TypeVar("Reply", bound=BaseModel)


def with_warnings(reply: Reply, line: Line) -> Reply:
    """The reply with the line's warnings among its notes, as a caller sees no standard error."""
    warnings = [] if line.format == "albp-line/1" else list(line_warnings(line))
    return reply.model_copy(update={"notes": [*reply.notes, *warnings]}) if warnings else reply  # type: ignore[attr-defined]


def parse_body(body: bytes) -> Any:
    with faults_of("request"):
        return parse_json(_text_of(body))


def _text_of(body: bytes) -> str:
    try:
        return body.decode("utf-8-sig")
    except UnicodeDecodeError as error:
        raise InputError(f"byte {error.start + 1} is not UTF-8; send UTF-8", "request") from None


def read_request(
    request_type: type[Body], body: bytes, limits: Limits, lines: KnownLines
) -> tuple[Body, KnownLine, State | None]:
    """Parse a request and enforce the limits. The state's feasibility is left to `Problem`."""
    text = _text_of(body)
    known, document = lines.recall(text) or (None, parse_body(body))
    request = parse_document(request_type, document, "request")
    samples = getattr(request, "samples", 1)
    refuse_too_long(getattr(request, "time_limit", None), limits)
    if known is None:
        refuse_too_large(request.line, samples, limits)
        known = lines.remember(text, Line.from_dict(request.line, "line"))
    line = known.line
    # Validation has counted the tasks of the orders, and nothing has expanded them yet.
    refuse_too_large(line, samples, limits)
    try:
        state = None if request.state is None else State.from_dict(request.state, "state")
    except InputError:
        # With its line, the state's other faults are listed too.
        state = State.from_dict(request.state, "state", line)
    return request, known, state


def refuse_too_long(seconds: float | None, limits: Limits) -> None:
    if seconds and seconds > limits.seconds:
        fault = f"time_limit: {seconds:g} is above this server's limit of {limits.seconds:g} s"
        raise InputError(f"{fault}; ask for less, or raise --max-seconds", "request")


def refuse_too_large(line: Any, samples: int, limits: Limits) -> None:
    """Raise if a line exceeds the limits. It takes raw documents too, to refuse huge ones early."""
    if isinstance(line, Line):
        columns = max(len(line.stations), len(line.resources))
        _refuse_too_much_work(line.task_count, columns, samples, limits)
    elif isinstance(line, dict):
        sections = (line.get(key) for key in ("tasks", "stations", "resources"))
        tasks, *others = (len(items) if isinstance(items, list) else 0 for items in sections)
        _refuse_too_much_work(tasks, max(others), samples, limits)


def _refuse_too_much_work(tasks: int, columns: int, samples: int, limits: Limits) -> None:
    if tasks > limits.tasks:
        fault = f"it has {tasks:,} tasks and this server takes {limits.tasks:,}"
        raise InputError(f"{fault}; split it, or raise --max-tasks", "line")
    if (cells := tasks * columns) > (most := limits.tasks * STATIONS_OF_THE_LARGEST_LINE):
        fault = f"tasks x stations or resources is {cells:,} and this server takes {most:,}"
        raise InputError(f"{fault}; split it, or raise --max-tasks", "line")
    if samples > (most := limits.most_samples(tasks)):
        fault = f"samples: {samples} is above this server's limit of {most} for {tasks:,} tasks"
        raise InputError(f"{fault}; ask for fewer", "request")
