"""The builder keeps each part as plain data by its id, and validates it as it is added."""

from collections.abc import Iterable, Mapping
from typing import Any

from albp_rllib.model.errors import InputError
from albp_rllib.model.fields import Document
from albp_rllib.model.parsing import parse_document


def by_id(parts: Iterable[Any]) -> dict[str, Any]:
    return {part.id: part.to_dict() for part in parts}


def new_id(kind: str, given: object, known: Mapping[str, Any]) -> str:
    if given is None or not (name := str(given)):
        raise InputError(f"a {kind} has the id {given!r}; give it a text that is not empty")
    if name in known:
        raise InputError(f"{kind} {name!r} has been added already; give each its own id")
    return name


def add_part(parts: dict[str, Any], model: type[Document], id: str, **keys: Any) -> str:
    name = new_id(kind := model.__name__.lower(), id, parts)
    given = {key: _plain(value) for key, value in keys.items() if value is not None}
    parts[name] = parse_document(model, {"id": name, **given}, f"{kind} {name!r}").to_dict()
    return name


def _plain(value: Any) -> Any:
    """Values often come out of a table, as NumPy's numbers or as a pandas Series."""
    if hasattr(value, "items"):
        return {str(key): _plain(own) for key, own in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(own) for own in value]
    return value.tolist() if hasattr(value, "tolist") else value
