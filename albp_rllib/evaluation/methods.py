"""The methods under comparison, by the names that the command line gives them."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from math import inf
from pathlib import Path
from typing import Any, NamedTuple

from albp_rllib.formats.lines import read_line
from albp_rllib.model.errors import InputError, suggestion
from albp_rllib.model.lines.line import Line
from albp_rllib.model.schedules.schedule import Schedule
from albp_rllib.policies.bundle import Policy, load_policy
from albp_rllib.policies.lineage import lineage_of
from albp_rllib.solvers.options import METHODS, WITH_POLICY
from albp_rllib.solvers.result import uninterrupted
from albp_rllib.solvers.rules import RULES
from albp_rllib.solvers.solve import solve

NAMES = (*METHODS, *(f"rule:{rule}" for rule in RULES))
DEFAULT_TIME_LIMIT = 10.0


class Method(NamedTuple):
    """A method of your own, in the form that `evaluate` takes."""

    name: str
    """The method's name in the tables."""
    run: Callable[[Line, int], Schedule]
    """A function from a line and a seed to a schedule."""
    seeded: bool = True
    """Whether the seed matters. If it does not, one run is enough."""


Bundle = Policy | str | Path | None


class Rivals(NamedTuple):
    """Two methods that differ only in their policy."""

    use: str
    names: tuple[str, str]
    """The names of the two methods."""
    labels: tuple[str, str]
    """The labels of the two policies."""
    seen_books: set[str]


def parse_methods(
    names: Sequence[str],
    *,
    samples: Sequence[int] = (1,),
    bundles: Sequence[Bundle] = (None,),
    time_limit: float = DEFAULT_TIME_LIMIT,
) -> list[Method]:
    """The named methods, warmed up. `policy` gives one for each bundle and sample count."""
    names = [f"rule:{name}" if name in RULES else name for name in names]
    if unknown := [name for name in names if name not in NAMES]:
        raise InputError(f"unknown method {name!r}; {suggestion(name, NAMES)}" for name in unknown)
    methods = (m for name in names for m in _variants(name, samples, bundles, time_limit))
    return list({method.name: method for method in methods}.values())


def rivals_of(
    names: Sequence[str], samples: Sequence[int], first: Bundle, second: Bundle
) -> list[Rivals]:
    """The pairs among the methods that `parse_methods` makes of two bundles."""
    labels = _label(first), _label(second)
    lineages = filter(None, (lineage_of(_loaded(bundle).manifest) for bundle in (first, second)))
    seen = {book for lineage in lineages for book in lineage.seen_books}
    return [
        Rivals(name + end, (f"{name} {labels[0]}{end}", f"{name} {labels[1]}{end}"), labels, seen)
        for name in dict.fromkeys(names)
        if name in WITH_POLICY
        for end in (dict.fromkeys(map(_samples_suffix, samples)) if name == "policy" else [""])
    ]


def _loaded(bundle: Bundle) -> Policy:
    return bundle if isinstance(bundle, Policy) else load_policy(bundle)


def _label(bundle: Bundle) -> str:
    return str(bundle.uri or bundle.folder) if isinstance(bundle, Policy) else str(bundle)


def _samples_suffix(count: int) -> str:
    return f" x{count}" if count != 1 else ""


def _variants(
    name: str, samples: Sequence[int], bundles: Sequence[Bundle], time_limit: float
) -> Iterator[Method]:
    method, _, rule = name.partition(":")
    if method == "rule":
        yield _warm(name, None, seeded=False, method=method, rule=rule or None)
    elif method == "exact":
        yield _warm(name, None, method=method, time_limit=time_limit)
    for bundle in bundles if method in WITH_POLICY else ():
        policy, label = _loaded(bundle), name if len(bundles) == 1 else f"{name} {_label(bundle)}"
        warm = partial(_warm, line=policy.manifest.line, method=method, policy=policy)
        if method != "policy":
            yield warm(label, time_limit=time_limit)
        for count in samples if method == "policy" else ():
            yield warm(label + _samples_suffix(count), seeded=count != 1, samples=count)


def _warm(name: str, line: Line | None, seeded: bool = True, **options: Any) -> Method:
    """Build a method, and run it once untimed to load its code and refuse bad options early."""
    method = Method(
        name, lambda line, seed: uninterrupted(solve(line, seed=seed, **options)), seeded
    )
    brief: dict[str, Any] = {"time_limit": 0.01} if 0 < options.get("time_limit", 0) < inf else {}
    solve(line or read_line("paper"), **options | brief)
    return method
