"""From a line and its history to the estimates and the calibrated copy."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from albp_rllib.model.errors import InputError, listing
from albp_rllib.model.lines.line import Line
from albp_rllib.model.lines.parts import is_made_in_one_lot
from albp_rllib.planning.calibration.breakdowns import LEAST_REPAIRS, Downtime
from albp_rllib.planning.calibration.copying import with_times, with_uncertainty
from albp_rllib.planning.calibration.fitting import LEAST_LOTS, Fit, fitted
from albp_rllib.planning.calibration.hours import PastHours
from albp_rllib.planning.calibration.lots import lots_of
from albp_rllib.planning.calibration.omissions import Omissions
from albp_rllib.planning.calibration.results import Calibration, Estimate, StationEstimate
from albp_rllib.planning.calibration.sources import File, Sources, history_of
from albp_rllib.planning.calibration.step_times import (
    LEAST_LOTS_FOR_VARIATION,
    WIDEST_INTERVAL,
    StepTimes,
    step_times,
    variation_estimate,
    with_times_written,
)
from albp_rllib.planning.calibration.steps import Step, tasks_by_step, with_steps
from albp_rllib.planning.calibration.timing import Timed, Timer

_SURPRISING_FACTOR = 3


def calibrate(
    line: Line, actuals: Sources, *, down: File | Sequence[File] | None = None
) -> Calibration:
    """Estimate each step's time and variation, and each station's breakdowns, from the past.

    Args:
        line: The line to calibrate. Its calendars must hold for the past too.
        actuals: A table of actuals, a folder of them, a state with `actuals`, or a list of those.
            A row needs a start and an end, and either its product or an order that the line has.
        down: A table of past outages with the columns station, from and until, or a list of them.
            A workbook of actuals may have it as a sheet `down`. Without one, the stations keep
            their `breakdowns`.

    Returns:
        The estimates with their 95% intervals, and as `line` a valid copy that has those with
        enough data.

    Raises:
        InputError: A table cannot be read, or none of its rows can be used.
    """
    history, hours, omissions = history_of(actuals, down, line), PastHours(line), Omissions()
    downtime = Downtime(history.bookings, history.outages or (), hours, omissions)
    lots = lots_of(line, with_steps(line, history.bookings, omissions), hours, omissions)
    fits = _fits(line, Timer(line, hours, downtime.down, omissions).timed(lots), omissions)
    stations = [] if history.outages is None else [*downtime.estimates()]
    if not (fits or stations):
        faults = [f"{omission.rows[0]}: {omission.reason}" for omission in omissions.listed()]
        fix = "give rows with a product, a step, a station, a start, an end and good pieces"
        raise InputError([*faults, f"no row of the actuals can be timed; {fix}"])
    tasks = tasks_by_step(line)
    steps = {
        step: step_times(line, step, tasks[step], step_fits) for step, step_fits in fits.items()
    }
    pooled = variation_estimate([fit for step_fits in fits.values() for fit in step_fits])
    copy, refused = with_times(
        line, {step: result.times for step, result in steps.items() if result.times}
    )
    variations = {
        s: v for s, result in steps.items() if (v := _written(result.variation)) is not None
    }
    estimates = [
        with_times_written(estimate, False) if step in refused else estimate
        for step, result in steps.items()
        for estimate in result.estimates
    ]
    notes = [
        *(
            f"{str(s)!r} keeps its time, as the line would be invalid: {f}"
            for s, f in refused.items()
        ),
        *_notes_on_steps(line, steps, pooled),
        *_notes_on_stations(history.outages is not None, stations, downtime, hours),
    ]
    copy = with_uncertainty(copy, _written(pooled), variations, stations)
    rows = len(history.bookings)
    return Calibration(copy, rows, estimates, pooled, stations, omissions.listed(), notes)


def _written(estimate: Estimate | None) -> float | None:
    return estimate.value if estimate and estimate.written else None


def _fits(line: Line, lots: list[Timed], omissions: Omissions) -> dict[Step, list[Fit]]:
    by_step, fits = defaultdict(list), {}
    for lot in lots:
        by_step[lot.lot.step].append(lot)
    # A first `fixed` would turn the other products' orders from single units into one lot.
    in_lots = {
        product.id for product in line.products if product.lot or is_made_in_one_lot(product)
    }
    for step, task in tasks_by_step(line).items():
        if step in by_step:
            by_station = isinstance(task.lot_duration(), dict)
            fits[step], outliers = fitted(by_step[step], by_station, step.product in in_lots)
            for lot in outliers:
                reason = "it is an outlier, such as a forgotten booking, of"
                omissions.add(reason, lot.lot.places, str(step))
    return fits


def _notes_on_steps(
    line: Line, steps: Mapping[Step, StepTimes], pooled: Estimate | None
) -> Iterator[str]:
    if unseen := [str(step) for step in tasks_by_step(line) if step not in steps]:
        yield f"no lot was timed of {listing(unseen, 5)}, so the line's times stay"
    unsure, surprising = [], []
    for step, result in steps.items():
        for estimate in result.estimates:
            name = f"{step} on {estimate.stations[0]}" if result.estimates[1:] else str(step)
            if (time := _written(estimate.time)) is None:
                unsure.append(name)
            elif not 1 / _SURPRISING_FACTOR <= time / estimate.planned <= _SURPRISING_FACTOR:
                surprising.append(name)
    if unsure:
        yield (
            f"the time of {listing(unsure, 5)} is not written: that takes {LEAST_LOTS} lots, and "
            f"an interval whose ends are within a factor of {WIDEST_INTERVAL}"
        )
    if surprising:
        yield (
            f"the time of {listing(surprising, 5)} is off by a factor of over "
            f"{_SURPRISING_FACTOR}; check the line's unit, and when the floor books"
        )
    if few := [str(step) for step, result in steps.items() if _written(result.variation) is None]:
        is_pooled = _written(pooled) is not None
        yield (
            f"the variation of {listing(few, 5)} is not written: that takes about "
            f"{LEAST_LOTS_FOR_VARIATION} lots"
            + "; a step without its own has the line's, which is pooled over all"
            * is_pooled
        )


def _notes_on_stations(
    has_outages: bool, stations: list[StationEstimate], downtime: Downtime, hours: PastHours
) -> Iterator[str]:
    if not has_outages:
        yield (
            "breakdowns were not estimated, so the line's stay, and any repairs count as work; "
            "give past outages by --down, or as a sheet 'down' with station, from and until"
        )
        return
    if observed := downtime.observed:
        first, last = hours.text(observed[0][0]), hours.text(observed[-1][1])
        gaps = ", less the long gaps between bookings" * (len(observed) > 1)
        yield f"the table of outages is taken to be complete from {first} to {last}{gaps}"
    sure = {station.station for station in stations if station.every.written}
    if unsure := [name for name in hours.stations if name not in sure]:
        yield (
            f"the breakdowns of {listing(unsure, 5)} are not written: that takes {LEAST_REPAIRS} "
            "repairs"
        )
