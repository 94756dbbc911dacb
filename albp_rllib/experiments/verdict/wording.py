"""A verdict as a table and a few sentences."""

from albp_rllib.evaluation.streams.summary import StreamSummary, figure_table, overload_notes
from albp_rllib.experiments.verdict.document import Ratio, RunningVerdict, SearchComparison, Verdict

_RUNNING_METHODS = {"trained": "this policy", "shipped": "shipped policy", "rule": "best rule"}


def title(verdict: Verdict) -> str:
    if running := verdict.running:
        streams = f"{verdict.lines} unseen streams of {running.stream.orders} orders"
        load = f"a load of {running.stream.load:.0%}"
        return f"Was it worth it? {streams} at {load}, with {running.uncertainty}:"
    lines = "1 line" if verdict.lines == 1 else f"{verdict.lines} lines"
    if verdict.on == "unseen":
        noun = "books" if verdict.measure == "cost" and verdict.mean == "arithmetic" else "lines"
        lines = f"{verdict.lines} unseen {noun if verdict.lines > 1 else noun[:-1]}"
        return f"Was it worth it? One greedy pass on {lines}:"
    role = "trained on" if verdict.on == "training" else "chosen on"
    return f"Was it worth it? There are no unseen books, so this is the {lines} that it was {role}:"


def table(verdict: Verdict) -> tuple[list[str], list[list[object]]]:
    """The headers and the rows, without the columns that would be empty."""
    if running := verdict.running:
        headers, rows = figure_table(_running_methods(running), running.unit)
        ratios = [
            figures.ratio and ratio_text(figures.ratio)
            for figures in (verdict.shipped, verdict.rule)
        ]
        return headers, [*rows, ["this policy over it", None, *ratios]]
    methods = {"this policy": verdict.trained, "shipped policy": verdict.shipped}
    methods["best rule"] = verdict.rule
    if verdict.rejected:
        methods["rejected checkpoint"] = verdict.rejected
    elif verdict.start and verdict.start != verdict.shipped:
        methods["start"] = verdict.start
    mean = "geometric mean " if verdict.mean == "geometric" else "mean " * (verdict.lines > 1)
    ratio = "this policy over it" + " (95% interval)" * (verdict.lines > 1)
    figures = methods.values()
    columns: dict[str, list[object]] = {
        "method": [*methods],
        mean + verdict.measure: [
            None if f.dead_ends == verdict.lines else _rounded(f.cost) for f in figures
        ],
        "late orders": [f.late_orders and round(f.late_orders, 2) for f in figures],
        "no schedule": [f.dead_ends or None for f in figures],
        ratio: [f.ratio and ratio_text(f.ratio) for f in figures],
    }
    shown = {name: cells for name, cells in columns.items() if any(c is not None for c in cells)}
    return [*shown], [list(row) for row in zip(*shown.values(), strict=True)]


def ratio_text(ratio: Ratio) -> str:
    interval = "" if ratio.low is None else f" ({ratio.low:.3f} to {ratio.high:.3f})"
    return f"{ratio.value:.3f}{interval}"


def sentences(verdict: Verdict) -> list[str]:
    texts = []
    if verdict.rejected:
        texts.append(_rejection_sentence(verdict.rejected.ratio))
    others = {"the shipped policy": verdict.shipped, "the best rule": verdict.rule}
    clauses = [
        f"{_standing(verdict.trained.cost, other.cost, other.ratio)} {name}"
        for name, other in others.items()
    ]
    texts.append(f"This policy is {', and '.join(clauses)}.")
    if (search := verdict.search) and not search.seconds:
        texts.append(f"The search needs no time to reach this {verdict.measure}: its rule does.")
    elif search:
        time = f"{'about' if search.reached else 'more than'} {search.seconds:.2g} s"
        per_line = f" (a line, measured on {search.lines} of them)" * (search.lines > 1)
        texts.append(
            f"With no training, the search needs {time} of one core to reach the same "
            f"{verdict.measure}{per_line}."
        )
    if verdict.searches:
        texts.append(_searches_sentence(verdict.searches, verdict.measure))
    return texts + (_running_sentences(verdict.running) if verdict.running else [])


def _running_methods(running: RunningVerdict) -> dict[str, StreamSummary]:
    return {_RUNNING_METHODS[name]: summary for name, summary in running.methods.items()}


def _running_sentences(running: RunningVerdict) -> list[str]:
    texts = [f"The best rule is {running.rule}."]
    if search := running.search:
        trained, searched = search.trained.cost.value, search.search.cost.value
        ratio = f", a ratio of {ratio_text(search.ratio)}" if search.ratio else ""
        texts.append(
            f"In {search.streams} streams of {search.orders} orders, this policy is "
            f"{_standing(trained, searched, search.ratio)} a search that replans for "
            f"{search.seconds:g} s every shift: cost {_rounded(trained)} against "
            f"{_rounded(searched)}{ratio}."
        )
    notes = [*overload_notes(_running_methods(running)), *running.notes]
    return texts + [f"{note[0].upper()}{note[1:]}." for note in notes]


def _rejection_sentence(start_over_trained: Ratio | None) -> str:
    kept = "so the run keeps the policy that it began with"
    if start_over_trained and start_over_trained.high is not None and start_over_trained.high < 1:
        return f"Training made the policy clearly worse on these, {kept}. Lower algo.lr."
    return f"Training brought no gain that these books can show, {kept}. Train for longer."


def _searches_sentence(searches: SearchComparison, measure: str) -> str:
    lines = "the line" if searches.lines == 1 else f"each of {searches.lines} of them"
    standing = _standing(searches.trained, searches.shipped, searches.ratio)
    ratio = f", a ratio of {ratio_text(searches.ratio)}" if searches.ratio else ""
    return (
        f"In {searches.seconds:g} s on {lines}, the search with this policy is {standing} "
        f"the search with the shipped one: {measure} {_rounded(searches.trained)} against "
        f"{_rounded(searches.shipped)}{ratio}."
    )


def _standing(trained: float, other: float, ratio: Ratio | None) -> str:
    if trained == other:
        return "level with"
    word = "better than" if trained < other else "worse than"
    is_unclear = ratio and ratio.low is not None and ratio.low <= 1 <= (ratio.high or 0)
    return f"not clearly {word}" if is_unclear else word


def _rounded(cost: float) -> float:
    cost = round(cost, 0 if cost >= 1000 else 2)
    return int(cost) if cost == int(cost) else cost
