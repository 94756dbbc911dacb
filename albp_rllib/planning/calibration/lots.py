"""Joins the rows of a history into lots: the work on one step of one lot, at one station."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from math import inf
from typing import NamedTuple

from albp_rllib.formats.tables.cells.references import loosely
from albp_rllib.formats.tables.states.history import Booking
from albp_rllib.model.keys import components_of
from albp_rllib.model.lines.line import Line, Product
from albp_rllib.model.lines.parts import is_made_in_one_lot
from albp_rllib.planning.calibration.hours import MOST_YEARS, PastHours
from albp_rllib.planning.calibration.omissions import Omissions
from albp_rllib.planning.calibration.steps import Step


class Lot(NamedTuple):
    step: Step
    station: str | None
    rows: list[Booking]
    size: int | None
    """The number of units, or None if neither the rows nor the line give it."""

    @property
    def places(self) -> list[str]:
        return [row.place for row in self.rows]


def pieces(row: Booking) -> int:
    return (row.good or 0) + row.scrap


def lots_of(
    line: Line, rows: Iterable[tuple[Step, Booking]], hours: PastHours, omissions: Omissions
) -> Iterator[Lot]:
    """Group rows into lots.

    Partial confirmations add up until the lot is full. A row without an order stands alone.
    """
    groups: dict[tuple[Step, str | None, str], list[Booking]] = defaultdict(list)
    for step, row in rows:
        if hours.is_plausible(row.start, row.end):
            groups[step, row.order, loosely(row.lot or "")].append(row)
        else:
            omissions.add(f"a date is over {MOST_YEARS} years from the line's start", [row.place])
    sizes = _Sizes(line)
    for (step, order, label), group in groups.items():
        kept = _without_repeats(group, omissions)
        kept.sort(key=lambda row: _sort_time(row, hours))
        full = sizes.full_lot(step, order, label)
        for station, at_station in _by_station(kept).items():
            for lot_rows in _cut(at_station, full) if order else ([row] for row in at_station):
                size = _size(lot_rows)
                stated = sizes.stated(step, order, label)
                yield Lot(step, station, lot_rows, stated if size is None else size)


def _sort_time(row: Booking, hours: PastHours) -> float:
    moment = row.end if row.start is None else row.start
    return inf if moment is None else hours.time(moment)


def _without_repeats(rows: list[Booking], omissions: Omissions) -> list[Booking]:
    """Drop repeated rows and reversed bookings.

    Exports overlap, show a row first as running and then as ended, and take bookings back.
    """
    kept: dict[object, Booking] = {}
    ended = {(row.station, row.start) for row in rows if row.end is not None}
    for row in rows:
        key = (row.station, row.start, row.end, row.good, row.scrap, row.crew)
        if key in kept or (row.end is None and (row.station, row.start) in ended):
            omissions.add("the row repeats another", [row.place])
        elif pieces(row) < 0 and (undone := _undone(row, kept)):
            omissions.add("the booking was taken back", [kept.pop(undone).place, row.place])
        else:
            kept[key] = row
    return [*kept.values()]


def _undone(reversal: Booking, kept: dict[object, Booking]) -> object:
    """The key of the row that a reversal takes back: one with its times, or else the latest."""
    keys = [key for key, row in reversed(kept.items()) if pieces(row) == -pieces(reversal)]
    return min(keys, key=lambda key: kept[key].start != reversal.start, default=None)


def _by_station(rows: list[Booking]) -> dict[str | None, list[Booking]]:
    """Group rows by station. A lot that moves takes its fixed time again, so each part is a lot."""
    named = {row.station for row in rows} - {None}
    only = named.pop() if len(named) == 1 else None
    groups = defaultdict(list)
    for row in rows:
        groups[row.station or only].append(row)
    return groups


def _cut(rows: list[Booking], full: float) -> Iterator[list[Booking]]:
    if any(pieces(row) < 0 for row in rows):
        full = inf  # A correction belongs to the rows before it.
    first, count = 0, 0
    for last, row in enumerate(rows, 1):
        count += pieces(row)
        if count >= full or (full == 1 and row.good is None) or last == len(rows):
            yield rows[first:last]
            first, count = last, 0


def _size(rows: list[Booking]) -> int | None:
    """The units in a lot. A last row without any count stands for all that was left."""
    if any(row.good is not None for row in rows) and (rows[-1].good is not None or rows[-1].scrap):
        return sum(map(pieces, rows))
    return max((row.units_in for row in rows if row.units_in), default=None)


class _Sizes:
    """What the line says of lot sizes. Past orders are taken to be split as today's are."""

    def __init__(self, line: Line) -> None:
        self._orders = {order.id: order for order in line.orders}
        self._usual = {product.id: _usual_lot(line, product) for product in line.products}
        self._usual |= dict.fromkeys(components_of(line), inf)

    def full_lot(self, step: Step, order: str | None, label: str) -> float:
        if step.product is None:
            return 1
        if label:
            return inf
        known = self._orders.get(order or "")
        return known.lot if known and known.product == step.product else self._usual[step.product]

    def stated(self, step: Step, order: str | None, label: str) -> int | None:
        """The size of a lot whose rows have no counts."""
        known = self._orders.get(order or "")
        if known and known.product == step.product:
            number = int(label) if label.isdecimal() and len(label) < 10 else 1
            left = known.quantity - (number - 1) * known.lot
            return min(known.lot, left) if left > 0 else None
        is_one_unit = step.product is None or (label and self._usual[step.product] == 1)
        return 1 if is_one_unit else None


def _usual_lot(line: Line, product: Product) -> float:
    orders = [order for order in line.orders if order.product == product.id]
    if product.lot:
        return product.lot
    if all(order.lot == 1 for order in orders) and not is_made_in_one_lot(product):
        return 1
    return max((order.lot for order in orders if order.lots > 1), default=inf)
