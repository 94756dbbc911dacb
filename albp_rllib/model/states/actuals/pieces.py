"""Accounts for the pieces: which were scrapped, which are open, and which an order now lacks."""

from collections import defaultdict
from collections.abc import Iterator

from albp_rllib.model.errors import listing
from albp_rllib.model.fields import from_milli
from albp_rllib.model.lines.parts import Order
from albp_rllib.model.states.actuals.netting import Netting
from albp_rllib.model.states.actuals.notes import Notes
from albp_rllib.model.states.actuals.progress import Step
from albp_rllib.model.states.actuals.work import Demand, Work

_MOST_CAUSES = 6


def shortfalls(netting: Netting) -> Iterator[str]:
    """One note for each order that will not reach its quantity. The list is never shortened."""
    lots: dict[str, list[Work]] = defaultdict(list)
    for work in (work for work in netting.work if not work.lot.is_component):
        if work.lot.prefix:
            lots[work.lot.owner.id].append(work)
        elif not work.output:
            yield (
                f"task {work.lot.owner.id!r} is scrapped or lacks its components, and is not "
                "planned; add it again under another id if it is still wanted"
            )
    short: dict[str, list[Demand]] = defaultdict(list)
    for demand in (demand for demand in netting.demands if demand.missing):
        short[demand.task].append(demand)
    for works in lots.values():
        order, made = works[0].lot.owner, sum(work.output for work in works)
        if isinstance(order, Order) and made < order.quantity:
            steps = (
                pair for work in works if work.output < work.lot.size for pair in work.steps.items()
            )
            causes = [cause for name, step in steps for cause in _losses(name, step, short[name])]
            rest = [f"{len(causes) - _MOST_CAUSES} more losses"] * (len(causes) > _MOST_CAUSES)
            yield (
                f"order {order.id!r} will yield {made} of its {order.quantity} units: "
                f"{', '.join([*causes[:_MOST_CAUSES], *rest])}; add an order for "
                f"{order.quantity - made} of {order.product!r}, or deliver it short"
            )
    for work in (work for work in netting.work if work.lot.is_component):
        if work.output < work.lot.size:
            yield _short_component(work, short)


def _losses(name: str, step: Step, short: list[Demand]) -> Iterator[str]:
    if (stayed := step.arrived - step.units - step.unreported) > 0:
        lacks = " and ".join(
            f"{from_milli(need.amount - need.missing)} of the {from_milli(need.amount)} "
            f"{need.component!r}"
            for need in short
        )
        why = f", which has only {lacks} that it needs" if short else ""
        yield f"{stayed} held back before {name!r}{why}"
    if step.scrap:
        yield f"{step.scrap} scrapped at {name!r}"
    if step.unreported:
        yield f"{step.unreported} not reported at {name!r} when the lot moved on"


def _short_component(work: Work, short: dict[str, list[Demand]]) -> str:
    lot, name = work.lot, work.lot.product.id
    causes = [c for task, step in work.steps.items() for c in _losses(task, step, short[task])]
    fault = (
        f"the lot of {name!r} for {lot.owner.id!r} will yield {work.output} of its {lot.size} "
        f"units: {', '.join(causes[:_MOST_CAUSES])}"
    )
    prefix = lot.prefix.removesuffix(f"{name}/")
    users = (
        needs for task, needs in short.items() if task.startswith(prefix) or task == lot.owner.id
    )
    if missing := sum(
        demand.missing for needs in users for demand in needs if demand.component == name
    ):
        fix = "give a 'stock' count if there are more, or add an order for them with 'for_stock'"
        return f"{fault}; {from_milli(missing)} are missing, so {fix}"
    return f"{fault}; what it was made for is covered all the same"


def note_counts(netting: Netting, listed: set[str], notes: Notes) -> None:
    """Note rows whose pieces do not add up, and steps that are done without an end."""
    implied = []
    for work in netting.work:
        for name, step in work.steps.items():
            if step.report:
                _note_count(name, step, work, name in listed, notes)
            elif step.is_implied:
                implied.append(name)
    if implied:
        fault = f"later work is reported, so {listing(implied, 5)} is taken to be done"
        notes.add("unreported tasks", f"{fault}, without scrap")


def _note_count(name: str, step: Step, work: Work, is_listed: bool, notes: Notes) -> None:
    report, owner = step.report, work.lot.owner
    assert report is not None
    went_in = step.arrived if report.units_in is None else report.units_in
    if report.pieces > went_in:
        fix = "check its rows, or whether the order's quantity has changed"
        if isinstance(owner, Order) and owner.lots > 1 and report.pieces > work.lot.size:
            fix = f"order {owner.id!r} has {owner.lots} lots, so give each row its 'lot'"
        notes.add(
            "counts that are too high",
            f"task {name!r} reports {report.good or 0} good and {report.scrap} scrapped, and only "
            f"{went_in} went in, so it goes on with {step.output}; {fix}",
        )
    elif step.is_implied and report.is_open:
        notes.add(
            "tasks without an end",
            f"task {name!r} is still reported as running, and later work has begun, so it is "
            f"taken to be done with {step.output} good units; report its end",
        )
    elif step.is_implied and report.is_counted and not step.unreported:
        notes.add(
            "tasks with missing rows",
            f"task {name!r} reports only {report.good or 0} good units, and later work has more, "
            f"so it is taken to be done with {step.output}; report the rest",
        )
    elif step.status == "waiting" and report.is_counted and not is_listed:
        notes.add(
            "partly done tasks",
            f"task {name!r} stopped after {report.pieces} of its {step.units} units, so the other "
            f"{step.left} are planned; if they are lost, report them as scrap",
        )


def note_parts_from_stock(netting: Netting, counted: set[str], notes: Notes) -> None:
    made = {work.lot.prefix for work in netting.work}
    for demand in netting.demands:
        if demand.step.is_reported and demand.component not in counted:
            planned = netting.plan.sources.get(demand.task, ())
            lots = (lot for lot in planned if lot.is_component and lot.prefix not in made)
            if any(lot.product.id == demand.component for lot in lots):
                notes.add(
                    "parts from stock",
                    f"task {demand.task!r} has begun and no lot of {demand.component!r} is "
                    "reported for it, so it took those from stock; if that is wrong, give a "
                    "'stock' count",
                )
