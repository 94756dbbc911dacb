"""Precedences for CP-SAT, with their lags, transport and transfer lots."""

from ortools.sat.python.cp_model import LinearExpr

from albp_rllib.model.problem import UNABLE
from albp_rllib.model.timing.plans import Plan
from albp_rllib.model.timing.queries import worked_in
from albp_rllib.solvers.exact import crews
from albp_rllib.solvers.exact.tasks import Calendars
from albp_rllib.solvers.exact.variables import Variables


def add_precedences(variables: Variables, calendars: Calendars, task: int) -> None:
    problem, transfers = variables.problem, variables.problem.transfers
    start, end = variables.start[task], variables.end[task]
    if task in transfers.least_end:
        variables.model.add(end >= _by_station(variables, task, transfers.least_end[task]))
    for before in problem.predecessors[task]:
        if (row := transfers.last_work.get((before, task))) is None:
            _add_link(variables, before, task, variables.end[before], start)
            continue
        if before not in variables.first_transfer:
            variables.first_transfer[before] = _first_transfer(variables, calendars, before)
        _add_link(variables, before, task, variables.first_transfer[before], start)
        last_start = end - _by_station(variables, task, row)
        _add_link(variables, before, task, variables.end[before], last_start)
    variables.watch_the_clock()


def _add_link(
    variables: Variables, before: int, task: int, sent: LinearExpr, needed: LinearExpr
) -> None:
    """Require that what the predecessor has sent arrives by the time the task needs it."""
    problem, model, here = variables.problem, variables.model, variables.presence[task]
    delays = problem.delays
    ready = sent + delays.lag.get((before, task), 0)
    model.add(ready <= needed)
    for source, present in variables.presence[before].items() if len(delays.transport) > 1 else ():
        if problem.duration[before, source] and (row := delays.transport_row[source]):
            variables.watch_the_clock()
            ways = (delays.transport[row] * (problem.duration[task] > 0))[list(here)].tolist()
            way = LinearExpr.weighted_sum(list(here.values()), ways)
            model.add(ready + way <= needed).only_enforce_if(present)


def _by_station(variables: Variables, task: int, row: int) -> LinearExpr:
    """The time that a row of the transfers has for the task's station."""
    here = variables.presence[task]
    times = variables.problem.transfers.times[row, list(here)].tolist()
    return LinearExpr.weighted_sum(list(here.values()), times)


def _first_transfer(variables: Variables, calendars: Calendars, task: int) -> LinearExpr:
    """A moment by which the task has done its first transfer lot."""
    problem, model, start = variables.problem, variables.model, variables.start[task]
    row = problem.transfers.first_work[task]
    unpaused = start + _by_station(variables, task, row)
    if not problem.shifts.pausable[task] or problem.running_on[task] != UNABLE:
        return unpaused
    work = problem.transfers.times[row].tolist()

    def value(plan: Plan) -> int:
        return worked_in(problem, plan, task, work[plan.station[task]])

    moment = variables.integer(*variables.window[task], value)
    model.add(moment >= unpaused)
    crew_hours = crews.possible_hours(problem, task)
    for of_crew, conditions in zip(crew_hours, variables.crew_conditions[task], strict=True):
        for station, present in variables.presence[task].items():
            shared = calendars(problem.shifts.calendar(task, station), *of_crew)
            if work[station] and shared.spans:
                variables.confine(moment, shared.ends(), task, [present, *conditions])
                worked = shared.at(task, "first transfer", moment, value) - shared.at_start(task)
                model.add(worked >= work[station]).only_enforce_if([present, *conditions])
    return moment
