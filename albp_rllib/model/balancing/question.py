"""The input of balancing: a line with its options and restrictions, validated together."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from albp_rllib.model.balancing.balance import Balance
from albp_rllib.model.balancing.checker import BalanceFault, balance_faults
from albp_rllib.model.balancing.models import with_models
from albp_rllib.model.balancing.paced import cycle_time_of, shortest_duration
from albp_rllib.model.errors import InputError, listing, unknown_ids
from albp_rllib.model.fields import MILLI, exact_number, from_milli, to_milli
from albp_rllib.model.keys import NOTATION, UNCERTAINTY, VERSION_1, in_words, keys_used
from albp_rllib.model.lines.balance_rules import (
    MOST_PARALLEL,
    BalanceOptions,
    Restrictions,
    keys_of,
    parse_restrictions,
    tasks_by_label,
)
from albp_rllib.model.lines.line import Line, Task


@dataclass(frozen=True)
class PacedLine:
    """A line with options and restrictions that are consistent with it."""

    line: Line
    """The line. With models, its stations stand for the models."""
    options: BalanceOptions
    restrictions: Restrictions
    any_order: bool
    notes: list[str]
    """Notes on the parts of the input that are ignored."""

    @classmethod
    def of(
        cls, line: Line, restrictions: Any = None, any_order: bool = False, **options: Any
    ) -> "PacedLine":
        """Validate the input. A task with a side makes the line two-sided.

        `options` are those of `BalanceOptions`.
        """
        by_task = parse_restrictions(restrictions)
        if options.get("layout") is None and "side" in keys_of(by_task):
            options["layout"] = "two-sided"
        chosen, notes = BalanceOptions.of(**options), list(_left_out(line))
        if chosen.models:
            line, model_notes = with_models(line, list(chosen.models))
            notes += model_notes
        elif line.orders:
            raise InputError(
                "the line has orders, and a balance is for one unit of each product; name the "
                "products as in --models A=60,B=40, or use `albp solve`"
            )
        faults = [*unknown_ids("restrictions", "task", by_task, {task.id for task in line.tasks})]
        if faults := [*faults, *_mismatches(line, chosen, by_task, any_order)]:
            raise InputError(faults)
        for key, note in _idle_restrictions(chosen).items():
            if key in keys_of(by_task):
                notes.append(note)
                by_task = {
                    name: r.model_copy(update={key: _NONE[key]}) for name, r in by_task.items()
                }
        notes += _lone_labels(by_task)
        return cls(line, chosen, parse_restrictions(by_task), any_order, notes)

    def cycle(self, cycle_time: float | None) -> Fraction | None:
        """The exact cycle time in thousandths, from `cycle_time` or from the demand."""
        if (takt := self.options.takt) is not None:
            if cycle_time is not None:
                raise InputError("give --cycle-time, or --demand with --available, but not both")
            if takt < 1:
                raise InputError("--available over --demand is below 0.001; use a smaller unit")
            return takt
        try:
            cycle = None if cycle_time is None else Fraction(to_milli(exact_number(cycle_time)))
        except ValueError as error:
            raise InputError(f"cycle time: {error}") from None
        if cycle == 0:
            raise InputError("the cycle time is 0; use one above 0")
        return cycle

    def faults_of(self, balance: Balance) -> list[BalanceFault]:
        """What the checker finds wrong with the balance."""
        return balance_faults(
            self.line, balance, any_order=self.any_order, restrictions=self.restrictions
        )

    def shortest_possible_cycle(self) -> Fraction:
        """The cycle time, in thousandths, below which some task fits no station."""
        longest = max(need for task in self.line.tasks for need, _ in self._needs(task))
        return longest / self.options.parallel

    def require_room(self, cycle: Fraction) -> None:
        """Raise for each task that is too long for a station, and say what would make it fit."""
        faults, parallel = [], self.options.parallel
        crew = math.ceil(self.shortest_possible_cycle() * parallel / cycle)
        fix = f"let operators share a station with --parallel {crew}, " * (crew <= MOST_PARALLEL)
        room = f"{parallel} cycles" if parallel > 1 else "the cycle time"
        for task in self.line.tasks:
            need, words = max(self._needs(task))
            if need > cycle * parallel:
                label = f"{task.id!r} ({task.name})" if task.name else repr(task.id)
                faults.append(
                    f"task {label} takes {words} {room} of {from_milli(int(cycle))}; {fix}split "
                    "the task or lengthen the cycle"
                )
        if faults:
            raise InputError(faults)

    def _needs(self, task: Task) -> Iterator[tuple[Fraction, str]]:
        """For each limit, the cycle that one operator needs for the task, and words for a fault."""
        options = self.options
        times = {model: to_milli(task.duration_on(model) or 0) for model in options.models}
        if not times:
            time = shortest_duration(task)
            yield Fraction(to_milli(time)), f"{time}, longer than"
            return
        if options.by_demand:
            weights = {model: to_milli(demand or 0) for model, demand in options.models.items()}
            mean = Fraction(sum(weights[m] * times[m] for m in times), sum(weights.values()))
            yield mean, f"{from_milli(math.ceil(mean))} on average, longer than"
        if options.peak or not options.by_demand:
            model, peak = max(times, key=lambda name: times[name]), options.peak
            words = f"{from_milli(times[model])} for model {model!r}, longer than"
            need = Fraction(MILLI * times[model], to_milli(peak or 1))
            yield need, words + (f" the peak of {peak} times" if peak else "")


_NONE: dict[str, Any] = {"side": None, "machine": []}


def _idle_restrictions(options: BalanceOptions) -> dict[str, str]:
    notes = {}
    if options.layout == "straight":
        notes["side"] = "the tasks' sides are not used; to keep to them, give --layout two-sided"
    if options.machines is None:
        notes["machine"] = (
            "the tasks' machines are not used; to limit their kinds, give --machines N"
        )
    return notes


def _lone_labels(restrictions: Restrictions) -> Iterator[str]:
    for key in ("together", "apart"):
        if lone := [
            label for label, tasks in tasks_by_label(restrictions, key).items() if not tasks[1:]
        ]:
            yield (
                f"the label {listing(lone)} of {key!r} is on one task alone, and so restricts "
                "nothing; give the same label to all the tasks that are meant"
            )


def _mismatches(
    line: Line, options: BalanceOptions, restrictions: Restrictions, any_order: bool
) -> Iterator[str]:
    keys = keys_of(restrictions)
    has_station_times = not options.models and any(
        isinstance(task.lot_duration(), dict)
        or any(task.needs.get(r, 0) > most for s in line.stations for r, most in s.buffer.items())
        for task in line.tasks
    )
    if (options.demand is None) != (options.available is None):
        yield "--demand and --available go together; give both, or --cycle-time"
    if options.peak and not options.by_demand:
        yield "--peak limits models that have demands; give them as in --models A=60,B=40"
    if options.peak and options.peak < 1:
        yield f"--peak is {options.peak}, and counts cycles; give 1 or more, such as 1.2"
    if options.machines and "machine" not in keys:
        yield "--machines: no task has a machine; name their column with --column machine=HEADER"
    if options.layout == "u" and any(r.side in ("L", "R") for r in restrictions.values()):
        yield "--layout u cannot be combined with sides; drop it, or --ignore the sides"
    if has_station_times and options.layout == "two-sided":
        yield (
            "a two-sided line cannot be combined with times or buffers by station; give each task "
            "one time, or name the columns of times with --models"
        )
    if has_station_times and any_order and options.parallel > 1:
        yield "--parallel cannot be combined with --any-order, as a worker is one person; drop one"
    if options.models and any_order:
        yield "--models cannot be combined with --any-order, as the times are by model or by worker"


def _left_out(line: Line) -> Iterator[str]:
    present = {
        "releases": any(task.release for task in line.tasks),
        "deadlines": any(task.deadline is not None for task in line.tasks),
        "the horizon": line.horizon is not None,
        "closed spans": any(s.closed for s in line.stations) and cycle_time_of(line) is None,
        "capacities above 1": any(station.capacity > 1 for station in line.stations),
        "reusable resources": any(resource.kind == "reusable" for resource in line.resources),
    }
    if later := keys_used(line) - VERSION_1 - NOTATION - UNCERTAINTY - {"task.fixed"}:
        present[in_words(later)] = True
    if names := [name for name, is_present in present.items() if is_present]:
        yield f"balancing leaves out {', '.join(names)}; `albp solve` honours them"
