"""Orders, stock and shifts, edited in place."""

from collections.abc import Iterator
from typing import Any

from albp_rllib.formats.what_if_changes import LineChanges
from albp_rllib.model.errors import InputError
from albp_rllib.model.fields import Id, Number
from albp_rllib.model.keys import components_of
from albp_rllib.model.lines.details import details_of, with_details
from albp_rllib.model.lines.line import Line
from albp_rllib.model.states.state import State
from albp_rllib.page.desk import Desk, PlantRequest
from albp_rllib.page.planning.change_words import changes_in_words
from albp_rllib.page.plants import plant_view
from albp_rllib.page.store.inputs import Inputs
from albp_rllib.page.store.rows import Plant
from albp_rllib.planning.changed_hours import item_named
from albp_rllib.planning.changed_states import carried_over
from albp_rllib.planning.changes import changed_document


class EditRequest(PlantRequest):
    changes: LineChanges = LineChanges()
    stock: dict[Id, Number] = {}
    """New stock levels, by resource or component."""
    weeks: dict[Id, dict[str, list[str]]] = {}
    """New weekly hours, by calendar."""


def editable(desk: Desk, request: PlantRequest) -> dict[str, Any] | None:
    with desk.records() as records:
        digest = records.get(Plant, request.plant).inputs
        inputs = digest and records.inputs(request.plant, digest)
    if not inputs:
        return None
    line, counted = inputs.line, inputs.state.stock if inputs.state else {}
    components = components_of(line)
    stocked = [
        resource.model_dump(mode="json") for resource in line.resources if not resource.staffing
    ]
    stocked += [
        {"id": product.id, "kind": "component", "stock": product.stock, "deliveries": []}
        for product in line.products
        if product.id in components
    ]
    return {
        "has_dates": line.clock is not None,
        "products": [product.id for product in line.products],
        "orders": [order.model_dump(mode="json") for order in line.orders],
        "stock": [item | {"stock": counted.get(item["id"], item["stock"])} for item in stocked],
        "calendars": [
            {"id": calendar.id, "week": [*calendar.week.items()]} for calendar in line.calendars
        ],
    }


def edit(desk: Desk, request: EditRequest) -> dict[str, Any]:
    old = desk.standing(request).inputs
    new, words = _edited(old, request), [*_in_words(old.line, request)]
    if not words:
        raise InputError("nothing was changed; change a field first")
    with desk.changing(request) as (records, plant):
        plant.inputs = records.put(plant.id, new.body)
        plant.unplanned = [*plant.unplanned, *words]
        records.note(plant.id, request.author, "; ".join(words))
        records.drop_unused_contents(plant)
        return {"plant": plant_view(records, plant)}


def _edited(old: Inputs, request: EditRequest) -> Inputs:
    """The inputs after an edit. Once work has begun, a stock is a count of what is on hand."""
    document, state = changed_document(old.line, request.changes), old.state
    has_begun = state is not None and bool(state.done or state.running or state.has_reports)
    counts = {}
    for name, amount in request.stock.items():
        items = [*document.get("resources", ()), *document.get("products", ())]
        item = item_named(items, "resource", name, "stock")
        if has_begun:
            counts[name] = amount
        else:
            item["stock"] = amount
    for name, week in request.weeks.items():
        item_named(document.get("calendars", ()), "calendar", name, "shifts")["week"] = week
    line = with_details(Line.from_dict(document), details_of(old.line))
    if state is not None:
        state = State.from_dict(state.to_dict() | {"stock": state.stock | counts})
        state = carried_over(old.line, line, state, request.changes)
    return old.changed(line, state)


def _in_words(line: Line, request: EditRequest) -> Iterator[str]:
    yield from changes_in_words(line, request.changes)
    yield from (f"Stock of {name}: {amount}" for name, amount in request.stock.items())
    yield from (f"Other shifts in {name}" for name in request.weeks)
