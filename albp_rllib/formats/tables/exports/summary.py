"""What was understood of an export, in a line for each table."""

from collections.abc import Iterator

from albp_rllib.formats.tables.exports.export import ExportTable
from albp_rllib.formats.tables.exports.parts.draft import Draft
from albp_rllib.formats.tables.sheets.understanding import counted, some_titles
from albp_rllib.model.dates import date_text
from albp_rllib.model.errors import listing

_MOST_TITLES = 8


def summary(draft: Draft) -> str:
    export = draft.export
    lines = [_headline(draft), *(_table(role, table) for role, table in export.found.items())]
    lines += (
        f"{role}: {grid.sheet.label}, read as in our own layout"
        for role, grid in export.own_layout.items()
    )
    if left_out := [grid.name for grid in export.others]:
        lines.append(f"without a role: {listing(left_out)}")
    lines += (
        f"assumed: {assumption}" for assumption in (*export.assumptions, *_line_assumptions(draft))
    )
    return "\n  ".join(lines)


def _headline(draft: Draft) -> str:
    document, book = draft.document, draft.book
    people = sum("skills" in resource for resource in document.get("resources", []))
    counts = {
        "order": len(document.get("orders", [])),
        "product": len(document.get("products", [])),
        "step": len(list(draft.tasks())),
        "station": len(document.get("stations", [])),
        "operator": people,
        "material": len(document.get("resources", [])) - people,
    }
    unit = book.quantities.found_unit
    clock = f"times in {unit}" if unit else "times without a unit"
    clock += f" from {date_text(book.start).replace('T', ' ')}" if book.start else ""
    return f"read {', '.join(counted(n, thing) for thing, n in counts.items() if n)}; {clock}"


def _table(role: str, table: ExportTable) -> str:
    titles: dict[str, list[str]] = {}
    for column in table.file_columns():
        titles.setdefault(column.role, []).append(column.title)
    parts = [
        ", ".join(f"{column_role} = {some_titles(names)}" for column_role, names in titles.items())
    ]
    if unread := [table.grid.titles[position][:40] for position in table.without_role()]:
        parts.append(f"not planned with: {listing(unread, _MOST_TITLES)}")
    total, used = len(table.grid.rows), len({row.number for row in table.rows} - {0})
    rows = (
        counted(used, "row")
        if used == total or table.grid.is_made
        else f"{used:,} of {counted(total, 'row')}"
    )
    place = table.sheet.label or table.grid.name
    return f"{role}: {place}, {rows}: {'; '.join(parts)}"


def _line_assumptions(draft: Draft) -> Iterator[str]:
    document, orders = draft.document, draft.export.tables.get("orders")
    in_ones = {
        entry["id"]
        for entry in document.get("products", [])
        if not entry.get("lot")
        and not any(t.get("fixed") or t.get("transfer") for t in entry["tasks"])
    }
    single = [o for o in document.get("orders", []) if o["product"] in in_ones and not o.get("lot")]
    if orders and any(order.get("quantity", 1) > 1 for order in single):
        yield (
            f"without a set-up time or a lot size, pieces move singly in "
            f"{counted(len(single), 'order')}"
            f"; {orders.option('lot', orders.all('quantity')[0])} makes each one lot"
        )
    by_piece, by_lot = set[str](), set[str]()
    for product, task, _ in draft.tasks():
        if product and isinstance(times := task.get("duration"), dict):
            (by_lot if task.get("fixed") and not any(times.values()) else by_piece).update(times)
    ovens = (
        by_lot
        - by_piece
        - {station["id"] for station in document.get("stations", []) if station.get("batch")}
    )
    if ovens:
        yield (
            f"there is one lot at a time on {listing(sorted(ovens), 4)}; for loads of "
            "several, give the stations a column 'batch size' and the steps a 'family'"
        )
