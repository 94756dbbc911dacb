"""Two policies on the same books, compared book by book: is the second clearly the better?"""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np

from albp_rllib.evaluation.intervals import Estimate, mean_by_student
from albp_rllib.evaluation.reference import reference_of
from albp_rllib.model.lines.line import Line
from albp_rllib.model.problem import Problem
from albp_rllib.model.schedules.schedule import Schedule

FEWEST_BOOKS = 5
"""Fewer books give no interval, since they may agree by chance."""


class BookResult(NamedTuple):
    """One policy's result on one book, as a mean over its seeds."""

    cost: float | None
    """None if any seed found no schedule."""
    late_orders: float | None

    @classmethod
    def of(cls, schedules: Sequence[Schedule]) -> "BookResult":
        if not all(schedule.found for schedule in schedules):
            return cls(None, None)
        late = (sum(o.tardiness > 0 for o in (*s.orders, *s.due_tasks)) for s in schedules)
        return cls(fmean(schedule.cost_or_makespan or 0 for schedule in schedules), fmean(late))


@dataclass(frozen=True)
class BookPair:
    book: str
    baseline: BookResult
    candidate: BookResult
    ratio: float
    """The candidate's cost over the baseline's."""
    is_seen: bool = False
    """Whether either policy was trained or validated on the book."""

    @classmethod
    def of(
        cls, name: str, line: Line, baseline: BookResult, candidate: BookResult, is_seen: bool
    ) -> "BookPair":
        """Pair two results. `evaluation.reference` says how missing and zero-cost plans count."""
        reference = reference_of(Problem.of(line))
        dead_end = max(reference.dead_end_cost, baseline.cost or 0, candidate.cost or 0)
        below, above = (
            (dead_end if result.cost is None else result.cost) + (reference.margin or 1e-9)
            for result in (baseline, candidate)
        )
        return cls(name, baseline, candidate, above / below, is_seen)


@dataclass(frozen=True)
class PairedComparison:
    """A comparison of a candidate policy with a baseline on the same books."""

    method: str
    """How both policies were used, such as "policy" for one pass."""
    baseline: str
    """The name of the policy to beat."""
    candidate: str
    """The name of the policy that is compared with it."""
    books: list[BookPair]
    """For each book: its name in `book`, the `cost` and `late_orders` of the `baseline` and of the
    `candidate`, the `ratio` of those costs, and `is_seen` if either was trained or validated on
    it."""

    @property
    def ratio(self) -> Estimate:
        """The geometric mean of the books' ratios.

        It has a `value`, and the `low` and `high` ends of a 95% interval. On fewer than five books
        those are 0 and infinity.
        """
        logs = mean_by_student(np.log([book.ratio for book in self.books]), FEWEST_BOOKS)
        return Estimate(*np.exp(logs).tolist())

    @property
    def more_late_orders(self) -> Estimate:
        """The candidate's mean excess of late orders, on the books that both scheduled."""
        pairs = ((book.candidate.late_orders, book.baseline.late_orders) for book in self.books)
        excess = [
            ours - theirs for ours, theirs in pairs if ours is not None and theirs is not None
        ]
        return mean_by_student(excess or [0], FEWEST_BOOKS)

    @property
    def dead_ends(self) -> tuple[int, int]:
        """The numbers of books on which the baseline and the candidate found no schedule."""
        costs = [(book.baseline.cost, book.candidate.cost) for book in self.books]
        return sum(cost is None for cost, _ in costs), sum(cost is None for _, cost in costs)

    @property
    def objections(self) -> list[str]:
        """The reasons why the candidate is no clear win; empty if it is one."""
        reasons, ratio, (before, after) = [], self.ratio, self.dead_ends
        if len(self.books) < FEWEST_BOOKS:
            reasons.append(f"fewer than {FEWEST_BOOKS} books can show no clear difference")
        elif ratio.high >= 1:
            reasons.append(f"it costs {'clearly more' if ratio.low > 1 else 'not clearly less'}")
        if self.more_late_orders.low > 0:
            reasons.append("it has clearly more late orders")
        if after > before:
            reasons.append(f"it finds no schedule on {after} books, against {before}")
        return reasons

    def to_dict(self) -> dict[str, Any]:
        """The comparison as plain data, with a row for each book."""
        before, after = self.dead_ends
        return {
            "method": self.method,
            "baseline": self.baseline,
            "candidate": self.candidate,
            "ratio": _plain(self.ratio, has_interval=len(self.books) >= FEWEST_BOOKS),
            "more_late_orders": _plain(
                self.more_late_orders, np.isfinite(self.more_late_orders.low)
            ),
            "dead_ends": {"baseline": before, "candidate": after},
            "clear_win": not self.objections,
            "objections": self.objections,
            "books": [
                asdict(book)
                | {"baseline": book.baseline._asdict(), "candidate": book.candidate._asdict()}
                for book in self.books
            ],
        }

    def __str__(self) -> str:
        count, ratio, late = len(self.books), self.ratio, self.more_late_orders
        cheaper, dearer = (
            sum(np.sign(b.ratio - 1) == sign for b in self.books) for sign in (-1, 1)
        )
        interval = f" ({ratio.low:.3f} to {ratio.high:.3f})" * (count >= FEWEST_BOOKS)
        late_interval = f" ({late.low:+.2f} to {late.high:+.2f})" * bool(np.isfinite(late.low))
        rows = [
            f"{self.candidate} against {self.baseline}, by {self.method}:",
            f"  cost ratio   {ratio.value:.3f}{interval}",
            f"  books        {count}: cheaper on {cheaper}, dearer on {dearer}",
            f"  late orders  {late.value:+.2f} a book{late_interval}",
            f"  no schedule  {self.dead_ends[1]} against {self.dead_ends[0]}",
            f"No clear win: {'; '.join(self.objections)}." if self.objections else "A clear win.",
        ]
        if seen := sum(book.is_seen for book in self.books):
            rows.append(f"But {seen} of these books trained or chose one of them, and flatter it.")
        return "\n".join(rows)


def _plain(estimate: Estimate, has_interval: bool) -> dict[str, float | None]:
    ends = {key: round(value, 4) for key, value in estimate._asdict().items() if has_interval}
    return {"value": round(estimate.value, 4), "low": ends.get("low"), "high": ends.get("high")}
