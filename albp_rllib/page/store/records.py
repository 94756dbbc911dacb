"""Reads and writes rows within one transaction."""

import json
import sqlite3
import zlib
from datetime import UTC, datetime
from hashlib import sha256
from typing import Any, TypeVar

from fastapi import HTTPException

from albp_rllib.model.schedules.schedule import Schedule
from albp_rllib.page.store.inputs import Inputs
from albp_rllib.page.store.rows import Event, Plan, Plant, Row, StoredBalance, Training

AnyRow = TypeVar("AnyRow", bound=Row)


def timestamp() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


def digest_of(body: bytes) -> str:
    return sha256(body).hexdigest()


class Records:
    """Typed access to the tables. Only the classes' table and column names enter SQL as text."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self._run = connection.execute

    def get(self, model: type[AnyRow], number: int | None) -> AnyRow:
        if not (rows := self._select(model, "id = ?", number)):
            what = model.table.removesuffix("s")
            raise HTTPException(404, f"there is no such {what}; someone may have deleted its plant")
        return rows[0]

    def plants(self) -> list[Plant]:
        return self._select(Plant, "1")

    def of_plant(self, model: type[AnyRow], plant: int, after: int = 0) -> list[AnyRow]:
        return self._select(model, "plant = ? AND id > ?", plant, after)

    def add(self, row: AnyRow, **extra_columns: object) -> AnyRow:
        values = _columns(row) | extra_columns
        marks = ", ".join("?" * len(values))
        query = f"INSERT INTO {row.table} ({', '.join(values)}) VALUES ({marks})"
        row.id = self._run(query, [*values.values()]).lastrowid or 0
        return row

    def save(self, row: Row, **extra_columns: object) -> None:
        values = _columns(row) | extra_columns
        settings = ", ".join(f"{column} = ?" for column in values)
        self._run(f"UPDATE {row.table} SET {settings} WHERE id = ?", [*values.values(), row.id])

    def delete(self, row: Row) -> None:
        self._run(f"DELETE FROM {row.table} WHERE id = ?", [row.id])

    def note(self, plant: int, author: str, text: str) -> None:
        """Record an event for other pages. A repeat of the last, as from a search, replaces it."""
        same = "DELETE FROM events WHERE id = ? AND author = ? AND text = ?"
        self._run(same, [self.revision(plant), author, text])
        self.add(Event(plant=plant, time=timestamp(), author=author, text=text))

    def revision(self, plant: int) -> int:
        return self._run("SELECT max(id) FROM events WHERE plant = ?", [plant]).fetchone()[0] or 0

    def next_plan_number(self, plant: int) -> int:
        query = "SELECT max(number) FROM plans WHERE plant = ?"
        return 1 + (self._run(query, [plant]).fetchone()[0] or 0)

    def has_children(self, plan: Plan) -> bool:
        query = "SELECT 1 FROM plans WHERE plant = ? AND parent = ?"
        return self._run(query, [plan.plant, plan.id]).fetchone() is not None

    def save_plan(self, plan: Plan, schedule: Schedule) -> None:
        body = zlib.compress(json.dumps(schedule.to_dict()).encode(), 1)
        (self.save if plan.id else self.add)(plan, schedule=body)

    def schedule(self, plan: Plan) -> Schedule:
        (body,) = self._run("SELECT schedule FROM plans WHERE id = ?", [plan.id]).fetchone()
        return Schedule.from_dict(json.loads(zlib.decompress(body)), f"plan {plan.number}")

    def put(self, plant: int, body: bytes) -> str:
        """Store bytes once for each plant, and return their digest."""
        values = [plant, digest := digest_of(body), zlib.compress(body, 1)]
        self._run("INSERT OR IGNORE INTO contents VALUES (?, ?, ?)", values)
        return digest

    def content(self, plant: int, digest: str) -> bytes:
        query = "SELECT body FROM contents WHERE plant = ? AND digest = ?"
        return zlib.decompress(self._run(query, [plant, digest]).fetchone()[0])

    def inputs(self, plant: int, digest: str) -> Inputs:
        return Inputs.from_body(self.content(plant, digest))

    def drop_unused_contents(self, plant: Plant) -> None:
        balances = self.of_plant(StoredBalance, plant.id)
        sources = filter(
            None, [plant.source, plant.draft, *(balance.source for balance in balances)]
        )
        used = [file.digest for source in sources for file in source.files]
        used += [plan.inputs for plan in self.of_plant(Plan, plant.id)]
        used += filter(None, [plant.inputs, *(t.bundle for t in self.of_plant(Training, plant.id))])
        unused = "plant = ? AND digest NOT IN (SELECT value FROM json_each(?))"
        self._run(f"DELETE FROM contents WHERE {unused}", [plant.id, json.dumps(used)])

    def _select(self, model: type[AnyRow], condition: str, *values: object) -> list[AnyRow]:
        query = f"SELECT {', '.join(model.model_fields)} FROM {model.table} WHERE {condition}"
        rows = map(dict, self._run(f"{query} ORDER BY id", values))
        return [
            model(**row | {key: row[key] and json.loads(row[key]) for key in model.json_columns})
            for row in rows
        ]


def _columns(row: Row) -> dict[str, Any]:
    return {
        key: json.dumps(value) if key in row.json_columns and value is not None else value
        for key, value in row.model_dump(mode="json", exclude={"id"}).items()
    }
