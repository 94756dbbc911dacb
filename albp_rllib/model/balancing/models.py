"""The models of a mixed line: columns of times, or the products of a plant."""

from typing import Any

from albp_rllib.model.balancing.paced import shortest_duration
from albp_rllib.model.errors import InputError, listing, suggestion
from albp_rllib.model.lines.line import Line, Task


def with_models(line: Line, models: list[str]) -> tuple[Line, list[str]]:
    """A line whose stations stand for the models, and notes on what it leaves out.

    A task's one duration holds for every model, and a model that its map lacks does not have it.
    """
    products = {product.id: product.tasks for product in line.products}
    times = (task.lot_duration() for task in line.tasks)
    timed = {name: None for duration in times if isinstance(duration, dict) for name in duration}
    known = list(products if products.keys() & models or not line.tasks else timed)
    otherwise = f"use {listing(known)}" if known else "give each model a column of times"
    if faults := [
        f"--models: no task has a time for {model!r}; {suggestion(model, known, otherwise)}"
        for model in models
        if model not in known
    ]:
        raise InputError(faults)
    notes = []
    if others := [name for name in known if name not in models]:
        notes.append(f"the times of {listing(others)} are not used; name every model in --models")
    if products.keys() & models:
        tasks = _joint({model: products[model] for model in models})
        notes += ["the one-off tasks are not used"] * bool(line.tasks)
        if any(
            isinstance(task.lot_duration(), dict) for model in models for task in products[model]
        ):
            notes.append("any station may do a product's task, in its shortest time")
    else:
        tasks = [_entry(task, {m: task.duration_on(m) or 0 for m in models}) for task in line.tasks]
    stations = [{"id": model} for model in models]
    return Line.from_dict({"name": line.name, "stations": stations, "tasks": tasks}), notes


def joint_line(line: Line, models: list[str]) -> Line:
    """The line whose tasks a balance names. For products, that has their merged tasks."""
    return with_models(line, models)[0] if models and line.products else line


def _entry(task: Task, times: dict[str, float]) -> dict[str, Any]:
    return {"id": task.id, "name": task.name, "duration": times, "after": list(task.after)}


def _joint(products: dict[str, list[Task]]) -> list[dict[str, Any]]:
    """Merge the products' tasks by id. Each follows its predecessors in every product."""
    joint: dict[str, dict[str, Any]] = {}
    for model, tasks in products.items():
        for task in tasks:
            entry = joint.setdefault(task.id, _entry(task, dict.fromkeys(products, 0)))
            entry["duration"][model] = shortest_duration(task)
            entry["after"] = list(dict.fromkeys([*entry["after"], *task.after]))
    return list(joint.values())
