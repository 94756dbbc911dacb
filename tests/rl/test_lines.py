"""What a run trains on, what its checkpoint is chosen on, and what it is judged on."""

import numpy as np
import pytest

from albp_rllib import InputError
from albp_rllib.experiments.config.inputs import training_spec
from albp_rllib.formats.documents import write_line
from albp_rllib.model.generators import generate
from albp_rllib.model.generators.plants import with_new_book
from albp_rllib.rl.general.lines import LineSource

PLANT = generate("plant-50", 0)


def source(*overrides):
    return LineSource(training_spec(overrides))


def books(lines):
    return {repr(line.orders) for line in lines}


def trained_on(lines, count=60):
    rng = np.random.default_rng(0)
    return books(lines.draw(rng) for _ in range(count))


def folder_of(path, seeds):
    path.mkdir()
    lines = [with_new_book(PLANT, np.random.default_rng(seed), 4) for seed in seeds]
    for seed, line in zip(seeds, lines, strict=True):
        write_line(line, path / f"week-{seed}.{'xlsx' if seed == 2 else 'json'}")
    return lines


def test_a_file_with_orders_stands_for_three_separate_sets_of_books():
    lines = source("line=workshop")
    given, *validation = lines.validation()
    sets = trained_on(lines), books(validation), books(lines.unseen(16))
    assert sum(map(len, sets)) == len(set.union(*sets)) == 60 + len(validation) + 16
    assert max(len(book.orders) for book in validation) >= 2 * len(given.orders)


def test_vary_false_keeps_to_the_file():
    lines = source("line=workshop", "vary=false")
    assert trained_on(lines) == books(lines.validation()) == books([lines.line])
    assert not lines.has_unseen


def test_the_last_books_of_a_folder_are_never_trained_on(tmp_path):
    past = folder_of(tmp_path / "past", range(5))
    lines = source(f"lines={tmp_path}/past", "vary=false")
    assert trained_on(lines) == books(past[:3])
    assert (books(lines.validation()), books(lines.unseen(9))) == (
        books(past[3:4]),
        books(past[4:]),
    )


def test_checkpoints_are_chosen_on_the_folder_that_is_given(tmp_path):
    past, held = folder_of(tmp_path / "past", [0, 1]), folder_of(tmp_path / "held", [2, 3])
    lines = source(f"lines={tmp_path}/past", f"validation={tmp_path}/held")
    assert books(lines.validation()) == books(held)
    assert books(past) < trained_on(lines)


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ("lines={0}/none", "none cannot be listed"),
        ("lines={0}/empty", "empty holds no line"),
        ("lines={0}/past line=ebike", "both name the work"),
        ("lines={0}/past validation={0}/past", "week-0.json is the same line as"),
        ("lines={0}/past policy=paper", "policy=paper learns one line"),
    ],
)
def test_folders_that_cannot_work_are_refused(overrides, message, tmp_path):
    folder_of(tmp_path / "past", [0])
    (tmp_path / "empty").mkdir()
    with pytest.raises(InputError, match=message):
        training_spec(overrides.format(tmp_path).split())


def test_a_damaged_book_of_a_folder_is_named(tmp_path):
    folder_of(tmp_path / "past", [0])
    (tmp_path / "past" / "week-1.json").write_text('{"stations": [')
    with pytest.raises(InputError, match=r"week-1\.json"):
        training_spec([f"lines={tmp_path}/past"])
