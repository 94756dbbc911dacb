"""The builder keeps each part as plain data by its id, and validates it as it is added."""

from collections.abc import Iterable, Mapping
from typing import Any

from albp_rllib.model.dates import WholeDay
from albp_rllib.model.errors import InputError
from albp_rllib.model.fields import Document
from albp_rllib.model.lines.parts import Order
from albp_rllib.model.parsing import parse_document


def by_id(parts: Iterable[Any]) -> dict[str, Any]:
    return {part.id: _as_data(part) for part in parts}


def new_id(kind: str, given: object, known: Mapping[str, Any]) -> str:
    if given is None or not (name := str(given)):
        raise InputError(f"a {kind} has the id {given!r}; give it a text that is not empty")
    if name in known:
        raise InputError(f"{kind} {name!r} has been added already; give each its own id")
    return name


def add_part(parts: dict[str, Any], model: type[Document], id: str, **keys: Any) -> str:
    name = new_id(kind := model.__name__.lower(), id, parts)
    given = {key: _plain(value) for key, value in keys.items() if value is not None}
    parts[name] = _as_data(parse_document(model, {"id": name, **given}, f"{kind} {name!r}"))
    return name


def _as_data(part: Any) -> dict[str, Any]:
    """A stated `lot` stays stated, and a day stays a day: the line decides what they mean."""
    data = part.to_dict()
    if isinstance(part, Order):
        data.pop("lot", None)
        data |= {"lot": part.lot} if "lot" in part.model_fields_set else {}
    days = {key: getattr(part, key, None) for key in ("due", "deadline")}
    return data | {key: day for key, day in days.items() if isinstance(day, WholeDay)}


def _plain(value: Any) -> Any:
    """Values often come out of a table, as NumPy's numbers or as a pandas Series."""
    if hasattr(value, "items"):
        return {str(key): _plain(own) for key, own in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(own) for own in value]
    return value.tolist() if hasattr(value, "tolist") else value
