"""A bill of materials in which a level, and no column of parents, says what goes into what."""

from albp_rllib.formats.tables.exports.export import Export


def find_parents(export: Export) -> None:
    if (bom := export.tables.get("bom")) is None:
        return
    if not bom.column("component"):
        bom.reread("parent", "component")
    if bom.all("parent", "bom") or not bom.column("level"):
        bom.leave_out("level")
        return
    above: list[tuple[int, str, int]] = []
    parents, first_listed = [], dict[str, int]()
    for row in bom.rows:
        level, name = _depth(bom.cell(row, "level")), bom.cell(row, "component")
        above = [ancestor for ancestor in above if ancestor[0] < level]
        # An assembly is listed with its parts under every product that has it.
        _, parent, number = above[-1] if above else (0, "", 0)
        parents.append(parent if first_listed.setdefault(parent, number) == number else "")
        above.append((level, name, row.number))
    bom.put("parent", parents)
    bom.keep(lambda row: bom.cell(row, "parent"))


def _depth(cell: str) -> int:
    """The depth of a level such as 2, ..2 or 1.3.2."""
    parts = cell.strip(". ").removesuffix(".0").split(".")
    return len(parts) if parts[1:] else int(parts[0][:9]) if parts[0].isdecimal() else 0
