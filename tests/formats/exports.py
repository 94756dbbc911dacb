"""Exports as folders of CSV files."""

from pathlib import Path

from albp_rllib import read_line
from albp_rllib.formats.notices import collecting_warnings

VALVES = Path(__file__).parents[2] / "docs/examples/valves"
START = "2027-03-01T06:00"
AS_MEANT = {"start": START, "column": {"orders.rank": "Priority"}}
ROUTING = "Item,Step,Machine,Setup (min),Run (min)\nA,10,Saw,5,2\nA,20,Mill,0,3\n"
ORDERS = "Order,Item,Qty\nS1,A,10\n"


def folder(parent, name="export", **tables):
    (path := parent / name).mkdir(exist_ok=True)
    for table, text in tables.items():
        (path / f"{table}.csv").write_text(text, encoding="utf-8")
    return path


def valves(parent, name="valves", **replaced):
    """A copy of the manual's export, with these tables in place of its own."""
    tables = {file.stem: file.read_text() for file in VALVES.glob("*.csv")}
    return folder(parent, name, **tables | {k.replace("_", "-"): v for k, v in replaced.items()})


def read(path, **options):
    """The line's document without its name, and the warnings."""
    with collecting_warnings() as warnings:
        line = read_line(path, **options)
    return line.model_copy(update={"name": "line"}), "\n".join(warnings)


def steps(line, product=None):
    """Each task's time per lot and its times by machine."""
    tasks = next(p.tasks for p in line.products if p.id == product) if product else line.tasks
    return [(task.fixed, task.duration) for task in tasks]
