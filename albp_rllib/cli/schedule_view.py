"""A schedule in the terminal."""

from collections import defaultdict
from collections.abc import Sequence

from albp_rllib.cli.output import print_table, say
from albp_rllib.model.errors import listing
from albp_rllib.model.lines.expansion import ExpandedLine
from albp_rllib.model.lines.line import Line
from albp_rllib.model.lines.skills import Crew, members_of
from albp_rllib.model.schedules.result import planned_line
from albp_rllib.model.schedules.schedule import Schedule
from albp_rllib.model.wording import Wording, late_counts
from albp_rllib.plots.order_table import filled_columns, order_table


def print_schedule(line: Line, schedule: Schedule) -> None:
    expanded, words = planned_line(schedule, line), Wording.of(line)
    tables = _tasks(expanded, schedule, words), _purchases(schedule, words)
    changes = _changes_by_station(schedule), _changes_by_order(schedule, words)
    for table in (*tables, *changes, _orders(expanded, schedule, words)):
        if table:
            print_table([str(header) for header in table[0]], table[1:])
            say()
    say(summary(schedule))


def _tasks(line: ExpandedLine, schedule: Schedule, words: Wording) -> list[Sequence[object]]:
    names = {task.id: task.name for task in line.tasks}
    due = {late.id: words.moment(late.deadline) for late in schedule.late}
    return filled_columns(
        {
            "task": [entry.id for entry in schedule.tasks],
            "name": [names[entry.id] for entry in schedule.tasks],
            "quantity": [entry.quantity for entry in schedule.tasks],
            "station": [entry.station for entry in schedule.tasks],
            "load": [entry.load for entry in schedule.tasks],
            "crew": [_names_in(entry.crew) for entry in schedule.tasks],
            "set-up": [words.worked(e.setup) if e.setup else None for e in schedule.tasks],
            "start": [words.moment(entry.start) for entry in schedule.tasks],
            "end": [words.moment(entry.end) for entry in schedule.tasks],
            "late: due at": [due.get(entry.id) for entry in schedule.tasks],
        }
    )


def _names_in(crew: Crew | None) -> str | None:
    return ", ".join(members_of(crew).elements()) if crew else None


def _purchases(schedule: Schedule, words: Wording) -> list[Sequence[object]]:
    rows = [
        (purchase.resource, purchase.amount, words.moment(purchase.needed))
        for purchase in schedule.purchases
    ]
    return [("to buy", "amount", "needed"), *rows] if rows else []


def _changes_by_station(schedule: Schedule) -> list[Sequence[object]]:
    rows = [(change.station, change.text) for change in schedule.changes]
    return [("station", "change"), *rows] if rows else []


def _changes_by_order(schedule: Schedule, words: Wording) -> list[Sequence[object]]:
    """The orders that have a change, or end at another time than in the earlier plan."""
    tasks = defaultdict(list)
    for change in schedule.changes:
        tasks[change.order].append(change.id.removeprefix(f"{change.order}/"))
    moved = [
        order
        for order in schedule.orders
        if order.id in tasks or order.earlier_end not in (None, order.end)
    ]
    return filled_columns(
        {
            "order": [order.id for order in moved],
            "ended before": [
                None if order.earlier_end is None else words.moment(order.earlier_end)
                for order in moved
            ],
            "ends now": [None if order.end is None else words.moment(order.end) for order in moved],
            "changed tasks": [listing(tasks[order.id], 6) or None for order in moved],
        }
    )


def _orders(line: ExpandedLine, schedule: Schedule, words: Wording) -> list[Sequence[object]]:
    """The table of orders. Late ones come last, so that they stay on the screen in a long list."""
    known = {(order.product is None, order.id): order for order in line.orders}
    outcomes = [(known[False, outcome.id], outcome) for outcome in schedule.orders]
    outcomes += [(known[True, outcome.id], outcome) for outcome in schedule.due_tasks]
    return order_table(sorted(outcomes, key=lambda pair: pair[1].tardiness), words)


def summary(schedule: Schedule) -> str:
    how = f"{schedule.method}, {schedule.seconds:.3f} s"
    if schedule.status == "infeasible":
        return f"{schedule.line}: infeasible, no schedule exists ({how})"
    if not schedule.found:
        return f"{schedule.line}: no schedule found ({how})"
    proof = "optimal" if schedule.status == "optimal" else f"lower bound {schedule.lower_bound}"
    if schedule.cost is None:
        parts = [f"makespan {schedule.makespan}", proof]
        parts += [f"{len(schedule.late)} late"] * bool(schedule.late)
    else:
        late = late_counts(schedule.orders, schedule.due_tasks)
        parts = [f"cost {schedule.cost}", proof, f"makespan {schedule.makespan}"]
        parts += [f"tardiness {schedule.tardiness}"] * bool(late)
        parts += [f"set-up time {schedule.setup_time}"] * bool(schedule.setup_time)
        parts += late + [f"{len(schedule.late)} past a deadline"] * bool(schedule.late)
    if schedule.changes or schedule.change_cost is not None:
        count, price = len(schedule.changes), schedule.change_cost
        parts.append(
            f"{count} change{'s' * (count != 1)}" + f" at {price} each" * bool(price and count)
        )
    return f"{schedule.line}: {', '.join(parts)}, checked ({how})"
