"""Writes YAML with one task, station or resource per row."""

from collections.abc import Iterator
from typing import Any

import yaml

from albp_rllib.formats.layout import is_table, long_key
from albp_rllib.formats.yaml_text import NUMBER


class _Writer(yaml.SafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        return True

    def represent_text(self, text: str) -> yaml.Node:
        needs_quotes = not text.isprintable() or NUMBER.fullmatch(text)
        return self.represent_scalar("tag:yaml.org,2002:str", text, '"' if needs_quotes else None)


_Writer.add_representer(str, _Writer.represent_text)


def format_yaml(document: dict[str, Any]) -> str:
    parts = []
    for key, value in document.items():
        if is_table(value):
            rows = (row for item in value for row in _entry(item, long_key(key, item)))
            parts += [f"{key}:\n", *(f"  {row}\n" for row in rows)]
        elif key == "objective":
            parts.append(f"{key}: {_inline(value)}\n")
        else:
            parts.append(_dump({key: value}, flow=False))
    return "".join(parts)


def _entry(item: Any, long: str | None) -> Iterator[str]:
    if long is None:
        yield f"- {_inline(item)}"
        return
    for position, (key, value) in enumerate(item.items()):
        head = f"{' ' if position else '-'} {key}:"
        if key != long:
            yield f"{head} {_inline(value)}"
        elif isinstance(value, dict):
            yield from (head, *(f"    {_inline(k)}: {_inline(v)}" for k, v in value.items()))
        else:
            yield from (head, *(f"    - {_inline(part)}" for part in value))


def _inline(value: Any) -> str:
    # PyYAML ends a scalar that stands alone with "...", so the value is written inside a list.
    return _dump([value], flow=True)[1:-2]


def _dump(value: Any, flow: bool) -> str:
    options: dict[str, Any] = {"sort_keys": False, "allow_unicode": True, "width": 2**30}
    return yaml.dump(value, Dumper=_Writer, default_flow_style=flow, **options)
