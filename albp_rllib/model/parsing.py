"""Turns pydantic's errors into faults that name the item, the value and the fix."""

import reprlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from albp_rllib.model.errors import InputError, suggestion

Model = TypeVar("Model", bound=BaseModel)
Path = tuple[int | str, ...]

STRUCTURE_ONLY = object()
SCALAR, MAPPING = "<scalar>", "<mapping>"
"""The discriminator tags of a value that is either a scalar or a mapping."""

_ITEM_NAMES = {
    "tasks": "task",
    "stations": "station",
    "resources": "resource",
    "calendars": "calendar",
    "products": "product",
    "orders": "order",
    "done": "done task",
    "changeovers": "changeover",
    "running": "running task",
    "down": "down station",
}
_EXPECTED = {
    "model_type": "a mapping of keys to values",
    "dict_type": "a mapping of keys to values",
    "list_type": "a list",
    "bool_type": "true or false",
    "int_from_float": "a whole number",
    "too_short": "a list with at least one entry",
    "string_type": "text",
    "string_too_short": "text that is not empty",
}
# Harmless values for faulty required keys, so that the other faults can be found in the same pass.
_STAND_INS = {"duration": 0, "stock": 10**9}
# Without these, the rest of a document would show faults that it does not have.
_INDISPENSABLE = {
    *("start", "unit", "calendars", "products", "orders", "tasks", "deliveries", "lot"),
    *("fixed", "staffing", "lead_time", "overtime", "skills"),
}


def parse_document(
    model: type[Model],
    data: Any,
    source: object = None,
    more_faults: Callable[[Model], list[str]] = lambda _: [],
) -> Model:
    """Validate `data` as `model`, reporting structural faults and `more_faults` together."""
    expected = model.model_fields.get("format")
    if expected and isinstance(data, dict):
        stated = data.get("format", expected.default)
        if stated not in (known := get_args(expected.annotation)):
            raise InputError(
                f"format: {reprlib.repr(stated)} is not {' or '.join(map(repr, known))}; give a "
                "file of that kind, or upgrade albp-rllib if a newer version wrote it",
                source,
            )
    try:
        document = model.model_validate(data, context=STRUCTURE_ONLY)
    except ValidationError as failure:
        errors = failure.errors(include_url=False)
        faults = [_describe(model, data, error) for error in errors]
        with suppress(ValidationError):
            faults += more_faults(
                model.model_validate(_without_faulty_keys(data, errors), context=STRUCTURE_ONLY)
            )
        raise InputError(faults, source) from None
    if faults := more_faults(document):
        raise InputError(faults, source)
    return document


def _describe(model: type[BaseModel], data: Any, error: ErrorDetails) -> str:
    path = tuple(part for part in error["loc"] if part not in (SCALAR, MAPPING, "[key]"))
    error_type, value = error["type"], reprlib.repr(error["input"])
    if error_type in ("extra_forbidden", "invalid_key"):
        fix = suggestion(str(path[-1]), _keys_at(model, path[:-1]))
        return f"{_place(data, path[:-1])}unknown key {path[-1]!r}; {fix}"
    if error_type == "missing" and isinstance(path[-1], str):
        return f"{_place(data, path[:-1])}{path[-1]!r} is missing; add it"
    if error_type in ("missing", "tuple_type", "too_long"):
        pair = "[time, amount]" if "deliveries" in path else "[start, end], with null for never"
        pair = "[start, end]" if "overtime" in path else pair
        place = _place(data, path[:-1] if error_type == "missing" else path)
        return f"{place}found {value}; write a pair {pair}"
    if error_type == "value_error":
        return f"{_place(data, path)}{error['ctx']['error']}"
    if error_type in _EXPECTED:
        return f"{_place(data, path)}found {value}; write {_EXPECTED[error_type]}"
    return f"{_place(data, path)}found {value}; {error['msg'][0].lower()}{error['msg'][1:]}"


def _place(data: Any, path: Path) -> str:
    """The prefix that locates a fault, such as "task 't1': duration: w2: "."""
    if len(path) >= 2 and path[0] in _ITEM_NAMES and isinstance(path[1], int):
        item = list(data[path[0]])[path[1]]
        name = item.get("id", item.get("station")) if isinstance(item, dict) else None
        named = isinstance(name, str | int) and name != ""
        label = reprlib.repr(str(name)) if named else f"number {path[1] + 1}"
        return f"{_ITEM_NAMES[str(path[0])]} {label}: {_place(item, path[2:])}"
    return "".join(f"entry {part + 1}: " if isinstance(part, int) else f"{part}: " for part in path)


def _keys_at(model: type[BaseModel], path: Path) -> list[str]:
    for part in path:
        if isinstance(part, str) and part in model.model_fields:
            model = next(_models_in(model.model_fields[part].annotation), model)
    return list(model.model_fields)


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models_in(argument)


def _without_faulty_keys(data: Any, errors: list[ErrorDetails]) -> Any:
    """A copy of `data` without its faulty keys."""
    if not isinstance(data, dict):
        return data
    mended: Any = {
        key: [dict(item) if isinstance(item, dict) else item for item in value]
        if isinstance(value, list)
        else value
        for key, value in data.items()
    }
    for error in errors:
        holder, path = mended, error["loc"]
        if len(path) >= 3 and isinstance(mended.get(path[0]), list):
            holder, path = mended[path[0]][path[1]], path[2:]
        if not path or path[0] in _INDISPENSABLE or not isinstance(holder, dict):
            continue
        holder.pop(path[0], None)
        if holder is not mended and error["type"] != "extra_forbidden":
            if path[0] in _STAND_INS:
                holder[path[0]] = _STAND_INS[str(path[0])]
            elif path[0] == "id":
                holder["id"] = f"number {int(error['loc'][1]) + 1}"
    return mended
