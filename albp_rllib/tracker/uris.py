"""Tracking URIs, in the one spelling that means the same to every process."""

import os
import re
from importlib.util import find_spec
from pathlib import Path
from urllib.parse import unquote

from albp_rllib.formats.atomic import real_path
from albp_rllib.model.errors import InputError
from albp_rllib.tracker.redaction import redact

LOCAL_STORE = "sqlite:///albp-runs/mlflow.db"

_FILE = "mlflow.db"
_SQLITE = "sqlite:///"
_DATABASES = ("sqlite", "postgresql", "mysql", "mssql")


def store_uri(given: str | None = None) -> str:
    """The absolute tracking URI; by default `MLFLOW_TRACKING_URI`, or the store in ./albp-runs."""
    return absolute_uri(given or os.environ.get("MLFLOW_TRACKING_URI") or LOCAL_STORE)


def absolute_uri(uri: str) -> str:
    """A tracking URI that means the same from any folder, and names a driver that is there."""
    if file := sqlite_file(uri):
        return sqlite_uri(file) + (_file_and_options(uri)[1] if uri.startswith(_SQLITE) else "")
    # SQLAlchemy's own choice is psycopg 3, and the extra `cluster` has psycopg2.
    driver = "postgresql" if find_spec("psycopg") else "postgresql+psycopg2"
    uri = re.sub(r"^postgres(ql)?://", f"{driver}://", uri)
    if uri.startswith("sqlite") or not (
        is_database(uri) or uri.startswith(("http://", "https://"))
    ):
        raise InputError(
            f"tracking URI {redact(uri)!r} is not a store; give a folder such as ./albp-runs, "
            "sqlite:///FILE, a database's URI or the http(s):// address of an MLflow server"
        )
    return uri


def sqlite_uri(file: Path) -> str:
    return _SQLITE + str(file).replace("%", "%25").replace("?", "%3F")


def sqlite_file(uri: str) -> Path | None:
    """The file that `sqlite:///FILE` names, or a plain path to a store's folder or file."""
    if not uri.startswith(_SQLITE):
        return _file_at(uri)
    name = _file_and_options(uri)[0]
    return None if name in ("", ":memory:") else real_path(name)


def is_database(uri: str) -> bool:
    return uri.partition("://")[0].partition("+")[0] in _DATABASES


def _file_at(text: str) -> Path | None:
    """The store's file at a plain path, or None.

    A bare word that names nothing is more likely a mistyped server than a new folder.
    """
    if not text or "://" in text or "\0" in text:
        return None
    path = real_path(text)
    if not os.path.exists(path) and (":" in text or "/" not in text):
        return None
    if os.path.isfile(path) or path.suffix == ".db":
        return path
    is_mlflows_file_store = any(path.glob("*/meta.yaml")) and not (path / _FILE).exists()
    return None if is_mlflows_file_store else path / _FILE


def _file_and_options(uri: str) -> tuple[str, str]:
    """Split a SQLite URI into its file and its options, as SQLAlchemy does.

    An existing folder with an unescaped % or ? in its name is taken literally.
    """
    text = uri.removeprefix(_SQLITE)
    pasted = re.match(r"(.*[%?][^/]*/)(.*)", text)
    if pasted and os.path.isdir(real_path(pasted[1])):
        return text, ""
    name, mark, options = text.partition("?")
    return unquote(name), mark + options
