"""One small line, which the tests of the readers write in many forms."""

from albp_rllib import read_line

TIMES = [5, 9, 2, 8, 7]
ARCS = {(0, 1), (0, 2), (1, 3), (2, 3), (3, 4)}
NAMES = ["Cut tube", "Bend, then deburr", "Drill holes", "Weld frame", "Paint"]
NUMBERS = ["1", "2", "3", "4", "5"]


def before(task, ids=NUMBERS):
    return [ids[a] for a, b in sorted(ARCS) if b == task]


def following(task, ids=NUMBERS):
    return [ids[b] for a, b in sorted(ARCS) if a == task]


def csv(*rows):
    return "".join(",".join(f'"{c}"' if "," in str(c) else str(c) for c in r) + "\n" for r in rows)


def rows(header=("id", "time", "after"), ids=NUMBERS, join=" ".join):
    return [header, *([ids[j], TIMES[j], join(before(j, ids))] for j in range(5))]


def times_only(ids=NUMBERS):
    return [row[:2] for row in rows(ids=ids)]


def with_column(table, title, cells):
    return [[*row, cell] for row, cell in zip(table, [title, *cells], strict=True)]


def shape(path, **options):
    """The times, and the precedences by the tasks' places."""
    tasks = read_line(path, stations=2, **options).tasks
    place = {task.id: number for number, task in enumerate(tasks)}
    return [t.duration for t in tasks], {(place[a], place[t.id]) for t in tasks for a in t.after}


FRAME = TIMES, ARCS
