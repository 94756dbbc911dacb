import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from albp_rllib import InputError, Line, read_line, solve
from albp_rllib.model.generators import generate
from albp_rllib.model.generators.book_times import LoadEstimator
from albp_rllib.model.generators.books import Books
from albp_rllib.model.generators.plants import with_new_book
from tests.plants import plants

WORKSHOP = read_line("workshop")


def drawn(line, count, orders=None):
    books, rng = Books(line), np.random.default_rng(0)
    return [books.draw(rng, orders) for _ in range(count)]


def test_a_book_is_new_and_its_plant_is_not():
    first, second = drawn(WORKSHOP, 2)
    assert WORKSHOP.orders != first.orders != second.orders
    for part in ("stations", "products", "calendars", "objective"):
        assert getattr(first, part) == getattr(WORKSHOP, part)
    assert first == drawn(WORKSHOP, 1)[0]


@pytest.mark.parametrize("size", [1, 3])
def test_books_have_the_load_and_tightness_of_the_file_at_any_size(size):
    work = LoadEstimator(WORKSHOP)

    def tightness(book):
        return np.mean([work.open_time(o.due) for o in book.orders]) / work.load(book.orders)

    books = drawn(WORKSHOP, 30, size * len(WORKSHOP.orders))
    load = np.mean([work.load(book.orders) for book in books])
    assert load == pytest.approx(size * work.load(WORKSHOP.orders), rel=0.15)
    mean_tightness = np.mean([tightness(book) for book in books])
    assert 0.7 * tightness(WORKSHOP) < mean_tightness < 1.15 * tightness(WORKSHOP)


@settings(max_examples=80)
@given(plants().filter(lambda line: line.orders), st.integers(1, 3))
def test_a_book_is_a_valid_line_with_a_schedule_if_the_file_has_one(line, orders):
    if solve(line, method="exact").found:
        book = Line.from_dict(drawn(line, 1, orders)[0].to_dict())
        assert solve(book, method="exact", time_limit=0.5).found


def test_a_book_is_cut_to_the_size_that_is_asked_for():
    book = Books(WORKSHOP).draw(np.random.default_rng(0), 40, most_tasks=100)
    assert 70 < book.task_count <= 100


def test_a_line_without_orders_has_no_books():
    with pytest.raises(InputError, match="no orders to draw others like"):
        Books(read_line("ebike"))


def test_a_generated_plant_takes_a_book_of_any_size():
    line = generate("plant", 1)
    other = with_new_book(line, np.random.default_rng(0), 30)
    assert (len(other.orders), other.stations, other.products) == (30, line.stations, line.products)
    assert solve(other, method="rule").found
