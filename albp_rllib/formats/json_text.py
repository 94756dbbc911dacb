"""JSON, with repeated keys refused."""

import json
from collections import Counter
from pathlib import Path
from typing import Any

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
        raise InputError("the JSON is nested too deeply; a document has five levels") from None
    except ValueError:
        raise InputError("a number has thousands of digits; use a larger unit") from None


def format_json(document: dict[str, Any]) -> str:
    """One task, station or resource a row, which is easy to read and to compare."""

    def compact(value: Any) -> str:
        return json.dumps(value, ensure_ascii=False, allow_nan=False)

    def section(value: Any) -> str:
        if not (isinstance(value, list) and value and isinstance(value[0], dict)):
            return compact(value)
        return "[\n" + ",\n".join(f"    {compact(item)}" for item in value) + "\n  ]"

    sections = (f"  {compact(key)}: {section(value)}" for key, value in document.items())
    return "{\n" + ",\n".join(sections) + "\n}\n"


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
