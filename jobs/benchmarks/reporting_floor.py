"""A simulated shop floor that follows a plan loosely, keeps accounts and reports like an MES.

It knows the line's document and the plan, and nothing of how actuals are settled.
"""

import csv
from collections import Counter
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from numpy.random import Generator

from albp_rllib import Line, Order, Product, Schedule, ScheduledTask, Task

SCRAPPING, STOPPING, UNREPORTED = 0.1, 0.4, 0.15
"""The shares of tasks that lose pieces, that stop at the end of a day, and that nobody books."""
COLUMNS = ("order", "lot", "item", "task", "station", "start", "end", "good", "scrap", "units in")

Row = dict[str, str | float | datetime | None]


@dataclass(frozen=True)
class Job:
    """One step of one lot."""

    order: Order
    lot: int
    product: Product
    task: Task
    prefix: str

    @property
    def is_component(self) -> bool:
        return self.product.id != self.order.product

    @property
    def predecessors(self) -> list[str]:
        return [self.prefix + name for name in self.task.after]

    @property
    def lot_tasks(self) -> list[str]:
        return [self.prefix + task.id for task in self.product.tasks]


@dataclass
class Account:
    job: Job
    units: int
    scrap: int
    held_back: int
    """The units that could not start for lack of components."""
    processed: int = 0
    booked: int = 0
    since: datetime | float | None = None
    open_row: Row | None = None

    @property
    def is_finished(self) -> bool:
        return self.processed == self.units

    @property
    def good(self) -> int:
        return max(0, self.processed - self.scrap)


