"""Running methods side by side, and summing up their gaps and times."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from statistics import fmean, stdev
from typing import TYPE_CHECKING, Any, Literal

from albp_rllib.evaluation.cases import BOUNDS_FILE, Case
from albp_rllib.evaluation.methods import DEFAULT_TIME_LIMIT, Method, Rivals, parse_methods
from albp_rllib.evaluation.paired import BookPair, BookResult, PairedComparison
from albp_rllib.formats.documents import output_suffix
from albp_rllib.formats.tables.files.csv_files import write_csv
from albp_rllib.model.errors import InputError
from albp_rllib.model.lines.digests import line_digest
from albp_rllib.model.schedules.schedule import Schedule

if TYPE_CHECKING:
    import pandas as pd

EXACT = "exact"


@dataclass(frozen=True)
class Run:
    line: str
    method: str
    seed: int
    status: str
    makespan: float | None
    lower_bound: float | None
    seconds: float
    reference: float | None
    reference_kind: str
    """`bounds.csv`, `optimal`, `best found`, or else `infeasible` or `not_found`."""
    gap: float | None
    """Percent above the reference. That and the lower bound are costs if the line has a cost."""
    cost: float | None = None
    tardiness: float | None = None


@dataclass(frozen=True)
class Summary:
    """One method's results. Lines for which no schedule is known count for no method."""

    method: str
    runs: int
    solved: int
    at_reference: int
    gap: float | None
    """None unless every run found a schedule: a mean without the failures would flatter."""
    gap_spread: float | None
    """The standard deviation across seeds of the mean gap."""
    common_gap: float | None
    """The mean gap on the lines that every method solved with every seed."""
    seconds: float


@dataclass(frozen=True)
class Comparison:
    """The results of `evaluate`."""

    runs: list[Run]
    """The runs, each with its `line`, `method`, `seed`, `status`, `makespan`, `cost`, `tardiness`,
    `lower_bound` and `seconds`, and its `gap` in percent to a `reference` of some
    `reference_kind`."""
    pairs: list[PairedComparison] = field(default_factory=list)
    """Given two policies, a comparison of the second with the first for each method using them."""

    def summaries(self) -> list[Summary]:
        """Sum up the runs of each method.

        Returns:
            Each has the `method`, its `runs`, how many were `solved` and `at_reference`, the mean
            `gap` with its `gap_spread` across seeds, the `common_gap` on the lines that all solved,
            and the mean `seconds`.
        """
        failed_lines = {run.line for run in self.runs if run.gap is None}
        by_method = _grouped(self.runs, "method")
        return [_summary(name, runs, failed_lines) for name, runs in by_method.items()]

    def to_dict(self) -> dict[str, Any]:
        """The `albp-evaluation` document that `albp evaluate --json` prints."""
        has_cost = any(run.cost is not None for run in self.runs)
        unused = () if has_cost else ("cost", "tardiness")
        document = {
            "format": "albp-evaluation/2" if has_cost else "albp-evaluation/1",
            "methods": [asdict(summary) for summary in self.summaries()],
            "runs": [
                {k: v for k, v in asdict(run).items() if k not in unused} for run in self.runs
            ],
        }
        pairs = {"format": "albp-evaluation/3", "pairs": [pair.to_dict() for pair in self.pairs]}
        return document | pairs if self.pairs else document

    def to_pandas(self, table: Literal["methods", "runs"] = "methods") -> "pd.DataFrame":
        """The summaries or the runs as a table.

        Args:
            table: With "methods" a row sums up a method, and with "runs" it is one run.

        Returns:
            A table whose columns are the keys of `summaries` or of `runs`.
        """
        import pandas as pd

        if table not in ("methods", "runs"):
            raise InputError(f"to_pandas: there is no table {table!r}; use 'methods' or 'runs'")
        return pd.DataFrame(self.to_dict()[table])

    def write_csv(self, path: str | Path) -> None:
        """Write a row for each line, method and seed.

        Args:
            path: The file, ending in .csv.
        """
        output_suffix(path, (".csv",))
        runs = self.to_dict()["runs"]
        write_csv(Path(path), [list(runs[0]), *(list(run.values()) for run in runs)])


