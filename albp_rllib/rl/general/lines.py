"""A run's training, validation and unseen lines. The checkpoint is chosen on the second set."""

from collections.abc import Iterator, Sequence
from itertools import chain, count, cycle
from math import ceil

import numpy as np

from albp_rllib.model.generators import FAMILIES
from albp_rllib.model.generators.books import Books
from albp_rllib.model.lines.line import Line
from albp_rllib.rl.experience import Evaluation
from albp_rllib.rl.outcomes import Pass, evaluation, score_against_rule
from albp_rllib.rl.spec import TrainingSpec

VALIDATION_SEED, UNSEEN_SEED = 2**40, 2**41
FAMILY_LINES, FAMILY_TASKS = 128, 12_000
"""A family is validated on this many lines, or on fewer once they have this many tasks."""
VALIDATION_BOOKS, VALIDATION_TASKS = 96, 32_000
"""Caps on the validation set. Two similar policies can differ by a quarter on one book, so a few
dozen books would choose by luck."""
UNSEEN_TASKS, FEWEST_LINES = 40_000, 4

TRAINING_BOOK_TASKS, DISTURBED_BOOK_TASKS, LARGE_BOOK_TASKS = 300, 60, 2_000
"""The rough size to which drawn books are cut. A disturbed run takes time quadratic in it."""
TRAINING_SIZES = (0.6, 1.25)
VALIDATION_SIZES = (1, 1, 1, 2.5)
FEWEST_ORDERS = 6
"""A book is cut down to no fewer orders than this. Beyond that, its quantities shrink."""


def held_out_counts(spec: TrainingSpec) -> tuple[int, int]:
    """How many of the folder's lines are for validation, and how many stay unseen."""
    can_draw = spec.vary and any(line.get("orders") for line in spec.lines)
    fifth = max(1, len(spec.lines) // 5) if len(spec.lines) >= (5 if can_draw else 3) else 0
    validated = fifth if spec.validation_books is None else spec.validation_books
    unseen = fifth if spec.unseen_books is None else spec.unseen_books
    return 0 if spec.validation else validated, unseen


class LineSource:
    _family_tasks = FAMILY_TASKS

    def __init__(self, spec: TrainingSpec) -> None:
        self._spec = spec
        self.line = None if spec.line is None else Line.from_dict(spec.line)
        """The file of `line=`. A run's cost and schedule are reported for it."""
        lines = [Line.from_dict(data) for data in spec.lines]
        self._validation = [Line.from_dict(data) for data in spec.validation]
        self._books: dict[int, Books] = {}
        # The last lines are held out, since past books are usually named by date.
        validated, unseen = held_out_counts(spec)
        self._unseen = [lines.pop() for _ in range(unseen)]
        self._held_out = [lines.pop() for _ in range(validated)]
        self._training = [self.line] if self.line else lines
        disturbed = spec.policy.disturbances.active
        self._book_tasks = DISTURBED_BOOK_TASKS if disturbed else TRAINING_BOOK_TASKS

    @property
    def stations(self) -> int | None:
        """The most stations that a line has, where that is known."""
        return max((len(line.stations) for line in self._training), default=None)

    @property
    def has_unseen(self) -> bool:
        spec = self._spec
        return bool(spec.family or spec.stream or self._unseen or self._drawable(self._training))

    @property
    def is_one_line(self) -> bool:
        """Whether the run trains and is validated on one and the same line."""
        return len(self._training) == 1 and not (self.has_unseen or self._validation)

    def draw(self, rng: np.random.Generator) -> Line:
        if self._spec.family:
            return FAMILIES[self._spec.family](rng)
        line = self.line or self._training[rng.integers(len(self._training))]
        if not self._drawable([line]):
            return line
        # Past books are the truest sample, and drawn ones keep the policy from memorising them.
        if not self.line and line.task_count <= self._book_tasks and rng.random() < 0.5:
            return line
        return self._like(line, rng, self._book_tasks, rng.uniform(*TRAINING_SIZES))

    def validation(self) -> list[Line]:
        """The lines that an evaluation plays, which are the same for every seed.

        The file of `line=` comes first. It counts for the score only if it is the only one.
        """
        reported, rng = [self.line] if self.line else [], np.random.default_rng(VALIDATION_SEED)
        if self._validation:
            return reported + self._validation
        if self._spec.family:
            return _first((self.draw(rng) for _ in count()), FAMILY_LINES, self._family_tasks, 1)
        if not (patterns := self._drawable(self._held_out) or self._drawable(self._training)):
            return self._held_out or self._training
        return reported + self._held_out + self._validation_books(patterns, rng)

    def evaluation(self, passes: Sequence[Pass]) -> Evaluation:
        """Summarise one greedy episode on each line of `validation`."""
        if self.is_one_line or self._spec.score_against == "bound":
            return evaluation(passes)
        reported, scored = (passes[:1], passes[1:]) if self.line else (passes, passes)
        return evaluation(reported)._replace(score=score_against_rule(scored))

    def unseen(self, most: int) -> list[Line]:
        """Lines that are neither trained on nor validated on, as large as the user's."""
        rng = np.random.default_rng(UNSEEN_SEED)
        drawn: Iterator[Line] = iter(())
        if self._spec.family:
            drawn = (self.draw(rng) for _ in count())
        elif patterns := self._drawable(self._unseen) or self._drawable(self._training):
            drawn = (self._like(line, rng, LARGE_BOOK_TASKS) for line in _shuffled(patterns, rng))
        return _first(chain(self._unseen, drawn), most, UNSEEN_TASKS)

    def _validation_books(self, patterns: list[Line], rng: np.random.Generator) -> list[Line]:
        drawn = (
            self._like(line, rng, self._book_tasks, size)
            if size == 1 or line.task_count <= size * self._book_tasks
            else self._like(line, rng, LARGE_BOOK_TASKS)
            for line, size in zip(_shuffled(patterns, rng), cycle(VALIDATION_SIZES))
        )
        return _first(drawn, VALIDATION_BOOKS, VALIDATION_TASKS)

    def _drawable(self, lines: list[Line]) -> list[Line]:
        return [line for line in lines if line.orders and self._spec.vary]

    def _like(self, line: Line, rng: np.random.Generator, tasks: int, size: float = 1) -> Line:
        """Draw a book like the line's, cut to about `tasks` tasks and then scaled by `size`."""
        order_count, one_off = len(line.orders), len(line.tasks)
        orders = min(
            order_count, max(FEWEST_ORDERS, order_count * tasks / (line.task_count - one_off))
        )
        most_tasks = one_off + ceil(1.5 * size * tasks)
        return self._books_like(line).draw(rng, max(1, round(size * orders + 1e-6)), most_tasks)

    def _books_like(self, line: Line) -> Books:
        if id(line) not in self._books:
            self._books[id(line)] = Books(line)
        return self._books[id(line)]


def _shuffled(lines: list[Line], rng: np.random.Generator) -> Iterator[Line]:
    while True:
        yield from (lines[index] for index in rng.permutation(len(lines)))


def _first(lines: Iterator[Line], most: int, tasks: int, fewest: int = FEWEST_LINES) -> list[Line]:
    """Up to `most` lines, or fewer once they have `tasks` tasks."""
    taken: list[Line] = []
    while len(taken) < most and (tasks > 0 or len(taken) < fewest) and (line := next(lines, None)):
        taken.append(line)
        tasks -= line.task_count
    return taken
