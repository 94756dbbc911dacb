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


def new_id(kind: str, raw_id: object, known: Mapping[str, Any]) -> str:
    if raw_id is None or not (name := str(raw_id)):
        raise InputError(f"a {kind} has the id {raw_id!r}; give it a text that is not empty")
    if name in known:
        raise InputError(f"{kind} {name!r} has been added already; give each its own id")
    return name


def add_part(parts: dict[str, Any], model: type[Document], id: str, **keys: Any) -> str:
    name = new_id(kind := model.__name__.lower(), id, parts)
    fields = {key: _plain(value) for key, value in keys.items() if value is not None}
    parts[name] = _as_data(parse_document(model, {"id": name, **fields}, f"{kind} {name!r}"))
    return name


def _as_data(part: Any) -> dict[str, Any]:
    """A part as a dict. A stated `lot` and whole days are kept, for the line to interpret."""
    data = part.to_dict()
    if isinstance(part, Order):
        data.pop("lot", None)
        data |= {"lot": part.lot} if part.stated_lot else {}
    days = {key: getattr(part, key, None) for key in ("due", "deadline")}
    return data | {key: day for key, day in days.items() if isinstance(day, WholeDay)}


def _plain(value: Any) -> Any:
    """Convert NumPy numbers and pandas Series, which come from tables, to plain Python."""
    if hasattr(value, "items"):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value.tolist() if hasattr(value, "tolist") else value
