"""Shares one component out among the tasks that need it, once work has begun."""

from collections import deque
from collections.abc import Container, Iterable
from dataclasses import dataclass
from typing import NamedTuple

from albp_rllib.model.fields import MILLI, to_milli
from albp_rllib.model.lines.lots import Lot, Lots
from albp_rllib.model.lines.parts import Product
from albp_rllib.model.states.actuals.progress import Floor
from albp_rllib.model.states.actuals.work import Demand, Work


@dataclass
class Claim:
    """What one ordered lot needs of the component, itself and through its other components."""

    root: int
    lot: Lot
    """The lot that would be made for it, with the size that the line's own netting gives it."""
    demands: list[Demand]
    is_begun: bool
    work: Work | None = None

    @property
    def missing_units(self) -> int:
        return -(-sum(demand.missing for demand in self.demands) // MILLI)


class _Supply(NamedTuple):
    work: Work | None
    amount: int


class Store:
    def __init__(
        self,
        product: Product,
        count: float | None,
        for_stock: list[Work],
        floor: Floor,
        plan: Lots,
        may_add_links: bool,
    ) -> None:
        """Set up the supplies of one component.

        `plan` is the line's own netting. A count includes the lots that are finished.

        Without `may_add_links`, a task waits only for the lots for stock that `plan` names.
        """
        self._floor, self._plan, self._is_counted = floor, plan, count is not None
        self._count = to_milli(count or 0)
        supplies = [_Supply(work, work.output * MILLI) for work in for_stock]
        self._shelf = deque([_Supply(None, to_milli(product.stock if count is None else count))])
        if count is None:
            self._shelf += (
                supply for supply in supplies if supply.work and supply.work.is_finished
            )
        self._coming = deque(
            supply for supply in supplies if supply.work and not supply.work.is_finished
        )
        self._may_add_links = may_add_links

    def serve(self, claims: list[Claim]) -> None:
        """Allocate the supplies: first to work that has begun, then to the claims in order."""
        for claim in (claim for claim in claims if claim.is_begun):
            if (size := self._known_size(claim)) is not None:
                self._make(claim, size)
        fixed = [claim for claim in claims if claim.work]
        for claim in (claim for claim in claims if claim.work or not claim.is_begun):
            self._draw(claim, (demand for demand in claim.demands if demand.step.has_materials))
        for claim in fixed:
            self._draw(claim, claim.demands)
        for claim in (claim for claim in claims if not claim.work):
            if claim.is_begun:
                self._make(claim, self._likely_size(claim))
            self._draw(claim, claim.demands)
            if claim.missing_units and not claim.work:
                self._make(claim, claim.missing_units)

    def _known_size(self, claim: Claim) -> int | None:
        """The lot size that the rows state, or show once the lot has passed a step; else None."""
        trial = self._trial(claim)
        first = (step.report for step in trial.steps.values() if not step.task.after)
        if stated := [
            report.units_in for report in first if report and report.units_in is not None
        ]:
            return max(1, *stated)
        left_behind = (step.report for step in trial.steps.values() if step.is_implied)
        is_known = any(report and report.is_counted for report in left_behind)
        if is_known:
            return self._shown_size(claim, trial)
        return self._likely_size(claim) if self._may_be_in_the_count(trial) else None

    def _may_be_in_the_count(self, trial: Work) -> bool:
        """Whether the lot may be part of the stock count.

        Such a lot is reserved for its parent before any other draws on the count.
        """
        reports = (trial.steps[name].report for name in trial.lot.last_tasks)
        return self._is_counted and all(r and r.has_begun and not r.is_open for r in reports)

    def _likely_size(self, claim: Claim) -> int:
        """The lot size that the rows have counted if that is enough, and else netting's."""
        trial = self._trial(claim)
        shown, there = self._shown_size(claim, trial), [*self._shelf, *self._coming]
        wanted = [d for d in claim.demands if not (self._is_counted and d.step.has_materials)]
        lacking = sum(demand.missing for demand in wanted) - sum(supply.amount for supply in there)
        missing = max(0, -(-lacking // MILLI))
        has_count = any(step.report and step.report.is_counted for step in trial.steps.values())
        if has_count and (not missing if self._may_be_in_the_count(trial) else shown >= missing):
            return shown
        # A count must not shrink a lot that is under way.
        planned = max(missing, claim.lot.size * self._is_counted)
        return max(shown, planned or claim.lot.size or claim.missing_units, 1)

    def _trial(self, claim: Claim) -> Work:
        """The lot's progress if it were larger than any report."""
        reports = (
            self._floor.reports.get(claim.lot.prefix + t.id) for t in claim.lot.product.tasks
        )
        size = 1 + max(claim.lot.size, sum(report.pieces for report in reports if report))
        lot = claim.lot._replace(size=size)
        return Work(lot, claim.root, self._is_over(claim)).update(self._floor, {})

    def _shown_size(self, claim: Claim, trial: Work) -> int:
        """The most pieces that a step reports, with the scrap before it."""
        scrapped, shown = dict[str, int](), 0
        for step in trial.steps.values():
            before = max((scrapped[name] for name in step.task.after), default=0)
            scrapped[step.task.id] = before + (step.report.scrap if step.report else 0)
            shown = max(shown, before + (step.report.pieces if step.report else 0))
        most = max(claim.lot.size, -(-sum(demand.amount for demand in claim.demands) // MILLI))
        return min(shown, most or shown)

    def _is_over(self, claim: Claim) -> bool:
        reported = [demand for demand in claim.demands if demand.step.is_reported]
        if not claim.is_begun:
            return any(demand.missing for demand in reported)
        is_all = bool(reported) and len(reported) == len(claim.demands)
        return is_all or any(claim.lot.prefix in self._planned_for(d) for d in reported)

    def _planned_for(self, demand: Demand) -> Container[str]:
        return [lot.prefix for lot in self._plan.sources.get(demand.task, ())]

    def _make(self, claim: Claim, size: int) -> None:
        work = Work(claim.lot._replace(size=size), claim.root, self._is_over(claim))
        claim.work, left = work.update(self._floor, {}), work.output * MILLI
        lost, is_on_shelf = size * MILLI - left, work.is_finished
        for demand in sorted(claim.demands, key=lambda d: not d.step.has_materials):
            has_them = demand.step.has_materials
            if has_them and claim.is_begun and not is_on_shelf:
                continue
            amount = min(left, demand.missing)
            if self._is_counted and is_on_shelf and not has_them:
                amount = min(amount, self._shelf[0].amount)
                self._shelf[0] = _Supply(None, self._shelf[0].amount - amount)
            left, demand.missing = left - amount, demand.missing - amount
            work.served += [(demand, amount)] * (amount > 0)
            if self._is_counted and has_them:
                # Nothing says what else it took. It lacks what its own lot has lost, unless the
                # count shows that there were enough to make up for that.
                demand.missing = min(demand.missing, lost) if lost > self._count else 0
        if is_on_shelf and left and not self._is_counted:
            self._shelf.append(_Supply(None, left))

    def _draw(self, claim: Claim, demands: Iterable[Demand]) -> None:
        for demand in demands:
            if self._is_counted and demand.step.has_materials:
                if claim.work is None or not claim.work.is_finished:
                    demand.missing = 0
                continue
            for supplies in (self._shelf, self._coming):
                for place, (work, there) in enumerate([*supplies] if demand.missing else ()):
                    amount = min(there, demand.missing)
                    if amount and (supplies is self._shelf or self._may_await(claim, demand, work)):
                        supplies[place] = _Supply(work, there - amount)
                        demand.missing -= amount
                        self._hand_over(work, demand, amount)

    def _may_await(self, claim: Claim, demand: Demand, work: Work | None) -> bool:
        """Whether the demand may draw on this unfinished lot for stock.

        A lot that makes up for scrap is not done merely because its user has begun.
        """
        assert work is not None
        if demand.step.has_materials and claim.is_begun and not work.has_begun:
            return False
        return self._may_add_links or work.lot.prefix in self._planned_for(demand)

    def _hand_over(self, work: Work | None, demand: Demand, amount: int) -> None:
        if work is not None:
            work.served.append((demand, amount))
            if demand.step.is_reported and not work.is_finished:
                work.is_over = True
                work.update(self._floor, {})
