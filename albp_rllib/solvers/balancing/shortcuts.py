"""Each dominance rule and bound, with the features of a line under which it is valid.

A feature that a shortcut does not list switches it off, so a new one starts with none of them.
Only brute force can show that a shortcut is wrong, so add a feature here together with its test.
"""

from collections.abc import Set
from typing import Literal

from albp_rllib.model.lines.balance_rules import BalanceOptions, Restrictions, keys_of

Shortcut = Literal[
    "simple search",
    "full loads",
    "ordered places",
    "closed groups",
    "mirror",
    "total work",
    "bin packing",
    "separate stations",
    "station patterns",
]

_TIMES = {"workers", "models", "mix", "peak", "parallel"}
_ZONING = {"together", "apart", "machines", "machine"}
_SIDES = {"two-sided", "side"}

VALID_UNDER: dict[Shortcut, set[str]] = {
    # Jackson's rule exchanges two tasks, which any restriction or a second leg may forbid.
    "simple search": {"workers"},
    # A task that fits may as well be done now. Across two sides, it may make another wait.
    "full loads": {*_TIMES, *_ZONING, "station", "u"},
    # No task stands at an earlier place than its predecessor. On the way back of a U it does.
    "ordered places": {*_TIMES, *_ZONING, *_SIDES, "station"},
    # A task between two that share a station shares it too, unless it has another leg or side.
    "closed groups": {*_TIMES, *_ZONING, "station"},
    # The line may be filled from its end. Places have numbers, and a side's waiting is one-way.
    "mirror": {"models", "mix", "peak", "parallel", *_ZONING},
    "total work": {*_TIMES, *_ZONING, *_SIDES, "station", "u"},
    "bin packing": {*_TIMES, *_ZONING, *_SIDES, "station", "u"},
    "separate stations": {*_TIMES, *_ZONING, *_SIDES, "station", "u"},
    # A station's idle time is measured by the quickest worker, so unlike ones would look idle.
    "station patterns": {*_TIMES, *_ZONING, *_SIDES, "station", "u"} - {"workers"},
}


def features_of(options: BalanceOptions, restrictions: Restrictions, identical: bool) -> set[str]:
    """The features that set the line apart from simple assembly line balancing."""
    changed = {k for k, value in options.option_values().items() if value != getattr(_PLAIN, k)}
    features = {
        *keys_of(restrictions),
        *changed - {"layout", "demand", "available"},
        options.layout,
    }
    features |= {"mix"} if options.by_demand else set()
    return (features if identical else features | {"workers"}) - {"straight"}


def is_valid(shortcut: Shortcut, features: Set[str]) -> bool:
    """Whether the shortcut holds on a line with all of these features."""
    return features <= VALID_UNDER[shortcut]


_PLAIN = BalanceOptions()
