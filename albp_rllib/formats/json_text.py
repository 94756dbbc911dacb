"""Reads and writes JSON. Repeated keys are refused."""

import json
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from albp_rllib.formats.layout import is_table, long_key
from albp_rllib.formats.text import MEGABYTE, read_text
from albp_rllib.model.errors import InputError

MAX_JSON_BYTES = 64 * MEGABYTE

_MOST_BRACKETS = 1_000_000


def read_json(path: Path) -> Any:
    return parse_json(read_text(path, MAX_JSON_BYTES))


def parse_json(text: str) -> Any:
    if text.count("{") + text.count("[") > _MOST_BRACKETS:
        raise InputError(
            f"the JSON has over {_MOST_BRACKETS:,} lists and objects; split the line up"
        )
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        raise InputError(_syntax_fault(text, error)) from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply; a document has a few levels") from None
    except ValueError:
        raise InputError("a number has thousands of digits; use a larger unit") from None


def format_json(document: dict[str, Any]) -> str:
    """JSON with one task, station or resource per row, which is easy to read and to compare."""

    def section(key: str, value: Any) -> str:
        if not is_table(value):
            return _compact(value)
        return _block("[]", (_entry(item, long_key(key, item)) for item in value), depth=1)

    rows = (f"{_compact(key)}: {section(key, value)}" for key, value in document.items())
    return _block("{}", rows, depth=0) + "\n"


def _entry(item: Any, long: str | None) -> str:
    if long is None:
        return _compact(item)
    if isinstance(parts := item[long], dict):
        spread = _block("{}", (_compact({k: v})[1:-1] for k, v in parts.items()), depth=2)
    else:
        spread = _block("[]", map(_compact, parts), depth=2)
    pairs = (f"{_compact(k)}: {spread if k == long else _compact(v)}" for k, v in item.items())
    return "{" + ", ".join(pairs) + "}"


def _block(brackets: str, rows: Iterable[str], depth: int) -> str:
    indent = "  " * depth
    body = ",\n".join(f"{indent}  {row}" for row in rows)
    return f"{brackets[0]}\n{body}\n{indent}{brackets[1]}"


def _compact(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, allow_nan=False)


def _syntax_fault(text: str, error: json.JSONDecodeError) -> str:
    place = f"line {error.lineno}, column {error.colno}"
    rest = text[error.pos :].rstrip()
    if not rest or (error.msg.startswith("Unterminated") and "\n" not in rest):
        return f"{place}: the JSON stops in the middle; the file is cut off, so save it again"
    return (
        f"{place}: not valid JSON at {rest[:20]!r} ({error.msg.lower()}); JSON has double quotes, "
        "no comments and no comma before a closing bracket"
    )


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping = dict(pairs)
    if len(mapping) < len(pairs):
        [(key, count)] = Counter(key for key, _ in pairs).most_common(1)
        owner = f" in the entry {mapping['id']!r}" if isinstance(mapping.get("id"), str) else ""
        raise InputError(f"the key {key!r} is given {count} times{owner}; keep one")
    return mapping
