"""The page's file: its versions, and what is wrong with one."""

import sqlite3
from contextlib import closing

import pytest

from albp_rllib import InputError
from albp_rllib.page.store.database import FILE, Database
from albp_rllib.page.store.places import database_in
from albp_rllib.page.store.records import Records
from albp_rllib.page.store.rows import Plant
from albp_rllib.page.store.schema import MIGRATIONS

LATER = "ALTER TABLE plants ADD COLUMN site TEXT; UPDATE plants SET site = 'hall'"


def rows(database, query):
    with database.transaction() as connection:
        return [tuple(row) for row in connection.execute(query)]


def test_a_migration_is_made_whole_or_not_at_all_and_a_newer_file_is_refused(tmp_path):
    with (first := Database(tmp_path)).transaction(writes=True) as connection:
        Records(connection).add(Plant(name="north"))
    with pytest.raises(InputError, match="nothing was changed"):
        Database(tmp_path, [*MIGRATIONS, f"{LATER}; DROP TABLE missing"])
    assert rows(first, "PRAGMA user_version") == [(len(MIGRATIONS),)]
    later = Database(tmp_path, [*MIGRATIONS, LATER])
    assert rows(later, "SELECT name, site FROM plants") == [("north", "hall")]
    with pytest.raises(InputError, match="upgrade albp-rllib"):
        Database(tmp_path)


def test_a_foreign_or_damaged_file_is_refused_and_left_alone(tmp_path):
    with closing(sqlite3.connect(path := tmp_path / FILE)) as connection:
        connection.execute("CREATE TABLE accounts (id)")
    for content, fault in ((path.read_bytes(), "another program"), (b"text" * 99, "is damaged")):
        path.write_bytes(content)
        with pytest.raises(InputError, match=fault):
            Database(tmp_path)
        assert path.read_bytes() == content
    with pytest.raises(InputError, match="cannot be made a folder"):
        Database(path)


def test_the_default_is_the_users_data_folder_or_else_a_passing_one(tmp_path, monkeypatch, caplog):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    with database_in(None) as database:
        assert database.path == tmp_path / "albp" / FILE
    monkeypatch.setenv("XDG_DATA_HOME", str(database.path))
    with database_in(None) as passing:
        assert passing.path.exists() and "plants are lost" in caplog.text
    assert not passing.path.exists()
