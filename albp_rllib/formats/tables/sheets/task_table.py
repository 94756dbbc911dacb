"""The table `tasks`, which holds the one-off tasks and those of the products."""

import itertools
from collections import Counter
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

from albp_rllib.formats.source import require_size
from albp_rllib.formats.tables.cells.links import Link, UnsupportedLinkError, named_in, read_links
from albp_rllib.formats.tables.cells.quantities import BLANKS
from albp_rllib.formats.tables.cells.references import Ids, label
from albp_rllib.formats.tables.cells.sheet import Row
from albp_rllib.formats.tables.headers.task_columns import TaskTable
from albp_rllib.formats.tables.headers.task_headers import LINKS
from albp_rllib.formats.tables.headers.vocabulary import Column
from albp_rllib.formats.tables.precedences.network import Network
from albp_rllib.formats.tables.sheets.book import Book, Item, Times, given, merged, truth
from albp_rllib.formats.tables.sheets.equipment_tables import named_skills
from albp_rllib.formats.tables.sheets.order_table import (
    Routing,
    ordered_ids,
    read_orders,
    read_products,
)
from albp_rllib.formats.tables.sheets.outline import summaries
from albp_rllib.formats.tables.sheets.routing import Machines, Step, steps_of
from albp_rllib.formats.tables.sheets.totals import drop_totals
from albp_rllib.formats.tables.sheets.uncertainty import read_variation
from albp_rllib.model.errors import InputError
from albp_rllib.model.limits import MAX_NUMBER

Steps = dict[str, Step]


