"""The gate: a candidate takes an alias only on a clear win over its holder."""

import json
from dataclasses import dataclass
from math import inf
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from albp_rllib.evaluation.paired import FEWEST_BOOKS, BookPair, BookResult, PairedComparison
from albp_rllib.experiments.promotion.fair_books import Reader, fair_books
from albp_rllib.formats.lines import read_line
from albp_rllib.model.errors import InputError, suggestion
from albp_rllib.model.lines.digests import digest
from albp_rllib.model.lines.line import Line
from albp_rllib.policies.bundle import Policy
from albp_rllib.solvers.result import uninterrupted
from albp_rllib.solvers.solve import solve
from albp_rllib.tracker.client import Report
from albp_rllib.tracker.lookup import is_deleted
from albp_rllib.tracker.tags import GATE_TAG

if TYPE_CHECKING:
    from mlflow import MlflowClient

DEFAULT_BOOKS = {"policy": 100, "search": 24}
"""Default number of books by method. One pass is quick, and varies more from book to book."""
_MOST_BOOKS = 10_000


@dataclass(frozen=True)
class Gate:
    on: str | Path | None = None
    method: str = "policy"
    time_limit: float | None = None
    books: int | None = None
    read: Reader = read_line

    def __post_init__(self) -> None:
        if self.method not in DEFAULT_BOOKS:
            raise InputError(
                f"--method: {self.method!r} is unknown; {suggestion(self.method, DEFAULT_BOOKS)}"
            )
        if self.time_limit is not None and not (
            self.method == "search" and 0 < self.time_limit < inf
        ):
            fix = "give seconds above 0, and only with --method search"
            raise InputError(f"--time-limit is {self.time_limit}; {fix}")
        if self.books is not None and not FEWEST_BOOKS <= self.books <= _MOST_BOOKS:
            raise InputError(f"--books is {self.books}; use {FEWEST_BOOKS} to {_MOST_BOOKS}")

    def decide(
        self, client: "MlflowClient", candidate: Policy, holder: Policy, report: Report
    ) -> "Decision":
        if candidate.checksum == holder.checksum:
            return Decision(f"it is the same network as {holder.name}")
        default_count, pairs = DEFAULT_BOOKS[self.method], []
        books = fair_books(
            client, [candidate, holder], self.on, self.books, default_count, self.read, report
        )
        if not books:
            return Decision("it learnt lines without orders, so fair books must be given with --on")
        for book in books:
            results = self._result(book.line, holder), self._result(book.line, candidate)
            pairs.append(BookPair.of(book.name, book.line, *results, is_seen=False))
        comparison = PairedComparison(self._use, holder.name, candidate.name, pairs)
        return Decision("; ".join(comparison.objections) or None, comparison)

    @property
    def _use(self) -> str:
        return f"search for {self.time_limit:g} s" if self.time_limit else self.method

    def _result(self, line: Line, policy: Policy) -> BookResult:
        plan = solve(line, method=self.method, policy=policy, time_limit=self.time_limit, workers=1)
        return BookResult.of([uninterrupted(plan)])


class Decision(NamedTuple):
    objection: str | None = None
    """Why the candidate is rejected, or None if it passes."""
    comparison: PairedComparison | None = None

    def log_on_version(self, client: "MlflowClient", name: str, version: int, alias: str) -> None:
        if self.comparison is None:
            return
        document, key = self.comparison.to_dict(), GATE_TAG + alias
        books = document.pop("books")
        tags = {
            key: str(self.comparison),
            f"{key}.json": json.dumps(document | {"books": len(books)}),
        }
        for tag, value in tags.items():
            client.set_model_version_tag(name, str(version), tag, value)

    def log_on_run(self, client: "MlflowClient", run_id: str, name: str, alias: str) -> None:
        """Log the decision on the candidate's run, since a rejected one has no version."""
        if is_deleted(client, run_id):
            return
        # Not every model's name can stand in a tag's key.
        key, target = f"{GATE_TAG}{alias}.{digest(name)[:8]}", f"models:/{name}@{alias}"
        if self.comparison:
            client.log_dict(run_id, self.comparison.to_dict(), f"gates/{key}.json")
        outcome = (
            f"turned away from {target}: {self.objection}"
            if self.objection
            else f"promoted to {target}"
        )
        client.set_tag(run_id, key, outcome, synchronous=True)
