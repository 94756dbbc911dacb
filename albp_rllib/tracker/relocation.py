"""Following a SQLite store to the folder that it was moved or copied to.

MLflow keeps absolute paths and has no call that changes them, so its tables are updated directly.
"""

import sqlite3
from contextlib import closing
from pathlib import Path, PurePath

from albp_rllib.formats.notices import warn
from albp_rllib.tracker.tags import STORAGE_TAG

_PATHS = (
    ("experiments", "artifact_location", "1"),
    ("runs", "artifact_uri", "1"),
    ("logged_models", "artifact_location", "1"),
    ("model_versions", "source", "1"),
    ("model_versions", "storage_location", "1"),
    ("tags", "value", f"key = '{STORAGE_TAG}'"),
)
_RUN_FOLDERS = f"""
    SELECT replace(artifact_uri, '/' || run_uuid || '/artifacts', ''), run_uuid FROM runs
    UNION ALL SELECT value, 'checkpoints/' || run_uuid FROM tags WHERE key = '{STORAGE_TAG}'
"""
"""Each folder that holds something of a run, with the path of that within it."""
_MOST_RUNS_TRIED = 50


def follow_move(file: Path) -> None:
    """Point every path at the folder beside `file` that now holds the same runs."""
    with closing(sqlite3.connect(file, timeout=30)) as database:
        held: dict[str, list[str]] = {}
        for folder, name in database.execute(_RUN_FOLDERS):
            held.setdefault(folder or "", []).append(name)
        new_places = {old: _new_place(old, names, file.parent) for old, names in held.items()}
        # The longest comes first, as the artifacts lie within the storage.
        moves = [
            (old, new_places[old])
            for old in sorted(new_places, key=len, reverse=True)
            if new_places[old]
        ]
        try:
            with database:
                for table, column, condition in _PATHS if moves else ():
                    _rewrite(database, table, column, condition, moves)
        except sqlite3.OperationalError as error:
            warn(file, f"it has moved, and its paths cannot follow ({error}); make it writable")


def move_experiment(file: Path, experiment_id: str, artifacts: str) -> None:
    """Set where later runs of the experiment keep their artifacts."""
    with closing(sqlite3.connect(file, timeout=30)) as database, database:
        update = "UPDATE experiments SET artifact_location = ? WHERE experiment_id = ?"
        database.execute(update, (artifacts, int(experiment_id)))


def local_path(location: str) -> Path | None:
    from mlflow.utils.file_utils import local_file_uri_to_path

    if location.startswith("file:"):
        return Path(local_file_uri_to_path(location))
    return Path(location) if PurePath(location).is_absolute() else None


def _new_place(old: str, names: list[str], home: Path) -> Path | None:
    """The folder under `home` to which `old` has moved, or None.

    A run's id is unique, so finding one under some tail of the old path is proof.
    """
    if (path := local_path(old)) is None:
        return None
    names = names[-_MOST_RUNS_TRIED:]
    tails = [home.joinpath(*path.parts[start:]) for start in range(1, len(path.parts) + 1)]
    places = [tail for tail in reversed(tails) if _holds_any(tail, names)]
    return places[0] if places and places[0].resolve() != path.resolve() else None


def _holds_any(folder: Path, names: list[str]) -> bool:
    try:
        return folder.is_dir() and any((folder / name).is_dir() for name in names)
    except OSError:
        return False


def _rewrite(
    database: sqlite3.Connection, table: str, column: str, condition: str, moves: list
) -> None:
    rows = database.execute(f"SELECT rowid, {column} FROM {table} WHERE {condition}").fetchall()
    for row, value in rows:
        for old, new in moves:
            if f"{value}/".startswith(f"{old}/"):
                start = str(new) if table == "tags" else artifact_uri(new)
                update = f"UPDATE {table} SET {column} = ? WHERE rowid = ?"
                database.execute(update, (start + value.removeprefix(old), row))
                break


def artifact_uri(folder: Path) -> str:
    """The folder as an artifact location: a URI if it has signs that MLflow would misparse."""
    return folder.as_uri() if set(str(folder)) & set("#?%;") else str(folder)
