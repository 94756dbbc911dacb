"""Short hashes by which a line, or a set of lines, is recognised again."""

import hashlib
import json
from collections.abc import Mapping
from typing import Any

from albp_rllib.model.lines.line import Line

DIGITS = 16


def digest(data: object) -> str:
    """A hash of anything that JSON can hold. The order of a mapping's keys does not count."""
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()[:DIGITS]


def line_digest(line: Line | Mapping[str, Any]) -> str:
    """A hash of a line or its `to_dict`. Its name and the format of its file do not count."""
    data = line.to_dict() if isinstance(line, Line) else line
    return digest({key: value for key, value in data.items() if key not in ("name", "format")})
