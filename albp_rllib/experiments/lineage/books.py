"""The books that a trial was given, by the role that each played."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, NamedTuple

from albp_rllib.model.lines.digests import digest, line_digest
from albp_rllib.rl.general.lines import held_out_counts
from albp_rllib.rl.spec import TrainingSpec

if TYPE_CHECKING:
    from mlflow.entities import DatasetInput

_LONGEST_NAME = 200


class Book(NamedTuple):
    name: str
    digest: str


@dataclass(frozen=True)
class BookRoles:
    training: list[Book]
    validation: list[Book]
    held_out: list[Book]

    @classmethod
    def of(
        cls, spec: TrainingSpec, files: Sequence[str] = (), validation_files: Sequence[str] = ()
    ) -> "BookRoles":
        """Split a spec's books by role. A book whose file is unknown goes by its line's name."""
        books = _books([spec.line] if spec.line else spec.lines, files)
        validated, held_out = held_out_counts(spec)
        last_trained, last_validated = len(books) - held_out - validated, len(books) - held_out
        validation = _books(spec.validation, validation_files) or books[last_trained:last_validated]
        return cls(books[:last_trained], validation, books[last_validated:])

    def digests(self) -> dict[str, list[str]]:
        return {role: [book.digest for book in books] for role, books in vars(self).items()}

    def datasets(self, source: str) -> list["DatasetInput"]:
        """One MLflow dataset for each role. Its profile lists the books with their digests."""
        return [
            dataset(source, role, {"books": [book._asdict() for book in books]}, digests)
            for (role, books), digests in zip(
                vars(self).items(), self.digests().values(), strict=True
            )
            if books
        ]

    def validation_digest(self, spec: TrainingSpec) -> str:
        """A digest that is equal for runs that chose their checkpoints on the same books."""
        drawn_for = spec.policy.name, spec.policy.disturbances.active
        books = self.digests()
        chosen_on = books["training"], books["validation"], spec.family, spec.vary, drawn_for
        return digest([*chosen_on, *_streams(spec)])

    def unseen_digest(self, spec: TrainingSpec, count: int) -> str:
        """A digest that is equal for runs whose verdicts used the same books."""
        books = self.digests()
        judged_on = books["held_out"] or books["training"], spec.family, spec.vary, count
        return digest([*judged_on, *_streams(spec)])


def _streams(spec: TrainingSpec) -> list[dict]:
    return [asdict(spec.stream), asdict(spec.policy.disturbances)] if spec.stream else []


def dataset(source: str, role: str, profile: dict, content: object) -> "DatasetInput":
    from mlflow.entities import Dataset, DatasetInput, InputTag

    name, place = f"{source[:_LONGEST_NAME]} {role}", json.dumps({"uri": source})
    logged = Dataset(name, digest(content), "local", place, profile=json.dumps(profile))
    return DatasetInput(logged, [InputTag("mlflow.data.context", role)])


def _books(lines: Sequence[dict], files: Sequence[str]) -> list[Book]:
    names = files or [line.get("name", "line") for line in lines]
    return [Book(name, line_digest(line)) for name, line in zip(names, lines, strict=True)]