class Floor:
    def __init__(self, line: Line, rng: Generator) -> None:
        self.line, self._rng = line, rng
        self.accounts: dict[str, Account] = {}
        needed = {
            name for product in line.products for task in product.tasks for name in task.needs
        }
        self.store = Counter(
            {product.id: int(product.stock) for product in line.products if product.id in needed}
        )
        self._rows: list[tuple[str, Row]] = []

    def job(self, task_id: str) -> Job:
        name, lot, *component, step = task_id.split("/")
        order = next(item for item in self.line.orders if item.id == name)
        made = component[0] if component else order.product
        product = next(item for item in self.line.products if item.id == made)
        task = next(item for item in product.tasks if item.id == step)
        return Job(order, int(lot), product, task, task_id.removesuffix(step))

    def arriving(self, job: Job, planned: int) -> int:
        """The pieces that reach a step, or will. A lot of components has its planned size."""
        if job.predecessors:
            return min(self._leaving(name, planned) for name in job.predecessors)
        if job.is_component:
            return planned
        return min(job.order.lot, job.order.quantity - job.order.lot * (job.lot - 1))

    def _leaving(self, task_id: str, planned: int) -> int:
        account = self.accounts.get(task_id)
        return (
            account.units - account.scrap if account else self.arriving(self.job(task_id), planned)
        )

    def work(self, plan: Schedule, morning: float, evening: float) -> None:
        """Follow the plan for a day, and do one task of a later day out of turn."""
        first_row, entries = len(self._rows), sorted(plan.tasks, key=lambda e: (e.start, e.end))
        today = [entry for entry in entries if entry.start < evening]
        # Lots reach the store when they end, and tasks draw on it when they start.
        events = [(e.start, 1, e) for e in today] + [(min(e.end, evening), 0, e) for e in today]
        for _, is_start, entry in sorted(events, key=lambda event: event[:2]):
            if is_start or entry.start == entry.end:
                self._begin(entry)
            if not is_start and entry.id in self.accounts:
                self._advance(entry, evening)
        ready = [e for e in entries if e.start >= evening and self._can_jump_the_queue(e)]
        if ready:
            times = {"start": (morning + evening) // 2, "end": evening - 1}
            self._begin(entry := ready[self._rng.integers(len(ready))].model_copy(update=times))
            if entry.id in self.accounts:
                self._advance(entry, evening)
        self._rows[first_row:] = [
            booking for booking in self._rows[first_row:] if not self._slips(*booking)
        ]

    def _can_jump_the_queue(self, entry: ScheduledTask) -> bool:
        job = self.job(entry.id)
        is_plain = not (job.order.after or self.store.keys() & job.task.needs.keys())
        is_ready = all(
            n in self.accounts and self.accounts[n].is_finished for n in job.predecessors
        )
        return is_plain and is_ready and entry.id not in self.accounts and not job.task.family

    def _begin(self, entry: ScheduledTask) -> None:
        job = self.job(entry.id)
        if entry.id in self.accounts or not self.accounts.keys() >= {*job.predecessors}:
            return
        needs = {name: int(need) for name, need in job.task.needs.items() if name in self.store}
        arriving = self.arriving(job, entry.quantity or 1)
        limits = [self.store[name] // need for name, need in needs.items()]
        units = min(arriving, *limits, entry.quantity or arriving)
        if units and all(map(self._is_complete, job.order.after)):
            self.store.subtract({name: units * need for name, need in needs.items()})
            is_unlucky = self._rng.random() < SCRAPPING
            scrap = min(units, int(self._rng.integers(1, 4))) if is_unlucky else 0
            self.accounts[entry.id] = Account(job, units, scrap, arriving - units)

    def _is_complete(self, order_id: str) -> bool:
        return any(
            order.id == order_id and self.delivered(order) is not None for order in self.line.orders
        )

    def _advance(self, entry: ScheduledTask, evening: float) -> None:
        """Work on a task until it ends or the day does. Scrap comes first, in the first row."""
        account, date = self.accounts[entry.id], self.line.clock.date if self.line.clock else float
        if account.is_finished:
            return
        share = 1.0 if entry.end <= evening else (evening - entry.start) / (entry.end - entry.start)
        before = [self.accounts[name] for name in account.job.predecessors]
        most = min([account.units, *(other.good for other in before if not other.is_finished)])
        reached = account.processed + int(share * (account.units - account.processed))
        account.processed = max(account.scrap, min(most, reached))
        if account.is_finished and not all(other.is_finished for other in before):
            account.processed -= 1
        account.since = date(entry.start) if account.since is None else account.since
        stops = account.is_finished or (
            account.processed > account.booked and self._rng.random() < STOPPING
        )
        row = self._row(account, entry.station, date(min(entry.end, evening)) if stops else None)
        account.open_row = None if stops else row
        if stops:
            self._rows.append((entry.id, row))
            account.booked, account.since = account.processed, None
        is_supply = account.job.is_component or account.job.order.for_stock
        if is_supply and account.is_finished and (output := self.output(account.job)) is not None:
            self.store[account.job.product.id] += output

    def _row(self, account: Account, station: str, end: datetime | float | None) -> Row:
        job, scrap = account.job, 0 if account.booked else account.scrap
        is_issued = (job.is_component and not job.task.after) or self.store.keys() & job.task.needs
        cells = (job.order.id, job.lot, job.product.id, job.task.id, station, account.since, end)
        counts = (
            account.processed - account.booked - scrap,
            scrap,
            account.units if is_issued else None,
        )
        return dict(zip(COLUMNS, (*cells, *counts), strict=True))

    def _slips(self, task_id: str, row: Row) -> bool:
        """Whether an uneventful step goes unreported, so that only its successor implies it."""
        account = self.accounts[task_id]
        is_followed = any(
            task_id in other.job.predecessors and other.is_finished
            for other in map(self.accounts.get, account.job.lot_tasks)
            if other
        )
        is_plain = row["good"] == account.units and not row["units in"]
        return is_followed and is_plain and self._rng.random() < UNREPORTED

    def output(self, job: Job) -> int | None:
        """The good pieces of the job's lot, once it is finished or wholly scrapped."""
        accounts = [self.accounts.get(name) for name in job.lot_tasks]
        if any(account and account.units == account.scrap for account in accounts):
            return 0
        finished = [account.good for account in accounts if account and account.is_finished]
        return min(finished) if len(finished) == len(accounts) else None

    def delivered(self, order: Order) -> int | None:
        step = next(item for item in self.line.products if item.id == order.product).tasks[0].id
        outputs = [self.output(self.job(f"{order.id}/{n + 1}/{step}")) for n in range(order.lots)]
        return None if None in outputs else sum(filter(None, outputs))

    def export(self, path: Path) -> None:
        """Every row so far, with the last one twice, as a careless export has it."""
        rows = [row for _, row in (*self._rows, *self._rows[-1:])]
        rows += [account.open_row for account in self.accounts.values() if account.open_row]
        with path.open("w", newline="") as file:
            writer = csv.DictWriter(file, COLUMNS)
            writer.writeheader()
            writer.writerows(rows)
