"""Progress messages of training runs and sweeps."""

from albp_rllib.experiments.config.overrides import as_overrides
from albp_rllib.experiments.running.records import MetricsRow, TrialRecord


def evaluation_line(row: MetricsRow) -> str:
    metrics = row.metrics
    line = f"{row.spent:4.0%} {metrics['seconds']:7.1f} s {metrics['episodes']:9.0f} episodes"
    if "makespan" not in metrics and "cost" not in metrics:
        return f"{line}   no schedule yet"
    name, score = _measure(metrics), metrics["score"]
    latest = f"{metrics[f'eval/{name}']:.8g}" if f"eval/{name}" in metrics else "none"
    if "eval/score" not in metrics:
        return f"{line}   {name} {latest}, best {best_text(metrics)}; score {score:+.1f}"
    # Over many books, a mean gap to the bound says most about the weakest bound.
    return (
        f"{line}   {name} {latest}, best {metrics[name]:.8g}"
        f"; validation score {metrics['eval/score']:+.1f}% on the rule, best {score:+.1f}%"
    )


def status_text(record: TrialRecord, spent: float) -> str:
    """How far a running trial of a sweep has come."""
    name = " ".join(as_overrides(record.varied)) or "the trial"
    score = f", best score {record.best.score:+.1f}" if record.best else ""
    return f"{name}: {spent:.0%} of its budget{score}"


def _measure(metrics: dict[str, float]) -> str:
    return "cost" if "cost" in metrics else "makespan"


def trial_line(record: TrialRecord) -> str:
    name = " ".join(as_overrides(record.varied)) or "Training"
    if record.status == "failed":
        return f"{name} failed: {record.cause}"
    result = "no schedule"
    if record.makespan or record.costs:
        result = f"{_measure(record.results)} {best_text(record.results)}"
    if (verdict := record.verdict) and verdict.on == "unseen":
        result = f"unseen {verdict.score:+.1f}% on the rule"
    result += ", as it began" * record.kept_start
    early = " early" if record.status == "stopped" else ""
    early = f" as {record.cause}" if early and record.cause else early
    return f"{name} {record.status}{early} after {record.episodes} episodes: {result}"


def best_text(metrics: dict[str, float]) -> str:
    gaps = [
        f"{metrics[name]:+.1f}% on {what}"
        for name, what in (("gap_to_bound", "the bound"), ("gap_to_exact", "the exact solver"))
        if name in metrics
    ]
    return f"{metrics[_measure(metrics)]:.8g}" + (f" ({', '.join(gaps)})" if gaps else "")
