"""The file in which the page keeps everything."""

import os
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path

from albp_rllib.model.errors import InputError
from albp_rllib.page.store.schema import MIGRATIONS

FILE = "albp-page.sqlite"
_APPLICATION_ID = int.from_bytes(b"albp")
_BUSY_TIMEOUT_SECONDS = 30


class Database:
    """The SQLite file. It uses the rollback journal, so between transactions it is complete."""

    def __init__(self, folder: str | Path, migrations: Sequence[str] = MIGRATIONS) -> None:
        self.folder = Path(os.path.abspath(os.path.expanduser(folder)))
        self.path = self.folder / FILE
        try:
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        except OSError as error:
            fault = f"cannot be made a folder ({error.strerror}); give another --data"
            raise InputError(fault, self.folder) from None
        with self.transaction(writes=True) as connection:
            self._migrate(connection, migrations)

    @contextmanager
    def transaction(self, writes: bool = False) -> Iterator[sqlite3.Connection]:
        """Yield a connection whose changes are all committed at the end or, on an error, none."""
        try:
            with closing(sqlite3.connect(self.path, _BUSY_TIMEOUT_SECONDS)) as connection:
                connection.isolation_level, connection.row_factory = None, sqlite3.Row
                connection.execute("PRAGMA foreign_keys = ON")
                connection.execute("BEGIN IMMEDIATE" if writes else "BEGIN")
                yield connection
                connection.commit()
        except (sqlite3.ProgrammingError, sqlite3.IntegrityError):
            raise
        except sqlite3.OperationalError as error:
            fix = "see that its disk has room and that it may be written, and try again"
            raise InputError(f"nothing was changed ({error}); {fix}", self.path) from None
        except sqlite3.DatabaseError as error:
            fix = "put a backup in its place, or give another --data"
            raise InputError(f"it is damaged ({error}); {fix}", self.path) from None

    def backup(self) -> bytes:
        """A consistent copy of the file."""
        with self.transaction() as connection, closing(sqlite3.connect(":memory:")) as copy:
            connection.backup(copy)
            return copy.serialize()

    def _migrate(self, connection: sqlite3.Connection, migrations: Sequence[str]) -> None:
        mark, version, tables = (
            connection.execute(query).fetchone()[0]
            for query in (
                "PRAGMA application_id",
                "PRAGMA user_version",
                "SELECT count(*) FROM sqlite_master",
            )
        )
        if tables and mark != _APPLICATION_ID:
            raise InputError("another program made it; move it, or give another --data", self.path)
        if version > len(migrations):
            fault = f"it has version {version}, and this albp-rllib reads up to {len(migrations)}"
            raise InputError(f"{fault}; upgrade albp-rllib", self.path)
        if version < len(migrations):
            for statement in ";".join(migrations[version:]).split(";"):
                connection.execute(statement)
            connection.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
            connection.execute(f"PRAGMA user_version = {len(migrations)}")
