"""The patterns of a stream's orders, and the arrival rate that gives a load."""

from collections.abc import Sequence
from statistics import fmean

import numpy as np

from albp_rllib.engine.floor.arrivals import ORDER
from albp_rllib.engine.floor.expecting import FORBIDDEN_SETUP
from albp_rllib.engine.floor.runs.building import for_the_floor, stations_of
from albp_rllib.engine.plant.book import book_of
from albp_rllib.engine.plant.offering import USUAL_PEAK_LOAD, Terms, terms_of
from albp_rllib.model.disturbances import Disturbances
from albp_rllib.model.fields import to_milli
from albp_rllib.model.generators.patterns import patterns_like
from albp_rllib.model.lines.hours import OpenHours
from albp_rllib.model.lines.line import Line
from albp_rllib.model.problem import Problem
from albp_rllib.model.timing.tables import timing_of

COMPARED_TASKS = 400
"""The sample of a station's tasks from which its mean set-up is estimated has at most this size."""


class OrderSource:
    """Pattern orders modelled on past books, laid out once for any number of runs.

    With `rng` the patterns are drawn at random to resemble the books' orders. Without it they are
    those orders. `disturbances` override what the plant states.
    """

    def __init__(
        self,
        books: Sequence[Line],
        rng: np.random.Generator | None = None,
        disturbances: Disturbances | None = None,
    ) -> None:
        self.line, dates = patterns_like(books, rng)
        coarse, self.disturbances = Problem.of(self.line), disturbances or Disturbances()
        self.tick, self.problem = coarse.tick, for_the_floor(coarse)
        self.patterns = self._laid_out(dates)
        loads, book = self._loads(), book_of(self.problem)
        self.work_an_order = float(loads.max()) / book.per_tick / len(self.patterns)
        """What the busiest station or crew needs for one order, in open ticks."""
        self.tasks_an_order = len(book.tasks) / len(self.patterns)
        self.terms = self._terms(fmean(len(past_book.orders) for past_book in books))

    def _laid_out(self, dates: list[tuple[float, float] | None]) -> np.ndarray:
        timing, book = timing_of(self.problem), book_of(self.problem)
        patterns, counts = np.zeros(len(dates), ORDER), np.bincount(book.tasks["order"])
        patterns["end_task"] = counts.cumsum()
        first = patterns["first_task"] = patterns["end_task"] - counts
        patterns["first_link"] = timing.tasks["first_link"][first]
        for name in ("first_successor", "first_mode"):
            patterns[name] = book.tasks[name][first]
        hours = self.problem.shifts.hours[book.calendar]
        weeks = OpenHours(hours.week, hours.weekly) if hours.weekly else OpenHours()
        allowances = [weeks.open_between(*map(to_milli, span)) if span else 0 for span in dates]
        patterns["allowance"] = np.where([*map(bool, dates)], allowances, max(allowances))
        patterns["weight"] = [(order.due is not None) * order.weight for order in self.line.orders]
        share = book.orders["priced_work"] / max(book.orders["priced_work"].sum(), 1e-9)
        patterns["bottleneck_work"] = book.loads.max() * share
        return patterns

    def _loads(self) -> np.ndarray:
        """The load on each station and crew, with a set-up for each step and with repair time."""
        problem, book = self.problem, book_of(self.problem)
        loads, modes = book.loads.copy(), book.modes
        leading = modes[book.tasks["like_lots"][modes["task"]] == modes["task"]]
        for station in problem.setups.tables:
            if len(there := leading[leading["station"] == station]):
                compared = there["task"][:: len(there) // COMPARED_TASKS + 1]
                times = problem.setups.between(station, compared)[1:]
                setup = times[times < FORBIDDEN_SETUP].mean() * book.per_tick
                loads[station] += (there["load"] * setup / there["length"]).sum()
        stations = stations_of(problem, self.disturbances)
        loads[: len(stations)] *= 1 + stations["mean_repair"] / stations["mean_time_up"].clip(min=1)
        return loads

    def _terms(self, orders_a_book: float) -> Terms:
        """The offering rule's terms, with the peak load scaled to that of a past book."""
        terms, peak = terms_of(self.problem), max(1.0, book_of(self.problem).loads.max())
        usual = np.clip(peak * orders_a_book / len(self.patterns), 1, USUAL_PEAK_LOAD)
        lead = terms.lead * [[1], [1], [usual / peak]]
        return terms._replace(lead=lead, log_load=float(np.log(usual / USUAL_PEAK_LOAD)))
