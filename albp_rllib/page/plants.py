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


def plant_view(records: Records, plant: Plant, asked: PlantRequest | None = None) -> dict[str, Any]:
    plans = records.of_plant(Plan, plant.id)
    is_outdated = any(own.id == plant.plan and own.inputs != plant.inputs for own in plans)
    news = news_for(records, asked)[-MOST_NEWS:] if asked else []
    return plant.model_dump(mode="json") | {
        "revision": records.revision(plant.id),
        "is_outdated": is_outdated,
        "plans": [own.model_dump(exclude={"plant", "command"}) for own in plans],
        "news": [event.model_dump(include={"time", "text"}) for event in news],
    }


def open_plant(desk: Desk, asked: PlantRequest) -> dict[str, Any]:
    with desk.records() as records:
        return {"plant": plant_view(records, records.get(Plant, asked.plant), asked)}


def plant_if_changed(desk: Desk, asked: PlantRequest) -> dict[str, Any]:
    with desk.records() as records:
        plant = records.get(Plant, asked.plant)
        return {"plant": plant_view(records, plant, asked)} if news_for(records, asked) else {}


def rename_plant(desk: Desk, asked: NameRequest) -> dict[str, Any]:
    if not (name := asked.name.strip()):
        raise InputError("the name is empty; type one")
    with desk.changing(asked) as (records, plant):
        plant.name = name
        records.note(plant.id, asked.author, f"renamed it {name}")
        return {"plant": plant_view(records, plant)}


def delete_plant(desk: Desk, asked: PlantRequest) -> None:
    with desk.changing(asked) as (records, plant):
        records.delete(plant)


def free_name(records: Records, wanted: str) -> str:
    taken = {plant.name for plant in records.plants()}
    names = (wanted, *(f"{wanted} ({number})" for number in range(2, len(taken) + 2)))
    return next(name for name in names if name not in taken)
