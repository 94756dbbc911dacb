"""Warnings about reports. A long export repeats one slip many times, so each kind is cut short."""

from collections import defaultdict
from collections.abc import Iterator

from albp_rllib.model.dates import WallClock, date_text

MOST_OF_A_KIND = 5


class Notes:
    def __init__(self, clock: WallClock | None) -> None:
        self._clock = clock
        self._by_kind: dict[str, dict[str, None]] = defaultdict(dict)

    def add(self, kind: str, note: str) -> None:
        """Add a note. `kind` completes the sentence "and 3 more ..."."""
        self._by_kind[kind][note] = None

    def is_full(self, kind: str) -> bool:
        """Whether further notes are only counted, so that a slow suggestion can be spared."""
        return len(self._by_kind.get(kind, ())) >= MOST_OF_A_KIND

    def moment(self, time: float) -> str:
        clock = self._clock
        return date_text(clock.date(time)) if clock and time <= clock.last_time else str(time)

    def __iter__(self) -> Iterator[str]:
        for kind, notes in self._by_kind.items():
            yield from [*notes][:MOST_OF_A_KIND]
            if len(notes) > MOST_OF_A_KIND:
                yield f"and {len(notes) - MOST_OF_A_KIND} more {kind}"
