"""Reads numbers one after another, and says where and why it fails."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from albp_rllib.model.errors import InputError
from albp_rllib.model.limits import MAX_NUMBER

_MOST_ROWS = 2**20
_WHOLE = re.compile(r"[-+]?\d{1,18}(\.0*)?", re.ASCII)
_DECIMAL = re.compile(r"\d{1,18}\.\d+|\.\d+|(0|\d{1,18}(?!,\d{3}$)),\d+", re.ASCII)


class Row(NamedTuple):
    number: int
    text: str


def rows_of(text: str) -> Iterator[Row]:
    """The rows that hold more than spaces and a # comment."""
    if text.count("\n") > _MOST_ROWS:
        raise InputError(f"the file has over {_MOST_ROWS:,} rows; split it into smaller lines")
    for number, row in enumerate(text.split("\n"), start=1):
        if content := row.partition("#")[0].strip():
            yield Row(number, content)


class Numbers:
    def __init__(self, rows: Iterable[Row], part: str = "the file") -> None:
        self._words: Iterator[tuple[int, str]] = (
            (row.number, word) for row in rows for word in row.text.split()
        )
        self._part = part
        self._row = 1
        self._next = next(self._words, None)

    def peek(self) -> str | None:
        return self._next and self._next[1]

    def left(self) -> int:
        """How many are still to be read."""
        rest = list(self._words)
        self._words = iter(rest)
        return len(rest) + (self._next is not None)

    def word(self, what: str) -> str:
        if self._next is None:
            raise self.fault(
                f"{self._part} ends before {what}; it is cut off, or a count is too high"
            )
        (self._row, word), self._next = self._next, next(self._words, None)
        return word

    def whole(self, what: str, low: int = 0, high: int = MAX_NUMBER) -> int:
        word = self.word(what)
        if _WHOLE.fullmatch(word) and low <= (value := int(word.partition(".")[0])) <= high:
            return value
        raise self.fault(f"{what} is {word[:30]!r}; write a whole number from {low} to {high:,}")

    def time(self, what: str) -> float:
        word = self.word(what)
        if _WHOLE.fullmatch(word):
            return int(word.partition(".")[0])
        if _DECIMAL.fullmatch(word):
            return float(word.replace(",", "."))
        raise self.fault(f"{what} is {word[:30]!r}; write a number such as 4 or 2.5")

    def finish(self, last: str) -> None:
        if self._next is not None:
            word = self.word("")
            raise self.fault(f"{word[:30]!r} follows {last}; remove it, or correct the counts")

    def fault(self, message: str) -> InputError:
        return InputError(f"line {self._row}: {message}")


def read_machine_times(numbers: Numbers, task: str, machines: range) -> dict[str, float]:
    """Read a count, and then that many pairs of a machine and the time on it."""
    times: dict[str, float] = {}
    for _ in range(numbers.whole(f"the number of machines of {task}", 1, len(machines))):
        machine = f"m{numbers.whole(f'a machine of {task}', machines[0], machines[-1])}"
        if machine in times:
            raise numbers.fault(f"{task} lists machine {machine} twice; keep one")
        times[machine] = numbers.time(f"the time of {task} on {machine}")
    return times


def require_no_arcs(rows: Iterable[Row], end: str) -> None:
    for row in rows:
        if re.fullmatch(r"\d+ ?[,; \t] ?\d+", row.text):
            raise InputError(
                f"line {row.number}: the pair {row.text[:30]!r} follows {end}; move it up among "
                "the precedences, or delete it"
            )


def read_arcs(rows: Iterable[Row], tasks: int) -> list[tuple[int, int]]:
    """Read rows of `predecessor,successor`, counted from 1, up to an optional `-1,-1`."""
    arcs, rows = [], iter(rows)
    for row in rows:
        pair = Numbers([Row(row.number, re.sub("[,;]", " ", row.text))], "the row")
        if pair.peek() == "-1":
            require_no_arcs(rows, "the end mark -1,-1")
            break
        arcs.append((pair.whole("a predecessor", 1, tasks), pair.whole("its successor", 1, tasks)))
        pair.finish("a precedence pair")
    return arcs
