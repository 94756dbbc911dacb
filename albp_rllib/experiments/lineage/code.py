"""Which code is running: its commit, a digest of its source, and its libraries' versions."""

import hashlib
import json
import os
import platform
import subprocess
from contextlib import suppress
from functools import cache
from importlib.metadata import distribution, version
from pathlib import Path

from albp_rllib.model.lines.digests import DIGITS
from albp_rllib.tracker.tags import COMMIT_TAG, SOURCE_DIGEST_TAG

_PACKAGE = Path(__file__).parents[2]
_LIBRARIES = ("albp-rllib", "ray", "torch", "numba", "numpy", "mlflow")


def versions() -> dict[str, str]:
    return {"python": platform.python_version()} | {name: version(name) for name in _LIBRARIES}


def code_tags() -> dict[str, str]:
    tags = {f"version.{name}": number for name, number in versions().items()}
    tags[SOURCE_DIGEST_TAG] = source_digest()
    return tags | ({COMMIT_TAG: sha} if (sha := commit()) else {})


@cache
def commit() -> str | None:
    """The commit of a clone, of an image's `ALBP_COMMIT`, or of a `pip install git+...`."""
    return _commit_of_the_clone() or os.environ.get("ALBP_COMMIT") or _installed_commit()


@cache
def source_digest() -> str:
    """A digest of the package's source. Unlike the commit, it always exists and covers edits."""
    sources = (path.read_bytes() for path in sorted(_PACKAGE.rglob("*.py")) if _is_code(path))
    return hashlib.sha256(b"\0".join(sources)).hexdigest()[:DIGITS]


def _is_code(path: Path) -> bool:
    """Whether a file counts as source. `conf` does not, as only an installed package holds it."""
    return path.parent != _PACKAGE / "conf"


def _commit_of_the_clone() -> str | None:
    """HEAD of our own clone, never of a user's repository that holds the installed package."""
    if not (_PACKAGE.parent / ".git").exists():
        return None
    command = ["git", "-C", str(_PACKAGE.parent), "rev-parse", "HEAD"]
    with suppress(OSError, subprocess.SubprocessError):
        process = subprocess.run(command, capture_output=True, text=True, check=True, timeout=10)
        return process.stdout.strip()
    return None


def _installed_commit() -> str | None:
    origin = json.loads(distribution("albp-rllib").read_text("direct_url.json") or "{}")
    return origin.get("vcs_info", {}).get("commit_id")
