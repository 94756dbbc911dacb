"""Lets those steps pause that are too long for any shift, as an export does not say which may."""

from pydantic import ValidationError

from albp_rllib.formats.tables.exports.parts.draft import Draft
from albp_rllib.model.errors import listing
from albp_rllib.model.lines.faults.hours import too_long_for_a_shift
from albp_rllib.model.lines.faults.orders import circles, largest_lots, order_size_faults
from albp_rllib.model.lines.faults.plant import date_faults
from albp_rllib.model.lines.fields import LineFields
from albp_rllib.model.lines.lots import lots_of


def add_pauses(draft: Draft) -> None:
    if not draft.document.get("calendars") or draft.export.routings.column("pausable"):
        return
    try:
        line = LineFields.model_validate(draft.document)
    except ValidationError:
        return  # The line's own validation reports this, and the next faults too.
    if any((*order_size_faults(line), *circles(line), *date_faults(line))):
        return
    too_long = {
        id(long_task) for long_task in too_long_for_a_shift(line, largest_lots(line, lots_of(line)))
    }
    tasks = [*(task for product in line.products for task in product.tasks), *line.tasks]
    names = []
    for task, (product, item, _) in zip(tasks, draft.tasks(), strict=True):
        if id(task) in too_long:
            item["pausable"] = True
            names.append(f"{product}/{task.id}" if product else task.id)
    if names:
        draft.export.assumptions.append(
            f"{listing(names, 4)} may pause between shifts, as a lot fits none; other steps may "
            "not, unless a column 'pausable' says so"
        )
