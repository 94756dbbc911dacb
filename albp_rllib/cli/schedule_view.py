"""A schedule in the terminal."""

from albp_rllib.cli.output import print_table, say
from albp_rllib.model.line import Line
from albp_rllib.model.schedule import Schedule


def print_schedule(line: Line, schedule: Schedule) -> None:
    names = {task.id: task.name for task in line.tasks}
    due = {late.id: late.deadline for late in schedule.late}
    columns: dict[str, list[object]] = {
        "task": [entry.id for entry in schedule.tasks],
        "name": [names[entry.id] for entry in schedule.tasks],
        "station": [entry.station for entry in schedule.tasks],
        "start": [entry.start for entry in schedule.tasks],
        "end": [entry.end for entry in schedule.tasks],
        "late: due at": [due.get(entry.id) for entry in schedule.tasks],
    }
    shown = {head: cells for head, cells in columns.items() if any(c is not None for c in cells)}
    if shown:
        print_table(list(shown), zip(*shown.values(), strict=True))
        say()
    say(summary(schedule))


def summary(schedule: Schedule) -> str:
    how = f"{schedule.method}, {schedule.seconds:.3f} s"
    if schedule.status == "infeasible":
        return f"{schedule.line}: infeasible, no schedule exists ({how})"
    if not schedule.found:
        return f"{schedule.line}: no schedule found ({how})"
    proof = "optimal" if schedule.status == "optimal" else f"lower bound {schedule.lower_bound}"
    late = f", {len(schedule.late)} late" if schedule.late else ""
    return f"{schedule.line}: makespan {schedule.makespan}, {proof}{late}, checked ({how})"
