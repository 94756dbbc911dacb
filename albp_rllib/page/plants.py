"""The list of plants, and one plant as the page shows it."""

from typing import Any

from albp_rllib.model.errors import InputError
from albp_rllib.page.desk import Desk, Name, PlantRequest, news_for
from albp_rllib.page.store.records import Records
from albp_rllib.page.store.rows import Plan, Plant

MOST_NEWS = 5


class NameRequest(PlantRequest):
    name: Name


def plant_list(desk: Desk) -> list[dict[str, Any]]:
    with desk.records() as records:
        return [{"id": plant.id, "name": plant.name} for plant in records.plants()]


def plant_view(
    records: Records, plant: Plant, request: PlantRequest | None = None
) -> dict[str, Any]:
    plans = records.of_plant(Plan, plant.id)
    is_outdated = any(plan.id == plant.plan and plan.inputs != plant.inputs for plan in plans)
    news = news_for(records, request)[-MOST_NEWS:] if request else []
    return plant.model_dump(mode="json") | {
        "revision": records.revision(plant.id),
        "is_outdated": is_outdated,
        "plans": [plan.model_dump(exclude={"plant", "command"}) for plan in plans],
        "news": [event.model_dump(include={"time", "text"}) for event in news],
    }


def open_plant(desk: Desk, request: PlantRequest) -> dict[str, Any]:
    with desk.records() as records:
        return {"plant": plant_view(records, records.get(Plant, request.plant), request)}


def plant_if_changed(desk: Desk, request: PlantRequest) -> dict[str, Any]:
    with desk.records() as records:
        plant = records.get(Plant, request.plant)
        return {"plant": plant_view(records, plant, request)} if news_for(records, request) else {}


def rename_plant(desk: Desk, request: NameRequest) -> dict[str, Any]:
    if not (name := request.name.strip()):
        raise InputError("the name is empty; type one")
    with desk.changing(request) as (records, plant):
        plant.name = name
        records.note(plant.id, request.author, f"renamed it {name}")
        return {"plant": plant_view(records, plant)}


def delete_plant(desk: Desk, request: PlantRequest) -> None:
    with desk.changing(request) as (records, plant):
        records.delete(plant)


def free_name(records: Records, wanted: str) -> str:
    taken = {plant.name for plant in records.plants()}
    names = (wanted, *(f"{wanted} ({number})" for number in range(2, len(taken) + 2)))
    return next(name for name in names if name not in taken)
