"""Turns the settings that Python gives to training into Hydra's overrides."""

import json
import os
import re
import shlex
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from albp_rllib.experiments.config.compose import flattened
from albp_rllib.formats.documents import write_line
from albp_rllib.model.errors import InputError
from albp_rllib.model.lines.line import Line

Overrides = str | Sequence[str] | Mapping[str, Any]

_REPEATED_KEYS = ("column", "ignore", "table")
_KEYS_OF_LISTS = ("policy.hidden",)


@contextmanager
def override_texts(overrides: Overrides, line: object = None) -> Iterator[list[str]]:
    """Yield the overrides as `KEY=VALUE` texts.

    A `Line` is written to a temporary file that lasts as long as the context. A run keeps its own
    copy.
    """
    if isinstance(overrides, Mapping):
        settings, texts = dict(flattened(overrides)), []
    else:
        settings, texts = {}, _words(overrides) if isinstance(overrides, str) else list(overrides)
    for text in (text for text in texts if not isinstance(text, str)):
        raise InputError(f"a {type(text).__name__} is not an override; write 'KEY=VALUE'")
    if line is not None:
        if "line" in settings or any(text.startswith("line=") for text in texts):
            raise InputError("the line is given twice; keep either line= or the override")
        settings["line"] = line
    with TemporaryDirectory(prefix="albp-line-") as folder:
        if isinstance(line_setting := settings.get("line"), Line):
            name = re.sub(r"\W+", "-", line_setting.name)[:60] or "line"
            settings["line"] = Path(folder, f"{name}.json")
            write_line(line_setting, settings["line"])
        yield [*texts, *(text for key, value in settings.items() for text in _texts(key, value))]


def _words(command: str) -> list[str]:
    try:
        return shlex.split(command)
    except ValueError as error:
        raise InputError(f"the overrides cannot be split ({error}); give them as a list") from None


def _texts(key: str, value: Any) -> list[str]:
    value = _plain(key, value)
    if isinstance(value, str):
        return [f"{key}={value}"]
    if isinstance(value, list) and key.partition(".")[0] in _REPEATED_KEYS:
        return [f"{key}={name}" for name in value]
    if isinstance(value, list) and (key not in _KEYS_OF_LISTS or list in map(type, value)):
        if len(value) == 1:
            return _texts(key, value[0])
        return [f"{key}=choice({','.join(map(_hydra_text, value))})"]
    return [f"{key}={_hydra_text(value)}"]


def _plain(key: str, value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, list | tuple | range):
        return [_plain(key, item) for item in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, date):
        return value.isoformat()
    if value is None or isinstance(value, str | int | float):
        return value
    fix = "name your own code as 'MODULE.NAME'" if callable(value) else "give text or a number"
    raise InputError(f"{key}: a {type(value).__name__} cannot be an override; {fix}")


def _hydra_text(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"))
