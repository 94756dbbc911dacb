"""Routings whose machines, and perhaps times, stand in a table that links steps to resources."""

from collections import defaultdict

from albp_rllib.formats.tables.cells.references import loosely
from albp_rllib.formats.tables.cells.sheet import Row
from albp_rllib.formats.tables.exports.export import Export, ExportTable
from albp_rllib.formats.tables.exports.grids import overlap
from albp_rllib.formats.tables.headers.vocabulary import Column
from albp_rllib.formats.words import plain

_CARRIED = ("machine", "duration", "setup", "rate", "skill")


def join_machines(export: Export) -> None:
    if (links := export.tables.pop("links", None)) is None:
        return
    steps, pairs = export.routings, _shared_keys(export.routings, links)
    _require_single_loads(export, links)
    by_key: dict[tuple[str, ...], list[Row]] = defaultdict(list)
    for row in links.rows:
        by_key[tuple(loosely(row.cell(link_column.position)) for _, link_column in pairs)].append(
            row
        )
    # A step without a link gets a blank machine, which is a fault only if the step is used.
    joined = [
        (row, link)
        for row in steps.rows
        for link in by_key.get(tuple(loosely(row.cell(c.position)) for c, _ in pairs), [Row(0, [])])
    ]
    steps.rows = [row for row, _ in joined]
    for column in links.all(*_CARRIED):
        step_cells = steps.each(column.role)
        cells = (
            link.cell(column.position) or old
            for (_, link), old in zip(joined, step_cells, strict=True)
        )
        steps.put(column.role, cells, f"{column.title} in {links.grid.name}", column.unit)
    if len(joined) > len({row.number for row, _ in joined}):
        export.assumptions.append(f"a step's machines in {links.grid.name!r} are alternatives")
        # frePPLe needs all resources of an operation at once.
        if links.column("quantity") and plain(links.all("machine")[0].title) == "resource":
            _refuse_several_at_once(links, by_key)


def _shared_keys(steps: ExportTable, links: ExportTable) -> list[tuple[Column, Column]]:
    """The join keys: pairs of a column of the steps and one of the links."""
    pairs = [
        (a, b) for role in ("product", "job") for a in steps.all(role) for b in links.all(role)
    ]
    candidates = [
        (overlap({*map(loosely, steps.filled(a))}, {*map(loosely, links.filled(b))}), a, b)
        for b in links.all("operation", "step")
        for a in steps.all("operation") + steps.all("step", "name")
    ]
    return (
        [*pairs, max(candidates, key=lambda candidate: candidate[0])[1:]] if candidates else pairs
    )


def _require_single_loads(export: Export, links: ExportTable) -> None:
    for row in links.rows if links.column("quantity") else ():
        if export.number(links, row, "quantity") not in (None, 1):
            fault = "a step takes one machine; write 1, or leave the column out by --ignore"
            links.fault(row, links.column("quantity"), fault)


def _refuse_several_at_once(links: ExportTable, by_key: dict[tuple[str, ...], list[Row]]) -> None:
    quantity = links.all("quantity")[0]
    for rows in (rows for rows in by_key.values() if rows[1:]):
        fault = (
            f"the operation also needs the resource of row {rows[0].number}, and a step takes one "
            f"machine; keep the bottleneck's row, or if they are alternatives give --ignore "
            f"'links.{quantity.title}'"
        )
        links.fault(rows[1], links.column("machine"), fault)
