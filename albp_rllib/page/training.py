"""Trains a plant's policy in a process of its own, and keeps it if it wins."""

import json
import logging
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Lock, Thread
from time import monotonic
from typing import Annotated, Any

from pydantic import Field

from albp_rllib.formats.documents import write_line
from albp_rllib.model.errors import InputError
from albp_rllib.model.lines.line import Line
from albp_rllib.page.desk import Desk, PlantRequest
from albp_rllib.page.plants import plant_view
from albp_rllib.page.policies import policy_for, zipped
from albp_rllib.page.searches import MOST_SECONDS
from albp_rllib.page.store.inputs import Inputs
from albp_rllib.page.store.records import timestamp
from albp_rllib.page.store.rows import Plan, Plant, Training

_MOST_BOOKS = 26


class TrainRequest(PlantRequest):
    seconds: Annotated[float, Field(gt=0, le=MOST_SECONDS)]


@dataclass
class _Run:
    plant: int
    seconds: float
    process: "subprocess.Popen[str]"
    began: float | None = None
    """When it reported its first evaluation."""
    report: str = ""
    is_stopping: bool = False


class Trainings:
    """Runs trainings, one at a time since each takes every core."""

    def __init__(self, command: Sequence[str], tracking_uri: str) -> None:
        """`command` starts `albp_rllib.api.page_training`, which may use all of the platform."""
        self._command, self._tracking_uri = command, tracking_uri
        self._run: _Run | None = None
        self._lock = Lock()

    def status(self, desk: Desk, request: PlantRequest) -> dict[str, Any]:
        run = self._run
        with desk.records() as records:
            plant, ended = (
                records.get(Plant, request.plant),
                records.of_plant(Training, request.plant),
            )
            status = {"plant": plant_view(records, plant, request), "running": None}
        if run and run.plant == request.plant:
            times = {"seconds": run.seconds, "passed": run.began and monotonic() - run.began}
            status["running"] = times | {"report": run.report, "is_stopping": run.is_stopping}
        return status | {"trainings": [training.model_dump() for training in reversed(ended)]}

    def start(self, desk: Desk, request: TrainRequest) -> dict[str, Any]:
        standing = desk.standing(request)
        if not standing.inputs.line.orders:
            raise InputError("the plant has no orders, and training only pays on order books")
        with self._lock:
            if self._run:
                raise InputError("a training is running already; wait for its end, or stop it")
            folder = TemporaryDirectory(prefix="albp-training-")
            (books := Path(folder.name, "books")).mkdir()
            for number, line in enumerate(_books(desk, standing.plant, standing.inputs), 1):
                write_line(line, books / f"book-{number:02}.json")
            if standing.plant.training:
                policy_for(desk, standing.plant)[0].write(Path(folder.name, "start"))
            command = [*self._command, folder.name, f"{request.seconds:g}"]
            pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
            process = subprocess.Popen(command, text=True, **pipes)
            # The store's address may hold a password, which a list of processes would show.
            print(self._tracking_uri, file=process.stdin, flush=True)
            self._run = _Run(request.plant, request.seconds, process)
            Thread(target=self._follow, args=(desk, self._run, folder), daemon=True).start()
        return self.status(desk, request)

    def stop(self, desk: Desk, request: PlantRequest) -> dict[str, Any]:
        if self._run and self._run.plant == request.plant:
            self.stop_all()
        return self.status(desk, request)

    def stop_all(self) -> None:
        """Stop the training by closing its input, which also happens if this process is killed."""
        if (run := self._run) and run.process.stdin:
            run.is_stopping = True
            run.process.stdin.close()

    def _follow(self, desk: Desk, run: _Run, folder: "TemporaryDirectory[str]") -> None:
        outcome: dict[str, Any] = {"fault": "the training ended; the server's terminal says why"}
        try:
            with folder, run.process:
                for message in map(json.loads, run.process.stdout or ()):
                    run.report, outcome = message.get("report", ""), message.get("outcome", outcome)
                    if run.began is None and "episodes" in run.report:
                        run.began = monotonic()
                bundle = zipped(Path(folder.name, "policy")) if outcome.get("has_won") else None
            is_stopped = run.is_stopping and "verdict" not in outcome
            _keep(desk, run.plant, outcome | {"is_stopped": is_stopped}, bundle)
        except Exception:
            logging.getLogger(__name__).exception("a training could not be kept")
        finally:
            self._run = None


def stop_using_policy(desk: Desk, request: PlantRequest) -> dict[str, Any]:
    with desk.changing(request) as (records, plant):
        plant.training = None
        records.note(plant.id, request.author, "stopped using its trained policy")
        return {"plant": plant_view(records, plant)}


def _books(desk: Desk, plant: Plant, present: Inputs) -> list[Line]:
    """The order books to train on: the last one planned from each start date, the newest last."""
    with desk.records() as records:
        plans = [plan for plan in records.of_plant(Plan, plant.id) if not plan.is_trial]
        bodies = [
            records.content(plant.id, digest) for digest in dict.fromkeys(p.inputs for p in plans)
        ]
    lines = [*(Inputs.from_body(body).line for body in bodies), present.line]
    stations = {station.id for station in present.line.stations}
    alike = (line for line in lines if line.orders and line.unit == present.line.unit)
    by_start = {
        line.start: line
        for line in alike
        if any(station.id in stations for station in line.stations)
    }
    return [by_start[start] for start in sorted(by_start, key=str)][-_MOST_BOOKS:]


def _keep(desk: Desk, number: int, outcome: dict[str, Any], bundle: bytes | None) -> None:
    with desk.records(writes=True) as records:
        plant, digest = records.get(Plant, number), bundle and records.put(number, bundle)
        training = Training(plant=number, time=timestamp(), outcome=outcome, bundle=digest or None)
        records.add(training)
        if bundle:
            plant.training = training.id
            records.save(plant)
            records.note(number, "training", "a training has won, and its policy plans from now on")
