"""YAML, read so that ids such as 010, 1.10 and no stay as they were typed.

PyYAML's own loaders turn those into 8, 1.1 and False, keep the last of two equal keys, and expand
aliases without limit. So PyYAML only parses here, and the data is built from its events.
"""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from albp_rllib.formats.text import MEGABYTE, read_text
from albp_rllib.model.errors import InputError
from albp_rllib.model.limits import MAX_TASKS

MAX_YAML_BYTES = 8 * MEGABYTE
MAX_DEPTH = 20
MAX_ALIASED_VALUES = 500_000

_Parser = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_TEXT_KEYS = {
    *("id", "name", "after", "station", "done", "conflict", "line", "method", "notes"),
    *("family", "families", "product", "calendar", "week", "resource", "skills", "crew"),
}
_KEYED_BY_ID = {
    *("duration", "fixed", "needs", "buffer", "lag", "transport", "setup", "staffing"),
    *("families", "week", "crew"),
}
_TRUTHS = {"true": True, "yes": True, "false": False, "no": False}
_NULLS = {"", "~", "null", "Null", "NULL"}
NUMBER = re.compile(r"[-+]?(\d{1,30}(\.\d*)?|\.\d+)([eE][-+]?\d{1,3})?", re.ASCII)


class _Unquoted(str):
    """A scalar whose type depends on the key that it stands under."""


def read_yaml(path: Path, as_text: bool = False) -> Any:
    """Plain data from a YAML file. With `as_text`, no value becomes a number or a boolean."""
    text = read_text(path, MAX_YAML_BYTES)
    try:
        document = _Builder(yaml.parse(text, _Parser)).document()
        return _texts(document) if as_text else _typed(document)
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        if mark is None or not "".join(text.split("\n")[mark.line :])[mark.column :].strip():
            raise InputError(
                f"the YAML stops in the middle ({error.problem}); the file is cut off, or a "
                "bracket or quote is not closed"
            ) from None
        raise InputError(
            f"line {mark.line + 1}, column {mark.column + 1}: not valid YAML ({error.problem}); "
            "indent with spaces, and quote text that has a colon, a comma, a bracket or a *"
        ) from None
    except yaml.YAMLError:
        raise InputError("the YAML holds a control character; remove it") from None


def _texts(value: Any) -> Any:
    if isinstance(value, dict):
        return {str(key): _texts(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(_texts, value))
    return None if isinstance(value, _Unquoted) and value in _NULLS else str(value)


class _Builder:
    def __init__(self, events: Iterator[Any]) -> None:
        self.events = events
        self.anchors: dict[str, tuple[Any, int]] = {}
        self.values = 0
        self.aliased_values = 0

    def document(self) -> Any:
        documents: list[Any] = []
        for event in self.events:
            if isinstance(event, yaml.NodeEvent) and (value := self._value(event, 0)) != "":
                if documents:
                    raise _fault(event, "a second document starts; keep one in each file")
                documents.append(value)
        if not documents:
            raise InputError("the file holds only comments; write the document in it")
        return documents[0]

    def _value(self, event: Any, depth: int) -> Any:
        if isinstance(event, yaml.AliasEvent):
            return self._alias(event)
        if depth > MAX_DEPTH:
            raise _fault(event, "the YAML is nested too deeply; a document has a few levels")
        if event.tag and not re.fullmatch(r"tag:yaml.org,2002:(str|int|float|map|seq)", event.tag):
            raise _fault(event, f"the tag {event.tag!r} is not supported; remove it")
        values_before = self.values
        self.values += 1
        value: Any
        if isinstance(event, yaml.ScalarEvent):
            is_text = event.tag.endswith("str") if event.tag else event.style
            value = event.value if is_text else _Unquoted(event.value)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = [self._value(item, depth + 1) for item in self._children()]
        else:
            value = self._mapping(depth + 1)
        if event.anchor:
            self.anchors[event.anchor] = value, self.values - values_before
        return value

    def _children(self) -> Iterator[Any]:
        for count, event in enumerate(self.events):
            if isinstance(event, yaml.CollectionEndEvent):
                return
            if count == MAX_TASKS:
                raise _fault(event, f"over {MAX_TASKS:,} entries, the limit; split the line up")
            yield event

    def _alias(self, event: Any) -> Any:
        if event.anchor not in self.anchors:
            raise _fault(event, f"*{event.anchor} has no &{event.anchor} that ends before it")
        value, size = self.anchors[event.anchor]
        self.values += size
        self.aliased_values += size
        if self.aliased_values > MAX_ALIASED_VALUES:
            raise _fault(event, f"aliases repeat over {MAX_ALIASED_VALUES:,} values; use fewer")
        return value

    def _mapping(self, depth: int) -> dict[str, Any]:
        mapping: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        for event in self._children():
            key, value = self._value(event, depth), self._value(next(self.events), depth)
            if not isinstance(key, str):
                raise _fault(event, "a key is a list or a mapping; write it as text")
            if key in mapping:
                raise _fault(event, f"the key {key!r} is given twice; keep one")
            if key != "<<" or not isinstance(key, _Unquoted):
                mapping[str(key)] = value
                continue
            for defaults in value if isinstance(value, list) else [value]:
                if not isinstance(defaults, dict):
                    raise _fault(event, "<< takes a mapping or a list of mappings")
                merged = defaults | merged
        return merged | mapping


def _fault(event: Any, message: str) -> InputError:
    return InputError(f"line {event.start_mark.line + 1}: {message}")


def _typed(value: Any, key: str = "", depth: int = 0) -> Any:
    if depth > MAX_DEPTH:
        raise InputError("aliases nest the YAML too deeply; a document has a few levels")
    if isinstance(value, dict):
        return {
            k: _typed(v, key if key in _KEYED_BY_ID else k, depth + 1) for k, v in value.items()
        }
    if isinstance(value, list):
        return [_typed(item, key, depth + 1) for item in value]
    if not isinstance(value, _Unquoted):
        return value
    if value in _NULLS:
        return None
    if key in ("pausable", "for_stock"):
        return _TRUTHS.get(value.lower(), str(value))
    if key in _TEXT_KEYS or not NUMBER.fullmatch(value):
        return str(value)
    return int(value) if value.lstrip("+-").isdigit() else float(value)
