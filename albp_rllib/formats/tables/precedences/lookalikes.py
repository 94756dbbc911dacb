"""Whether cells that are not read look like precedences."""

import re
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from itertools import islice, permutations
from typing import NamedTuple

from albp_rllib.formats.tables.cells.links import named_in
from albp_rllib.formats.tables.cells.references import Ids
from albp_rllib.formats.tables.cells.sheet import Sheet
from albp_rllib.formats.tables.headers.concepts import says_a_measure
from albp_rllib.formats.words import has_stem, has_word, plain

_MOST_ROWS, _MOST_COLUMNS, _FIRST_LOOK = 2000, 40, 20
_NEARLY_ALL = 0.8


class Cell(NamedTuple):
    task: str
    """The task of the cell's row."""
    text: str
    ids: Ids


def pairs_in(title: str, cells: list[Cell]) -> list[tuple[str, str]]:
    """A row's task and each one that its cell names, if the column looks like precedences.

    Small numbers name tasks by chance. But precedences leave some task without any, and have no
    cycle, which a count of people or a grade seldom does.
    """
    is_announced = says_precedences(title)
    if (has_word(title, "remark") or says_a_measure(title)) and not is_announced:
        return []
    texts = [cell.text for cell in cells]
    is_a_flag = set(texts) == {"0", "1"}
    # A data frame's index looks like a chain.
    is_an_index = not title and texts == [str(number) for number in range(len(texts))]
    if is_an_index or (is_a_flag and not is_announced):
        return []
    some = list(islice((cell for cell in cells if cell.text), _FIRST_LOOK))
    if not is_announced and 2 * sum(named_in(c.text, c.ids) is None for c in some) > len(some):
        return []
    named = [(cell, named_in(cell.text, cell.ids) if cell.text else []) for cell in cells]
    pairs = [(cell.task, name) for cell, names in named for name in names or []]
    lists, others = [names for _, names in named if names], sum(names is None for _, names in named)
    if is_announced or not pairs:
        return pairs
    if len(lists) < _NEARLY_ALL * (len(lists) + others) or all(
        task == name for task, name in pairs
    ):
        return []
    if not any(len(name) == 1 or name.replace(".", "").isdigit() for _, name in pairs):
        return pairs
    has_gaps = len(lists) + others < len(named)
    is_a_list = any(names[1:] for names in lists)
    return (
        pairs
        if (has_gaps and is_a_list) or (is_acyclic(pairs) and (has_gaps or not others))
        else []
    )


def says_precedences(title: str) -> bool:
    topics = ("after", "before", "order_word")
    is_worded = has_stem(title, "precedence") or any(has_word(title, topic) for topic in topics)
    return is_worded and not has_word(title, "count")


def is_acyclic(pairs: list[tuple[str, str]]) -> bool:
    graph: TopologicalSorter[str] = TopologicalSorter()
    for pair in pairs:
        graph.add(*pair)
    try:
        graph.prepare()
    except CycleError:
        return False
    return True


def orders_in_words(cells: list[Cell]) -> bool:
    """Whether half of the remarks are such as "after task 3"."""

    def orders(cell: Cell) -> bool:
        parts = re.findall(r"[^\s,;:()]+", cell.text[:200].rstrip("."))
        starts = [i + 1 for i, part in enumerate(parts) if has_word(part, "order_word")]
        rests = (parts[i + skip :] for i in starts for skip in (0, 1))
        # After 5 minutes is no task, so a number must end the remark or its list.
        return any(rest and named_in(" ".join(rest), cell.ids) for rest in rests)

    filled = list(islice((cell for cell in cells if plain(cell.text)), 5 * _FIRST_LOOK))
    return 2 * sum(map(orders, filled)) >= len(filled) > 0


def pair_columns(sheet: Sheet, ids: Ids) -> Iterator[tuple[str, list[tuple[str, str]]]]:
    """For each two columns that look like pairs of tasks: the second's title, and the pairs."""
    rows = sheet.rows[:_MOST_ROWS]
    named = [[named_in(c, ids) if c else [] for c in row.cells[:_MOST_COLUMNS]] for row in rows]
    first = next((i for i, row_names in enumerate(named) if sum(map(bool, row_names)) > 1), None)
    if first is None:
        return
    top = next((i for i in reversed(range(first)) if not any(named[i])), None)
    below = 0 if top is None else top + 1
    keys = {}
    for position in range(max(map(len, named))):
        filled = [
            (row, names[position])
            for row, names in zip(rows[below:], named[below:], strict=True)
            if row.cell(position)
        ]
        if sum(bool(names) for _, names in filled) >= _NEARLY_ALL * len(filled) > 0:
            keys[position] = [(row, names[0]) for row, names in filled if names]
    titles = {i: "" if top is None else rows[top].cell(i) for i in range(_MOST_COLUMNS)}
    for key, other in permutations(keys, 2):
        cells = [Cell(task, row.cell(other), ids) for row, task in keys[key]]
        if not has_word(titles[key], "remark") and (pairs := pairs_in(titles[other], cells)):
            yield titles[other], pairs
