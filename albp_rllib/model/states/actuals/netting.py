"""Nets a line's components again, given what has begun, what is scrapped and what was counted.

Needs go down the bills of materials one product at a time. Shortages then come back up: a lot that
has begun cannot grow, so a task that it leaves short goes on with the units that it has parts for.
"""

from collections import defaultdict
from collections.abc import Mapping
from graphlib import TopologicalSorter
from typing import NamedTuple

from albp_rllib.model.errors import InputError
from albp_rllib.model.fields import MILLI
from albp_rllib.model.limits import MAX_NUMBER, MAX_TASKS
from albp_rllib.model.lines.line import Line
from albp_rllib.model.lines.lots import Lot, Lots, due_of, lots_of
from albp_rllib.model.lines.parts import Order
from albp_rllib.model.states.actuals.progress import Floor
from albp_rllib.model.states.actuals.stores import Claim, Store
from albp_rllib.model.states.actuals.task_ids import TaskIds
from albp_rllib.model.states.actuals.work import Demand, Work


class Netting(NamedTuple):
    work: list[Work]
    """Every lot and one-off task, each after the components that are made for it."""
    demands: list[Demand]
    plan: Lots
    """The line's own netting."""

    @property
    def lots(self) -> Lots:
        sources: dict[str, list[Lot]] = defaultdict(list)
        for work in self.work:
            for task in dict.fromkeys(demand.task for demand, _ in work.served):
                sources[task].append(work.lot)
        return Lots([work.lot for work in self.work if work.lot.prefix], dict(sources))


def net(line: Line, ids: TaskIds, floor: Floor, counts: Mapping[str, float]) -> Netting:
    plan, over = lots_of(line), _owners_left_behind(ids, floor)
    roots = [
        Work(lot, root, _owner(lot) in over).update(floor, {}) for root, lot in enumerate(ids.roots)
    ]
    if not ids.components:
        return Netting(roots, [], plan)
    parts_first = [n for n in TopologicalSorter(ids.bills).static_order() if n in ids.components]
    netter = _Netter(line, ids, floor, plan, roots)
    for name in reversed(parts_first):
        netter.serve(name, counts.get(name))
    netter.pass_shortages_up(parts_first)
    made = [work for name in parts_first for work in netter.makers[name] if work.lot.is_component]
    demands = [demand for name in parts_first for demand in netter.demands_for(name)]
    return Netting(sorted([*made, *roots], key=lambda work: work.root), demands, plan)


def _owner(lot: Lot) -> tuple[type, str]:
    return type(lot.owner), lot.owner.id


def _owners_left_behind(ids: TaskIds, floor: Floor) -> set[tuple[type, str]]:
    """The orders and one-off tasks that precede one which is reported."""
    after = {_owner(lot): lot.owner.after for lot in ids.roots}
    places = (ids.place(name) for name, report in floor.reports.items() if report.has_begun)
    # The components of a one-off task do not wait for its predecessors.
    begun = (
        ids.roots[p.root] for p in places if p and (ids.roots[p.root].prefix or not p.component)
    )
    waiting, earlier = [*{_owner(lot) for lot in begun}], set[tuple[type, str]]()
    while waiting:
        owner = waiting.pop()
        fresh = {(owner[0], name) for name in after[owner]} - earlier
        earlier |= fresh
        waiting += fresh
    return earlier


class _Netter:
    def __init__(
        self, line: Line, ids: TaskIds, floor: Floor, plan: Lots, roots: list[Work]
    ) -> None:
        self._ids, self._floor, self._plan, self._roots = ids, floor, plan, roots
        self._planned = {lot.prefix: lot.size for lot in plan.lots}
        self._turn = [(due_of(line, work.lot.owner), work.root) for work in roots]
        self._tasks = sum(len(work.steps) for work in roots)
        # A lot for stock that waits for an order could otherwise come to wait for itself.
        self._may_add_links = not any(order.for_stock and order.after for order in line.orders)
        self._begun: dict[str | None, set[int]] = defaultdict(set)
        for place in filter(None, map(ids.place, (*floor.reports, *floor.listed))):
            self._begun[place.component].add(place.root)
        self._wanted: dict[str, dict[int, list[Demand]]] = defaultdict(lambda: defaultdict(list))
        self.makers: dict[str, list[Work]] = defaultdict(list)
        """By component: its lots for stock, and then those that are made for one lot."""
        for work in sorted(roots, key=lambda work: self._turn[work.root]):
            owner, product = work.lot.owner, work.lot.product.id
            if isinstance(owner, Order) and owner.for_stock and product in ids.components:
                self.makers[product].append(work)
            else:
                self._ask(work)

    def demands_for(self, name: str) -> list[Demand]:
        return [demand for demands in self._wanted[name].values() for demand in demands]

    def serve(self, name: str, count: float | None) -> None:
        product, for_stock = self._ids.products[name], self.makers[name]
        store = Store(product, count, for_stock, self._floor, self._plan, self._may_add_links)
        in_turn = sorted({*self._wanted[name], *self._begun[name]}, key=self._turn.__getitem__)
        store.serve(claims := [self._claim(name, root) for root in in_turn])
        for work in (claim.work for claim in claims if claim.work):
            self._tasks += len(work.steps)
            if self._tasks > MAX_TASKS or work.lot.size > MAX_NUMBER:
                fault = f"so much of {name!r} is missing that the line becomes too large"
                raise InputError(f"{fault}; check its 'stock', or plan fewer orders", "state")
            self.makers[name].append(work)
        for work in self.makers[name]:
            self._ask(work)

    def pass_shortages_up(self, parts_first: list[str]) -> None:
        caps: dict[str, int] = {}
        for name in parts_first:
            for work in self.makers[name]:
                left = self._capped(work, caps).output * MILLI
                for demand, amount in work.served:
                    demand.missing += max(0, amount - left)
                    left = max(0, left - amount)
            for demand in (demand for demand in self.demands_for(name) if demand.missing):
                units = (demand.amount - demand.missing) // demand.per_unit
                caps[demand.task] = min(units, caps.get(demand.task, units))
        for work in self._roots:
            self._capped(work, caps)

    def _capped(self, work: Work, caps: dict[str, int]) -> Work:
        return work.update(self._floor, caps) if caps.keys() & work.steps.keys() else work

    def _ask(self, work: Work) -> None:
        for demand in work.demands(self._ids.components):
            self._wanted[demand.component][work.root].append(demand)

    def _claim(self, name: str, root: int) -> Claim:
        parent = self._ids.roots[root]
        prefix, product = f"{parent.component_prefix}{name}/", self._ids.products[name]
        lot = Lot(prefix, parent.owner, parent.number, product, self._planned.get(prefix, 0), True)
        return Claim(root, lot, self._wanted[name][root], root in self._begun[name])