class Work:
    """The tasks, products and orders of a line. The product None holds the one-off tasks."""

    def __init__(self, book: Book, table: TaskTable) -> None:
        self.book, self.table = book, table
        drop_totals(book, table)
        if not table.rows:
            raise InputError(f"{table.sheet.place()}there is no task under the header; add one")
        self.durations = book.keyed(table, "duration", "stations")
        self.fixed = book.keyed(table, "fixed", "stations")
        named = (table.get(row, "product", label) for row in table.rows if book.is_factory)
        self.components = set(filter(None, named))
        """The products that a column of needs may name."""
        others = [*sorted(self.components), *named_skills(book)]
        self.needs = book.keyed(table, "needs", "resources", also=others)
        require_size(len(table.rows), len(self.durations), len(self.needs))
        self.machines = Machines(book, table)
        self.steps = self._steps_by_product()
        """Each product's steps, including its summary rows."""
        self.summaries = {product: self._summaries(steps) for product, steps in self.steps.items()}
        tasks = {
            product: [name for name in steps if name not in self.summaries[product]]
            for product, steps in self.steps.items()
        }
        made = {product: names for product, names in tasks.items() if product}
        self.products = read_products(book, made)
        routings = {name: self._routing(name, names) for name, names in made.items()}
        self.orders = read_orders(book, routings)
        others = ordered_ids(self.orders, routings) if tasks[None] else []
        self.networks = {
            product: Network(names, self._groups(product), [] if product else others)
            for product, names in tasks.items()
        }
        for product in self.steps:
            self._link(product)

    def tasks(self, product: str | None) -> list[Item]:
        """The product's tasks, with the precedences that its network has so far."""
        network, steps = self.networks[product], self.steps[product]
        roles = {column.role: self.table.column(column.role) for column in self.table.columns}
        tasks = {name: self._task(name, steps[name], network, roles) for name in network.after}
        if self.table.column("wait"):
            self._add_waits(steps, tasks)
        for name, members in self.summaries[product].items():
            self._apply_summary_limits(steps[name].rows[0], [tasks[member] for member in members])
        for names in self._jobs(product).values():
            _keep_last_due([tasks[name] for name in names])
        return list(tasks.values())

    def total_needs(self, tasks: dict[str | None, list[Item]]) -> dict[str, float]:
        """A stock of each resource that covers all needs. With components, the largest possible."""
        if not self.components.isdisjoint(self.needs):
            return {name: MAX_NUMBER for name in self.needs if name not in self.components}
        units = Counter[str | None]({None: 1})
        for order in self.orders:
            units[order["product"]] += order.get("quantity", 1)
        work = [
            (task, units[product])
            for product, product_tasks in tasks.items()
            for task in product_tasks
        ]
        return {
            name: round(sum(count * task["needs"].get(name, 0) for task, count in work), 3)
            for name in self.needs
        }

    def _routing(self, product: str, tasks: list[str]) -> Routing:
        columns = [column for column in self.table.columns if column.role in ("fixed", "transfer")]
        rows = (self.steps[product][name].rows[0] for name in tasks)
        cells = (row.cell(column.position) for row in rows for column in columns)
        is_one_lot = any(cell.casefold() not in ("", "0", *BLANKS) for cell in cells)
        return Routing(tasks, self.products.get(product, {}).get("lot"), is_one_lot)

    def _steps_by_product(self) -> dict[str | None, Steps]:
        table, groups = self.table, dict[str | None, list[Row]]({None: []})
        column = table.column("product")
        for row in table.rows:
            groups.setdefault(table.read(row, column, label), []).append(row)
        if table.is_routing:
            return {product: steps_of(table, rows) for product, rows in groups.items()}
        return {
            product: {name: Step([row]) for name, row in table.named_rows(rows).items()}
            for product, rows in groups.items()
        }

    def _summaries(self, steps: Steps) -> dict[str, list[str]]:
        if self.table.is_routing:
            return {}
        rows = {name: step.rows[0] for name, step in steps.items()}
        return summaries(self.table, rows, may_guess=not self.book.settings.text("format"))

    def _jobs(self, product: str | None) -> dict[str, list[str]]:
        """By job, the steps that follow each other in its routing."""
        jobs: dict[str, list[str]] = {}
        if self.table.all("job", "step") or (product and self.table.is_routing):
            for name, step in self.steps[product].items():
                jobs.setdefault(step.job, []).append(name)
        return jobs

    def _groups(self, product: str | None) -> dict[str, list[str]]:
        jobs = {job: names for job, names in self._jobs(product).items() if job}
        return jobs | self.summaries[product]

    def _link(self, product: str | None) -> None:
        """Add the precedences. A job's steps form a chain, unless the file links them."""
        network, steps, jobs = self.networks[product], self.steps[product], self._jobs(product)
        by_label = {job: {steps[name].label: name for name in names} for job, names in jobs.items()}

        has_jobs = self.table.column("job") is not None

        def add(name: str, cell: str, column: Column) -> None:
            job_steps = by_label.get(steps[name].job) if has_jobs else None
            if (
                job_steps
                and not self.table.column("id")
                and named_in(cell, labels := Ids("step", job_steps))
            ):
                links = [Link(job_steps[label], lag) for label, lag in read_links(cell, labels)]
            else:
                links = self._links(cell, network.ids, product)
            for other, lag in links:
                ends = (other, name) if column.role == "after" else (name, other)
                network.link(*ends, self.book.quantities.lag(lag))

        link_columns = self.table.all(*LINKS)
        for name, step in steps.items():
            for row, column in itertools.product(step.rows, link_columns):
                self.table.read(row, column, partial(add, name))
        pairs = (
            (steps.get(b), steps[name])
            for name, predecessors in network.after.items()
            for b in predecessors
        )
        if not any(before and before.job == later.job for before, later in pairs):
            for names in jobs.values():
                for pair in itertools.pairwise(names):
                    network.link(*pair)

    def _links(self, cell: str, ids: Ids, product: str | None) -> list[Link]:
        try:
            return read_links(cell, ids)
        except ValueError as error:
            if not self.table.column("product") or isinstance(error, UnsupportedLinkError):
                raise
            scope = f"among the tasks of {product!r}" if product else "the row has no product"
            raise ValueError(str(error).replace("; ", f" ({scope}); ", 1)) from None

    def _task(
        self, name: str, step: Step, network: Network, roles: dict[str, Column | None]
    ) -> Item:
        """`roles` has each role of the table, with its column unless all have keys, as lag:10."""
        table, quantities, moment = self.table, self.book.quantities, self.book.moments.moment
        row, ids, after = step.rows[0], network.ids, network.after[name]

        def cell(role: str, parse: Callable[[str, Column], Any]) -> Any:
            return table.read(row, roles[role], parse) if role in roles else None

        one_lag, lags = None, None
        if "lag" in roles:
            one_lag, lags = self.book.times(table, row, "lag", ids, self._lags(row, ids))
        if linked := {before: lag for before, lag in after.items() if lag}:
            lags = linked | (lags or {})
        fixed = self._fixed(name, step) if "fixed" in roles else None
        return given(
            id=name,
            name=cell("name", lambda text, _: str(text)),
            duration=self._duration(name, step, roles.get("duration"), is_needed=fixed is None),
            fixed=fixed,
            after=list(after) or None,
            release=cell("release", moment),
            deadline=cell("deadline", moment),
            needs=table.values(row, self.needs, quantities.amount),
            family=cell("family", label),
            lag=merged(one_lag, lags, after),
            pausable=cell("pausable", truth),
            due=cell("soft due", moment),
            weight=cell("weight", quantities.amount),
            transfer=cell("transfer", self._transfer_lot),
            variation=self._variation(name, step) if "variation" in roles else None,
        )

    def _variation(self, name: str, step: Step) -> float | None:
        table, read = self.table, partial(read_variation, self.book)
        stated = {table.get(row, "variation", read) for row in step.rows}
        values = sorted(value for value in stated if value is not None)
        if values[1:]:
            note = f"{name!r} has one variation on all its machines, so {values[-1]} is taken"
            table.note(step.rows, table.column("variation"), note)
        return values[-1] if values else None

    def _add_waits(self, steps: Steps, tasks: dict[str, Item]) -> None:
        """Add the time that a lot rests or travels after a step to the lags of its successors."""
        time = self.book.quantities.time
        waits = {name: self.table.get(steps[name].rows[0], "wait", time) for name in tasks}
        for task in tasks.values():
            after, lag = task.get("after", []), task.get("lag", 0)
            lags: Item = lag if isinstance(lag, dict) else dict.fromkeys(after, lag)
            if any(map(waits.get, after)):
                task["lag"] = {n: round(lags.get(n, 0) + (waits.get(n) or 0), 3) for n in after}

    def _transfer_lot(self, cell: str, column: Column) -> float | None:
        """The transfer lot, or None for the 0 that ERP systems write if the whole lot moves on."""
        return None if cell == "0" else self.book.quantities.count(cell, column)

    def _fixed(self, name: str, step: Step) -> Times | None:
        row, columns = step.rows[0], [c for c in self.table.columns if c.role == "fixed"]
        if not columns:
            return None
        differ = len({self.table.cell(step_row, "fixed") for step_row in step.rows}) > 1
        if differ and len(columns) == 1 and self.table.all("machine") and not self.durations:
            return self.machines.per_lot(step, columns[0])
        for other, column in itertools.product(step.rows[1:], columns):
            if other.cell(column.position) not in ("", row.cell(column.position)):
                fault = f"{name!r} has another in row {row.number}; write all there, as a=5; b=8"
                self.table.fault(other, column, fault)
        named = (*self.durations, *self.fixed, *self.machines.names.values())
        stations = self.book.ids.get("stations") or _station_ids(named)
        everywhere, by_station = self.book.times(self.table, row, "fixed", stations, self.fixed)
        if everywhere is not None and by_station:
            fault = "the task has one time per lot and some by station; keep one"
            self.table.fault(row, None, fault)
        if everywhere is not None and self.durations and self._has_no_duration(row):
            note = f"{name!r} has only a time per lot, so any station can do it; if not, write a=5"
            self.table.note([row], self.table.column("fixed"), note)
        return by_station or everywhere

    def _has_no_duration(self, row: Row) -> bool:
        cells = (
            row.cell(column.position) for column in self.table.columns if column.role == "duration"
        )
        return all(cell.casefold() in ("", "inf", "∞", *BLANKS) for cell in cells)

    def _duration(
        self, name: str, step: Step, column: Column | None, is_needed: bool
    ) -> Times | None:
        table, time, row = self.table, self.book.quantities.time, step.rows[0]
        faults_before = len(table.faults)
        if not self.durations and table.all("machine"):
            everywhere, by_station = None, self.machines.times(name, step)
        else:
            everywhere = table.read(row, column, time)
            by_station = table.values(row, self.durations, time)
            for other in step.rows[1:]:
                table.fault(other, None, f"{name!r} is also in row {row.number}; keep one")
        if everywhere is not None and by_station:
            table.fault(row, None, f"task {name!r} has one duration and some by station; keep one")
        elif (
            everywhere is None
            and not by_station
            and (is_needed or table.all("machine"))
            and len(table.faults) == faults_before
        ):
            table.fault(row, None, f"task {name!r} has no duration; fill it in, or delete the row")
        return by_station or everywhere

    def _lags(self, row: Row, ids: Ids) -> dict[str, Column]:
        """The columns such as lag:10, by the id that they name among the row's product's tasks."""
        named = {
            self.table.read(row, column, lambda _, c: ids.one(str(c.key))): column
            for column in self.table.keyed("lag")
            if row.cell(column.position).casefold() not in BLANKS
        }
        return {name: column for name, column in named.items() if name}

    def _apply_summary_limits(self, summary: Row, tasks: list[Item]) -> None:
        """Apply a summary row's release and deadline to its tasks. It may carry nothing else."""
        for role, tighter in (("release", max), ("deadline", min)):
            if (limit := self.table.get(summary, role, self.book.moments.moment)) is not None:
                for task in tasks:
                    current = task.get(role, limit)
                    task[role] = tighter(current, limit, key=self.book.moments.order)
        of_tasks = ("needs", "soft due", "lag", "fixed", "transfer", "variation")
        for column in self.table.columns:
            if column.role in of_tasks and summary.cell(column.position):
                fault = "a summary row cannot have this; move it to the tasks under it"
                self.table.fault(summary, column, fault)


@lru_cache(1)
def _station_ids(names: tuple[str, ...]) -> Ids:
    return Ids("station", names)


def _keep_last_due(job: list[Item]) -> None:
    """Keep a due date that repeats in each step only on the last, as a job is late only once."""
    dated = [task for task in job if "due" in task]
    if len({(task["due"], task.get("weight")) for task in dated}) == 1:
        limits: Item = {key: dated[0][key] for key in ("due", "weight") if key in dated[0]}
        for task in job:
            task.pop("due", None)
            task.pop("weight", None)
        job[-1] |= limits
