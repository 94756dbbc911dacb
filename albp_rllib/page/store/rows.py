"""The rows of the tables. A column that holds a list or a mapping holds it as JSON."""

from typing import Any, ClassVar

from pydantic import BaseModel

from albp_rllib.page.data.sources import Source


class Row(BaseModel):
    table: ClassVar[str]
    json_columns: ClassVar[tuple[str, ...]] = ()

    id: int = 0


class Plant(Row):
    table, json_columns = "plants", ("source", "draft", "unplanned")

    name: str
    source: Source | None = None
    """The files that were last read."""
    draft: Source | None = None
    """Later files that cannot be read yet. Nothing else changes until they can."""
    inputs: str | None = None
    """The digest of what the next plan is made from."""
    unplanned: list[str] = []
    """How those inputs came to differ from the inputs of the current plan."""
    plan: int | None = None
    published: int | None = None
    balance: int | None = None
    training: int | None = None
    """The training whose policy is in use."""


class Event(Row):
    table = "events"

    plant: int
    time: str
    author: str
    """An anonymous id that tells one open page from another."""
    text: str


class Command(BaseModel):
    options: list[str]
    """The options of `albp solve`, apart from the line and the state."""
    repeats: bool


class PlanFigures(BaseModel):
    cost: float
    ends: str
    late_orders: int
    missed_deadlines: int


class Plan(Row):
    """A version of a plant's plan. Its schedule is a further column, read only when needed."""

    table, json_columns = "plans", ("changed", "figures", "command")

    plant: int
    number: int
    parent: int | None
    time: str
    name: str = ""
    is_trial: bool = False
    """Whether a what-if or a promise made it, and it has not been kept."""
    inputs: str
    changed: list[str]
    figures: PlanFigures
    command: Command | None = None


class StoredBalance(Row):
    table, json_columns = "balances", ("source", "options", "document")

    plant: int
    parent: int | None
    source: Source
    options: dict[str, Any]
    is_edited: bool
    repeats: bool
    document: dict[str, Any]


class Training(Row):
    table, json_columns = "trainings", ("outcome",)

    plant: int
    time: str
    outcome: dict[str, Any]
    bundle: str | None = None
    """The digest of the policy as a zip file, if it won."""
