"""The name and the tags that a user gives to a run."""

import posixpath
import re
from collections.abc import Iterator, Mapping

from albp_rllib.tracker.tags import OUTCOME_TAG, PARENT_TAG

TAG_PREFIX = "tracking.tags."
_LONGEST_KEY, _LONGEST_VALUE, _LONGEST_NAME = 250, 5000, 240


def is_label(key: str) -> bool:
    return key == "tracking.name" or key.startswith(TAG_PREFIX)


def label_faults(name: str | None, tags: Mapping[str, str]) -> Iterator[str]:
    """Yield the faults of a name and tags, which MLflow would refuse only during the run."""
    if name is not None and not (
        name.strip() and name.isprintable() and len(name) <= _LONGEST_NAME
    ):
        fix = f"use one line of up to {_LONGEST_NAME} characters"
        yield f"tracking.name: {name[:80]!r} cannot name a run; {fix}"
    for key, value in tags.items():
        is_one_path = posixpath.normpath(key) == key and not key.startswith(("/", "."))
        if not (re.fullmatch(rf"[\w./ -]{{1,{_LONGEST_KEY}}}", key) and is_one_path):
            yield f"{TAG_PREFIX}{key[:80]}: MLflow refuses this key; use letters, digits, _ - and ."
        elif key.startswith(("albp.", "version.")) or key in (OUTCOME_TAG, PARENT_TAG):
            yield f"{TAG_PREFIX}{key}: albp sets this tag itself; choose another key"
        elif len(value) > _LONGEST_VALUE:
            yield f"{TAG_PREFIX}{key}: it has {len(value)} characters; use at most {_LONGEST_VALUE}"
