"""How long solving takes against its limit, on lines that are slow in some phase."""

from collections.abc import Iterator
from time import perf_counter
from typing import Any

import numpy as np
import typer

from albp_rllib import Line, read_line, solve
from albp_rllib.cli.output import print_table

METHODS: list[dict[str, Any]] = [
    {"method": "exact"},
    {"method": "hybrid"},
    {"method": "search"},
    {"method": "policy"},
    {"method": "exact", "allow_late": True},
    {"method": "policy", "allow_late": True},
]


def lines() -> Iterator[tuple[str, Line]]:
    tasks = [{"id": k, "duration": 1, "deadline": 1199} for k in range(1200)]
    yield "1,200 deadlines in conflict", Line.from_dict({"stations": [{"id": "w"}], "tasks": tasks})
    shop, rng = read_line("wide-500:0").to_dict(), np.random.default_rng(0)
    closed = [[50 * k + 45, 50 * k + 50] for k in range(1000)]
    stations = [station | {"closed": closed} for station in shop["stations"]]
    yield "1,000 closed spans a station", Line.from_dict(shop | {"stations": stations})
    wide = read_line("wide-5000:0").to_dict()
    yield "5,000 tasks", Line.from_dict(wide)
    tasks = [task | {"deadline": int(rng.integers(100, 3000))} for task in wide["tasks"]]
    yield "5,000 tasks, many late", Line.from_dict(wide | {"tasks": tasks})
    for size in (250, 1000, 5000):
        yield f"plant, {size:,} tasks", read_line(f"plant-{size}:0")


def main(limit: float = 1.0) -> None:
    def seconds(line: Line, options: dict[str, Any]) -> float:
        began = perf_counter()
        solve(line, time_limit=limit, **options)
        return round(perf_counter() - began, 2)

    solve(read_line("paper"), time_limit=limit)
    headers = [
        options["method"] + " --allow-late" * ("allow_late" in options) for options in METHODS
    ]
    rows = [[name, *(seconds(line, options) for options in METHODS)] for name, line in lines()]
    print_table([f"seconds, at a limit of {limit:g}", *headers], rows)


if __name__ == "__main__":
    typer.run(main)