def compare(
    cases: Sequence[Case],
    methods: Sequence[Method],
    *,
    seeds: Sequence[int] = (0,),
    time_limit: float = DEFAULT_TIME_LIMIT,
    report: Callable[[str], None] = lambda _: None,
    rivals: Sequence[Rivals] = (),
) -> Comparison:
    """Run every method on every line.

    If a line has no best known cost, the exact solver is added with one seed. It is not added where
    there are `rivals`, which are measured against each other.
    """
    unbounded = any(case.best_known is None for case in cases)
    pairs = [PairedComparison(rivalry.use, *rivalry.labels, []) for rivalry in rivals]
    if unbounded and not rivals and EXACT not in (method.name for method in methods):
        [exact] = parse_methods([EXACT], time_limit=time_limit)
        methods = [*methods, exact._replace(seeded=False)]
    runs = []
    for number, case in enumerate(cases, 1):
        report(f"{number}/{len(cases)} {case.name}")
        schedules = {
            (method.name, seed): method.run(case.line, seed)
            for method in methods
            for seed in (seeds if method.seeded else seeds[:1])
        }
        reference = _reference(case, list(schedules.values()))
        runs += [_run(case, *key, schedule, *reference) for key, schedule in schedules.items()]
        for rivalry, pair in zip(rivals, pairs, strict=True):
            first, second = (
                BookResult.of([plan for (method, _), plan in schedules.items() if method == name])
                for name in rivalry.names
            )
            is_seen = line_digest(case.line) in rivalry.seen_books
            pair.books.append(BookPair.of(case.name, case.line, first, second, is_seen))
    return Comparison(runs, pairs)


def _reference(case: Case, schedules: list[Schedule]) -> tuple[float | None, str]:
    if case.best_known is not None:
        return case.best_known, BOUNDS_FILE
    costs = [s.cost_or_makespan for s in schedules if s.cost_or_makespan is not None]
    if not costs:
        proven = any(schedule.status == "infeasible" for schedule in schedules)
        return None, "infeasible" if proven else "not_found"
    proven = any(schedule.lower_bound == min(costs) for schedule in schedules)
    return min(costs), "optimal" if proven else "best found"


def _run(
    case: Case,
    method: str,
    seed: int,
    schedule: Schedule,
    reference: float | None,
    reference_kind: str,
) -> Run:
    cost, gap = schedule.cost_or_makespan, None
    if cost is not None and reference is not None:
        gap = gap_percent(cost, reference)
    outcome = (schedule.status, schedule.makespan, schedule.lower_bound, schedule.seconds)
    return Run(
        case.name,
        method,
        seed,
        *outcome,
        reference,
        reference_kind,
        gap,
        schedule.cost,
        schedule.tardiness,
    )


def gap_percent(makespan: float, reference: float) -> float:
    """The gap in percent. A reference of 0, as when no order need be late, divides as 1."""
    return 100 * (makespan - reference) / (reference or 1)


def _summary(method: str, all_runs: list[Run], failed_lines: set[str]) -> Summary:
    runs = [run for run in all_runs if run.reference is not None]
    gap = _mean_gap(runs)
    by_seed = [_mean_gap(group) or 0.0 for group in _grouped(runs, "seed").values()]
    return Summary(
        method=method,
        runs=len(runs),
        solved=sum(run.gap is not None for run in runs),
        at_reference=sum(run.gap is not None and run.gap <= 0 for run in runs),
        gap=gap,
        gap_spread=stdev(by_seed) if gap is not None and len(by_seed) > 1 else None,
        common_gap=_mean_gap([run for run in runs if run.line not in failed_lines]),
        seconds=fmean(run.seconds for run in all_runs),
    )


def _mean_gap(runs: list[Run]) -> float | None:
    gaps = [run.gap for run in runs if run.gap is not None]
    return fmean(gaps) if gaps and len(gaps) == len(runs) else None


def _grouped(runs: list[Run], key: str) -> dict[Any, list[Run]]:
    groups = defaultdict(list)
    for run in runs:
        groups[getattr(run, key)].append(run)
    return groups
