"""What every request of the page works with, and how it changes a plant."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Annotated, NamedTuple

from fastapi import HTTPException
from pydantic import Field

from albp_rllib.model.errors import InputError
from albp_rllib.model.fields import Document, Text
from albp_rllib.model.lines.line import Line
from albp_rllib.model.schedules.schedule import Schedule
from albp_rllib.page.data.sources import Source
from albp_rllib.page.store.database import Database
from albp_rllib.page.store.inputs import Inputs
from albp_rllib.page.store.records import Records
from albp_rllib.page.store.rows import Event, Plan, Plant
from albp_rllib.policies.bundle import Policy

RowId = Annotated[int, Field(ge=0, lt=2**63)]
Name = Annotated[Text, Field(max_length=200)]


class PlantRequest(Document):
    plant: RowId
    author: Name = ""
    """A random id that each open page draws for itself."""
    seen: RowId = 0
    """The revision of the plant that the page shows."""


class PlanRequest(Document):
    plan: RowId


class PolicyNaming(NamedTuple):
    """The policy and its store as the user gave them. None is the default."""

    policy: str | None = None
    tracking_uri: str | None = None

    def name(self, served: Policy) -> str | None:
        """The policy's name. An alias may move, so it is that of the version being served."""
        return served.uri or self.policy

    def arguments(self, served: Policy) -> list[str]:
        name, store = self.name(served), served.uri and self.tracking_uri
        return (["--policy", name] if name else []) + (["--tracking-uri", store] if store else [])


class Version(NamedTuple):
    """A stored plan with all that it holds."""

    plan: Plan
    inputs: Inputs
    schedule: Schedule


class Standing(NamedTuple):
    """What a new plan of a plant starts from."""

    plant: Plant
    inputs: Inputs
    current: Version | None

    @property
    def is_planned(self) -> bool:
        """Whether the current plan was made from the present inputs."""
        return self.current is not None and self.current.plan.inputs == self.plant.inputs

    @property
    def version(self) -> Version:
        """The current plan, for a question that needs it to be up to date."""
        if self.current is None or not self.is_planned:
            raise InputError("the plant's present data have no plan yet; schedule them first")
        return self.current


@dataclass(frozen=True)
class Desk:
    """What a request works with: the database and the served policy."""

    database: Database
    served: Policy
    naming: PolicyNaming
    keep_line: Callable[[Line], None]

    @contextmanager
    def records(self, writes: bool = False) -> Iterator[Records]:
        with self.database.transaction(writes) as connection:
            yield Records(connection)

    @contextmanager
    def changing(self, request: PlantRequest) -> Iterator[tuple[Records, Plant]]:
        """Yield the plant in a write transaction, and save it at the end unless an error occurs."""
        with self.records(writes=True) as records:
            yield records, (plant := seen_plant(records, request))
            records.save(plant)

    def version(self, plan: int) -> Version:
        with self.records() as records:
            return version_of(records, plan)

    def standing(self, request: PlantRequest) -> Standing:
        with self.records() as records:
            plant = seen_plant(records, request)
            if plant.inputs is None:
                raise InputError("the plant's files give nothing to schedule; see Data for why")
            current = version_of(records, plant.plan) if plant.plan else None
            if current and current.plan.inputs == plant.inputs:
                return Standing(plant, current.inputs, current)
            return Standing(plant, records.inputs(plant.id, plant.inputs), current)


def version_of(records: Records, number: int) -> Version:
    plan = records.get(Plan, number)
    return Version(plan, records.inputs(plan.plant, plan.inputs), records.schedule(plan))


def bodies_of(records: Records, plant: int, source: Source) -> dict[str, bytes]:
    return {file.name: records.content(plant, file.digest) for file in source.files}


def news_for(records: Records, request: PlantRequest) -> list[Event]:
    """What others have done to the plant since this page last showed it."""
    events = records.of_plant(Event, request.plant, after=request.seen)
    return [event for event in events if event.author != request.author]


def seen_plant(records: Records, request: PlantRequest) -> Plant:
    """The plant. Raise a 409 if someone else has changed it since the page last showed it."""
    plant = records.get(Plant, request.plant)
    if news := news_for(records, request):
        raise HTTPException(
            409,
            f"Someone else has just changed this plant ({news[-1].text}), so your change was not "
            "made. Look at theirs, and make yours again if you still want it.",
        )
    return plant
