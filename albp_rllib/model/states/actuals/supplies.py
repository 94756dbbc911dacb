"""The stock of each resource, such that a plain state leaves what is on hand now."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from math import inf

from albp_rllib.model.errors import listing
from albp_rllib.model.fields import from_milli, to_milli
from albp_rllib.model.lines.expansion import ExpandedLine, ExpandedResource, ExpandedTask
from albp_rllib.model.states.actuals.notes import Notes
from albp_rllib.model.states.situation import Situation


def with_counted_tools(
    line: ExpandedLine, counts: Mapping[str, float], notes: Notes
) -> ExpandedLine:
    for tool in line.resources:
        if tool.kind == "reusable" and not tool.staffing and counts.get(tool.id, inf) < tool.stock:
            fault = f"stock: only {counts[tool.id]} of the {tool.stock} {tool.id!r} are there"
            notes.add(
                "missing tools", f"{fault}, for the whole plan; work that needs more cannot run"
            )
    resources = [
        resource._replace(stock=counts[resource.id])
        if resource.kind == "reusable" and resource.id in counts and not resource.staffing
        else resource
        for resource in line.resources
    ]
    return line._replace(resources=resources)


def note_idle_counts(
    line: ExpandedLine, components: Collection[str], counts: Mapping[str, float], notes: Notes
) -> None:
    staffed = [
        resource.id for resource in line.resources if resource.staffing and resource.id in counts
    ]
    known = {*components, *(resource.id for resource in line.resources)}
    if staffed:
        fault = f"stock: {listing(staffed)} goes by its 'staffing', so the count is not used"
        notes.add("unused counts", f"{fault}; change the staffing in the line")
    if idle := [name for name in counts if name not in known]:
        notes.add(
            "unused counts",
            f"stock: {listing(idle)} is neither a resource nor a component, so the count is not "
            "used; check the id, or lower the order if finished goods are to serve it",
        )


def with_consumables(
    line: ExpandedLine,
    state: Situation,
    counts: Mapping[str, float],
    issued: Counter[str],
    reported: Collection[str],
    notes: Notes,
) -> ExpandedLine:
    """Adjust each consumable's stock and purchases to the counts and the work so far.

    `issued` has the thousandths that waiting tasks took, and `reported` the tasks with rows.
    """
    begun = {*state.done, *state.running}
    taken = _needs(task for task in line.tasks if task.id in begun)
    wanted = _needs(task for task in line.tasks if task.id not in begun)
    by_actuals = _needs(task for task in line.tasks if task.id in reported) + issued

    def settled(resource: ExpandedResource) -> ExpandedResource:
        coming = [(time, amount) for time, amount in resource.deliveries if time > state.now]
        stock = to_milli(resource.stock) - issued[resource.id]
        delivered = sum(
            to_milli(amount) for time, amount in resource.deliveries if time <= state.now
        )
        on_hand = stock + delivered - taken[resource.id]
        to_come = sum(to_milli(amount) for _, amount in coming)
        # Purchases explain a stock below 0, unless the deliveries to come leave nothing to buy.
        was_bought = resource.lead_time is not None and wanted[resource.id] >= to_come
        if resource.id in counts:
            on_hand, resource = to_milli(counts[resource.id]), resource._replace(deliveries=coming)
            stock = on_hand + taken[resource.id]
        elif on_hand < 0 and not was_bought and by_actuals[resource.id]:
            notes.add(
                "overdrawn stocks",
                f"the work so far took {from_milli(taken[resource.id] + issued[resource.id])} of "
                f"{resource.id!r}, which is {from_milli(-on_hand)} more than its stock and "
                "deliveries, so none is taken to be left; give a 'stock' count, or correct the "
                "time of a delivery",
            )
            stock, on_hand = stock - on_hand, 0
        missing = wanted[resource.id] - on_hand - to_come
        if missing > 0 and resource.lead_time is None:
            notes.add(
                "shortages",
                f"the open work needs {from_milli(missing)} more of {resource.id!r} than is on "
                "hand or due, and is planned as if that were bought in time; see the purchases, "
                "and add a delivery or a 'lead_time'",
            )
            resource = resource._replace(lead_time=0)
        return resource._replace(stock=from_milli(stock))

    resources = [
        settled(resource) if resource.kind == "consumable" else resource
        for resource in line.resources
    ]
    is_bought = any(resource.lead_time is not None for resource in resources)
    keys = line.keys | {"resource.lead_time"} if is_bought else line.keys
    return line._replace(resources=resources, keys=keys)


def _needs(tasks: Iterable[ExpandedTask]) -> Counter[str]:
    total = Counter[str]()
    for task in tasks:
        for name, need in task.needs.items():
            total[name] += to_milli(need)
    return total
