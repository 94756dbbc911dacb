"""The lines to evaluate on, each with its best known cost where a `bounds.csv` gives one."""

import csv
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from albp_rllib.formats.lines import read_line, shipped_lines
from albp_rllib.formats.notices import warn
from albp_rllib.formats.readers import READERS, is_line_file
from albp_rllib.formats.text import read_text
from albp_rllib.model.bounds import lower_bound
from albp_rllib.model.errors import InputError
from albp_rllib.model.fields import exact_number
from albp_rllib.model.generators import FAMILIES
from albp_rllib.model.lines.line import Line
from albp_rllib.model.problem import Problem

BOUNDS_FILE = "bounds.csv"


@dataclass(frozen=True)
class Case:
    name: str
    line: Line
    best_known: float | None = None


def find_cases(sources: Iterable[str | Path], *, count: int = 10, **options: Any) -> list[Case]:
    """Read files, folders and named lines. A family gives its lines of seeds 0 to `count` - 1.

    `options` are those of `read_line`.
    """
    names = list(dict.fromkeys(name for s in sources for name in _expand(str(s), count)))
    folders = {Path(name).parent for name in names if Path(name).is_file()}
    bounds = {folder: read_bounds(folder / BOUNDS_FILE) for folder in folders}
    cases, faults = [], []
    for name in names:
        try:
            cases.append(_case(name, read_line(name, **options), bounds))
        except InputError as error:
            if len(names) == 1:
                raise
            faults.append(str(error))
    if faults:
        raise InputError(faults)
    uses = Counter(case.name for case in cases)
    return [
        case if uses[case.name] == 1 else replace(case, name=name)
        for case, name in zip(cases, names, strict=True)
    ]


def read_bounds(path: Path) -> dict[str, float]:
    """The `upper` of each `instance` that has one; nothing where there is no such file."""
    if not path.is_file():
        return {}
    rows = csv.DictReader(read_text(path).splitlines(), restval="", skipinitialspace=True)
    if not {"instance", "upper"} <= set(rows.fieldnames or ()):
        raise InputError("its first row must name the columns: instance,lower,upper", path)
    bounds = {}
    for row in (row for row in rows if row["upper"].strip()):
        try:
            bounds[row["instance"].strip()] = exact_number(float(row["upper"]))
        except ValueError:
            fault = f"row {rows.line_num}: upper: {row['upper']!r} is not a makespan or a cost"
            raise InputError(f"{fault}; write a number, or leave it blank", path) from None
    return bounds


def _expand(source: str, count: int) -> Iterator[str]:
    path = Path(source)
    if source in FAMILIES and not path.is_file():
        yield from (f"{source}:{seed}" for seed in range(count))
    elif not path.is_dir() or _is_line_folder(path) or source in shipped_lines():
        yield source
    elif inside := [str(entry) for entry in sorted(path.iterdir()) if _holds_a_line(entry)]:
        yield from inside
    else:
        fix = f"give a folder that has files ending in {', '.join(READERS)}"
        raise InputError(f"no lines lie directly in this folder; {fix}", source)


def _is_line_folder(path: Path) -> bool:
    tables = {file.stem.lower() for file in path.glob("*.[cC][sS][vV]")}
    return bool(tables & {"tasks", "routings", "routing"})


def _holds_a_line(path: Path) -> bool:
    if path.name == BOUNDS_FILE or path.name.upper().startswith((".", "~$", "README", "LICEN")):
        return False
    return _is_line_folder(path) if path.is_dir() else is_line_file(path)


def _case(name: str, line: Line, bounds: dict[Path, dict[str, float]]) -> Case:
    path = Path(name)
    if not path.is_file():
        return Case(name, line)
    known = bounds[path.parent]
    best, problem = known.get(path.stem, known.get(path.name)), Problem.of(line)
    if best is not None and best < (least := problem.to_cost(lower_bound(problem))):
        warn(path, f"{BOUNDS_FILE} gives {best}, and no schedule is below {least}; it is ignored")
        best = None
    return Case(path.stem, line, best)
