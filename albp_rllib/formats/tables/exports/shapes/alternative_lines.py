"""Rates by product and machine, without steps: any one of the machines can make the product."""

import re

from albp_rllib.formats.tables.exports.export import Doubt, Export


def settle_rows_without_steps(export: Export) -> None:
    table = export.routings
    if not table.all("product", "job"):
        return
    owners = table.each("product" if table.column("product") else "job")
    if (
        not table.column("rate")
        or table.all("step", "id", "duration")
        or not table.column("machine")
    ):
        return
    kinds = {
        re.sub(r"[-_ ]*\d+$|[-_ ]+[A-Z]$", "", cell).casefold() for cell in table.each("machine")
    }
    if len(kinds) == 1 or len(set(owners)) == len(owners):
        table.put("step", ["1"] * len(table.rows))
        if len(set(owners)) < len(owners):
            export.assumptions.append(
                "a product's machines are alternatives, as there are no steps"
            )
        return
    machine, owner = table.all("machine")[0], table.all("product", "job")[0]
    steps = table.option("step", machine) | table.option("machine", machine)
    either = table.option("step", owner) | table.option(owner.role, owner)
    fault = (
        f"a product's machines may be its steps or alternatives; if it visits each, give {steps}, "
        f"and if any one makes it, {either}"
    )
    answers = [("if a product visits each machine", steps), ("if any one makes it", either)]
    export.doubts.append(Doubt(table.about(machine) + fault, answers=answers))
