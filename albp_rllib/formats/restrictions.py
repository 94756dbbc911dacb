"""Takes the keys that only a balance knows off the tasks of a line document."""

from dataclasses import replace
from typing import Any

from albp_rllib.formats.choices import Choices, named
from albp_rllib.formats.source import Source
from albp_rllib.model.errors import InputError
from albp_rllib.model.lines.balance_rules import RESTRICTION_KEYS, Restrictions, parse_restrictions


def split_restrictions(source: Source, choices: Choices) -> tuple[Source, Restrictions]:
    """Split off the restrictions. What remains is an ordinary line, which may lack stations.

    Whatever is malformed is left as it is, for the validation of the line to name.
    """
    if not isinstance(source.document, dict):
        return source, {}
    document, restrictions, timed = (
        dict(source.document),
        dict[str, dict[str, Any]](),
        dict[str, None](),
    )

    def stripped(task: Any) -> Any:
        if not isinstance(task, dict):
            return task
        timed.update(dict.fromkeys(map(str, _entries(task.get("duration"), dict))))
        keys = restrictions.setdefault(name := str(task.get("id")), {})
        for key in RESTRICTION_KEYS:
            is_read = task.get(key) is not None and not named(key, choices.ignore)
            if is_read and keys.setdefault(key, task[key]) != task[key]:
                raise InputError(
                    f"task {name!r} has the {key} {keys[key]!r} and also {task[key]!r}; tasks with "
                    "one id are one task in a balance, so give them the same"
                )
        return {key: value for key, value in task.items() if key not in RESTRICTION_KEYS}

    def without_keys(holder: Any) -> Any:
        if isinstance(holder, dict) and isinstance(holder.get("tasks"), list):
            return holder | {"tasks": [stripped(task) for task in holder["tasks"]]}
        return holder

    document = without_keys(document)
    if products := _entries(document.get("products"), list):
        document["products"] = [without_keys(product) for product in products]
    listed = _entries(document.get("stations"), list)
    ids = {str(station.get("id")) for station in listed if isinstance(station, dict)}
    may_add = "stations" not in document or (choices.models and listed)
    if may_add and (unlisted := [{"id": name} for name in timed if name not in ids]):
        document["stations"] = [*listed, *unlisted]
    source = replace(source, document=document, has_stations="stations" in document)
    return source, parse_restrictions(restrictions)


def _entries(value: Any, kind: type) -> Any:
    return value if isinstance(value, kind) else kind()
