"""The books of a gate: those on which neither of its two policies was trained or validated."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import count, cycle, islice
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from albp_rllib.evaluation.cases import Case
from albp_rllib.experiments.config.book_folders import line_files
from albp_rllib.experiments.lineage.books import BookRoles
from albp_rllib.formats.lines import read_line
from albp_rllib.formats.notices import warn
from albp_rllib.model.errors import InputError
from albp_rllib.model.generators import FAMILIES
from albp_rllib.model.generators.books import Books
from albp_rllib.model.lines.digests import line_digest
from albp_rllib.model.lines.line import Line
from albp_rllib.policies.bundle import Policy, shipped_like
from albp_rllib.policies.lineage import Lineage, lineage_of
from albp_rllib.rl.spec import TrainingSpec
from albp_rllib.tracker.artifacts import CHECKPOINT, run_artifacts
from albp_rllib.tracker.client import Report

if TYPE_CHECKING:
    from mlflow import MlflowClient

MIN_FOLDER_BOOKS = 8
"""A folder with fewer fair books than this is topped up with generated ones."""
_NEWEST_PATTERNS = 4

Reader = Callable[[Path], Line]


def books_in_folder(
    client: "MlflowClient", folder: str | Path, policies: Sequence[Policy], read: Reader = read_line
) -> tuple[list[Case], int]:
    """The folder's fair books, each once, and the number of those that a policy has seen."""
    seen = set().union(*(_seen_books(client, policy) for policy in policies))
    books = {line_digest(line := read(p)): Case(p.name, line) for p in line_files("--on", folder)}
    fair = [book for digest, book in books.items() if digest not in seen]
    if not fair:
        raise InputError(
            f"--on: each of the {len(books)} books in {folder} trained or chose one of the two "
            "policies; give newer books, train with window.reserved=, or leave out --on to have "
            "fresh books drawn"
        )
    return fair, len(books) - len(fair)


def fair_books(
    client: "MlflowClient",
    policies: Sequence[Policy],
    folder: str | Path | None,
    wanted: int | None,
    default_count: int,
    read: Reader,
    report: Report,
) -> list[Case]:
    """Choose the books of a gate. The checksums seed the draws, so a retry gets the same books."""
    rng = np.random.default_rng(sorted(int(policy.checksum, 16) for policy in policies))
    if folder is None:
        books = list(islice(_drawn_like_training(client, policies, rng), wanted or default_count))
        if books:
            report(f"Comparing on {len(books)} fresh books, drawn like the newest of the training.")
        return books
    fair, seen = books_in_folder(client, folder, policies, read)
    fair = fair[-(wanted or len(fair)) :]
    total = wanted or (len(fair) if len(fair) >= MIN_FOLDER_BOOKS else default_count)
    drawn = list(islice(_drawn([book.line for book in fair], rng), total - len(fair)))
    report(
        f"Comparing on {len(fair)} of the books in {folder}"
        + f", and {len(drawn)} drawn like them" * bool(drawn)
        + f"; {seen} that trained or chose a policy are left out" * bool(seen)
        + "."
    )
    return fair + drawn


def _drawn_like_training(
    client: "MlflowClient", policies: Sequence[Policy], rng: np.random.Generator
) -> Iterator[Case]:
    spec = next(filter(None, (_training_spec(client, policy) for policy in policies)), None)
    if spec is None:
        raise InputError("neither policy has its run in this store; give books with --on FOLDER")
    if spec.family:
        return (Case(f"{spec.family} {n}", FAMILIES[spec.family](rng)) for n in count(1))
    lines = [] if spec.policy.name == "paper" else [spec.line] if spec.line else spec.lines
    return _drawn([Line.from_dict(line) for line in lines[-_NEWEST_PATTERNS:]], rng)


def _drawn(lines: Sequence[Line], rng: np.random.Generator) -> Iterator[Case]:
    """Generate books like each line in turn. Lines without orders are skipped."""
    patterns = [Books(line) for line in lines if line.orders]
    for number, books in enumerate(cycle(patterns), 1):
        yield Case(f"drawn {number}, like {books.line.name}", books.draw(rng))


def _seen_books(client: "MlflowClient", policy: Policy) -> set[str]:
    if lineage := lineage_of(policy.manifest):
        return lineage.seen_books
    if policy.checksum == shipped_like(policy).checksum:
        return set()
    if spec := _training_spec(client, policy):
        return Lineage.model_validate(BookRoles.of(spec).digests()).seen_books
    warn(policy.name, "it has no record of its books, so those of the gate may have trained it")
    return set()


def _training_spec(client: "MlflowClient", policy: Policy) -> TrainingSpec | None:
    from albp_rllib.rl.checkpoint import Checkpoint

    if policy.run_id:
        with suppress(InputError), run_artifacts(client, policy.run_id, CHECKPOINT) as files:
            return Checkpoint.read(files / CHECKPOINT).spec
    return None
