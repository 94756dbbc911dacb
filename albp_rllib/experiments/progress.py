"""The lines that show progress."""

from albp_rllib.experiments.overrides import as_overrides
from albp_rllib.experiments.records import Row, TrialRecord


def evaluation_line(row: Row) -> str:
    metrics = row.metrics
    line = f"{row.spent:4.0%} {metrics['seconds']:7.1f} s {metrics['episodes']:9.0f} episodes"
    if "makespan" not in metrics:
        return f"{line}   no schedule yet"
    name = _measure(row)
    latest = f"{metrics[f'eval/{name}']:.8g}" if f"eval/{name}" in metrics else "none"
    return f"{line}   {name} {latest}, best {best_text(row)}"


def _measure(row: Row) -> str:
    return "cost" if "cost" in row.metrics else "makespan"


def trial_line(record: TrialRecord) -> str:
    name = " ".join(as_overrides(record.varied)) or "Training"
    if record.status == "failed":
        return f"{name} failed: {record.cause}"
    result = "no schedule"
    if record.makespan:
        result = f"{_measure(record.evaluations[-1])} {best_text(record.evaluations[-1])}"
    early = " early" if record.status == "stopped" else ""
    return f"{name} {record.status}{early} after {record.episodes} episodes: {result}"


def best_text(row: Row) -> str:
    gaps = [
        f"{row.metrics[name]:+.1f}% on {what}"
        for name, what in (("gap_to_bound", "the bound"), ("gap_to_exact", "the exact solver"))
        if name in row.metrics
    ]
    return f"{row.metrics[_measure(row)]:.8g}" + (f" ({', '.join(gaps)})" if gaps else "")
