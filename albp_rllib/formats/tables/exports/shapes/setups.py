"""Changeovers for all machines at once, as a matrix, or for more than the orders need."""

from albp_rllib.formats.tables.cells.references import join_ids, loosely
from albp_rllib.formats.tables.exports.export import Export, ExportTable
from albp_rllib.formats.tables.exports.grids import names_listed


def settle_setups(export: Export) -> None:
    if (table := export.tables.get("setups")) is None:
        return
    # A family may be called A, which is also a word for To.
    families = {*map(loosely, table.each("from"))}
    named = [c for c in table.all("to", "time") if loosely(c.title) in families]
    table.leave_out(*(c.role for c in named), is_harmless=False)
    if not table.all("time", "to") and not table.keyed("to"):
        for position in table.without_role():
            column = table.read_as(position, "to")
            table.columns.append(column._replace(role="time", key=column.title))
    used = _machines(export.routings)
    if not table.column("station"):
        table.put("station", [join_ids(used.values())] * len(table.rows))
        export.assumptions.append("the set-ups hold on every machine, as they name none")
    elif "stations" not in export.tables:
        # Without a table of stations, a machine that no order needs is no station.
        listed = known_machines(export) - used.keys()
        table.keep(lambda row: loosely(table.cell(row, "station")) not in listed)


def known_machines(export: Export) -> set[str]:
    """The machines of all routings, including those that no order needs."""
    tables = filter(None, map(export.found.get, ("routings", "links")))
    keys = (t.grid.keys(c.position) for t in tables for c in t.understood if c.role == "machine")
    return set[str]().union(*keys)


def _machines(routings: ExportTable) -> dict[str, str]:
    """The routings' machines, by their normalised names."""
    cells = [
        *routings.cells("machine"),
        *(str(column.key) for column in routings.keyed("duration")),
    ]
    names = (name for cell in cells for name in names_listed(cell) if name and "," not in name)
    return {loosely(name): name for name in names}
