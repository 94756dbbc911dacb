"""Routings and bills of materials that go by a number of their own, which the items name."""

from collections import defaultdict
from collections.abc import Iterable

from albp_rllib.formats.tables.cells.references import loosely
from albp_rllib.formats.tables.exports.export import Export, ExportTable


def key_by_item(export: Export) -> None:
    for name, number, item in (("routings", "routing", "product"), ("bom", "bom", "parent")):
        if (table := export.tables.get(name)) is None or not table.column(number):
            continue
        if table.all(item, "job"):
            continue
        users = [
            pair
            for role, key in (("items", "id"), ("orders", "product"))
            if (referrer := export.tables.get(role)) and referrer.column(number)
            for pair in zip(referrer.each(number), referrer.each(key), strict=True)
        ]
        table.rename(number, item)
        if users:
            repeat_for(table, item, users)


def repeat_for(table: ExportTable, role: str, users: Iterable[tuple[str, str]]) -> None:
    """Copy the rows with a key once for each item that uses it. Other rows stay as they are."""
    by_key: dict[str, dict[str, None]] = defaultdict(dict)
    for key, user in users:
        by_key[loosely(key)][user] = None
    cells = zip(table.rows, table.each(role), strict=True)
    copies = [(row, user) for row, cell in cells for user in by_key.get(loosely(cell), [cell])]
    table.rows = [row for row, _ in copies]
    table.put(role, [user for _, user in copies])
