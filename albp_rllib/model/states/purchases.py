"""What a line must buy: the part of a consumable with a lead time that its supply lacks."""

from albp_rllib.model.fields import from_milli, to_milli
from albp_rllib.model.lines.expansion import ExpandedLine, ExpandedResource, expand
from albp_rllib.model.lines.line import Line
from albp_rllib.model.states.situation import Situation


def with_purchases(line: ExpandedLine, state: Situation) -> ExpandedLine:
    """The line in which each lead time has become a delivery of what is missing."""
    if all(resource.lead_time is None for resource in line.resources):
        return line
    return line._replace(
        resources=[_supplied(resource, line, state) for resource in line.resources]
    )


def as_if_ordered(line: Line, state: Situation, expanded: ExpandedLine | None = None) -> Line:
    """The line with its purchases as fixed deliveries, which later states no longer postpone.

    `expanded` is the line that goes with `state`, if that was settled from actuals.
    """
    if all(resource.lead_time is None for resource in line.resources):
        return line
    supplied = with_purchases(expanded or expand(line), state).resources
    resources = [
        resource
        if resource.lead_time is None
        else resource.model_copy(update={"deliveries": bought.deliveries})
        for resource, bought in zip(line.resources, supplied, strict=True)
    ]
    return line.model_copy(update={"resources": resources})


def _supplied(resource: ExpandedResource, line: ExpandedLine, state: Situation) -> ExpandedResource:
    """The resource with a purchase of what it lacks.

    What started tasks have taken beyond the supply so far counts as having arrived already.
    """
    if resource.lead_time is None:
        return resource
    needs = {t.id: to_milli(t.needs[resource.id]) for t in line.tasks if resource.id in t.needs}
    supply = [(0, resource.stock), *resource.deliveries]
    missing = max(0, sum(needs.values()) - sum(to_milli(amount) for _, amount in supply))
    taken = sum(needs.get(name, 0) for name in (*state.done, *state.running))
    so_far = sum(to_milli(amount) for time, amount in supply if time <= state.now)
    arrived, deliveries, purchase = min(missing, max(0, taken - so_far)), resource.deliveries, None
    if arrived:
        deliveries = [*deliveries, (0, from_milli(arrived))]
    if missing > arrived:
        arrival = from_milli(to_milli(state.now) + to_milli(resource.lead_time))
        purchase = arrival, from_milli(missing - arrived)
        deliveries = [*deliveries, purchase]
    return resource._replace(deliveries=sorted(deliveries), lead_time=None, purchase=purchase)
