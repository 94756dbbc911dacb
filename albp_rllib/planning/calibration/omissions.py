"""Collects the rows that are left out, by reason."""

from collections import defaultdict
from collections.abc import Iterable

from albp_rllib.model.errors import listing
from albp_rllib.planning.calibration.results import LeftOut


class Omissions:
    def __init__(self) -> None:
        self._rows: dict[str, list[str]] = defaultdict(list)
        self._names: dict[str, dict[str, None]] = defaultdict(dict)

    def add(self, reason: str, rows: Iterable[str], name: str | None = None) -> None:
        """Record rows as left out. The names given for one reason are listed after it."""
        self._rows[reason] += rows
        if name is not None:
            self._names[reason][name] = None

    def listed(self) -> list[LeftOut]:
        """The omissions by reason, the most frequent first."""
        omissions = (
            LeftOut(f"{reason} {listing(self._names[reason], 5)}".strip(), rows)
            for reason, rows in self._rows.items()
            if rows
        )
        return sorted(omissions, key=lambda omission: -len(omission.rows))
