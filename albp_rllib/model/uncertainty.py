"""A line's own breakdowns and variation, and the options that take their place."""

from math import inf

from albp_rllib.model.disturbances import Disturbances
from albp_rllib.model.errors import InputError
from albp_rllib.model.lines.line import Line, Task


def has_breakdowns(line: Line) -> bool:
    return any(station.breakdowns for station in line.stations)


def has_variation(line: Line) -> bool:
    tasks = [*line.tasks, *(task for product in line.products for task in product.tasks)]
    return any(line.variation if task.variation is None else task.variation for task in tasks)


def disturbed(
    line: Line, between: float | None, repair_time: float | None, noise: float | None
) -> tuple[Line, Disturbances]:
    """The line and the disturbances that a simulation's options ask for.

    None keeps what the line states. An infinite `between` or a `noise` of 0 removes it.
    """
    if between != inf and (between is None) != (repair_time is None):
        fix = "give both, or state `breakdowns` on the line's stations"
        raise InputError(f"the time between breakdowns and the repair time go together; {fix}")
    if between == inf and has_breakdowns(line):
        stations = [station.model_copy(update={"breakdowns": None}) for station in line.stations]
        line = line.model_copy(update={"stations": stations})
    if noise == 0 and has_variation(line):
        line = _without_variation(line)
    disturbances = Disturbances(
        None if between == inf else between, repair_time or 0.0, noise or 0.0
    )
    disturbances.check()
    return line, disturbances


def uncertainty_in_words(line: Line, disturbances: Disturbances) -> str:
    return disturbances.in_words(has_breakdowns(line), has_variation(line))


def _without_variation(line: Line) -> Line:
    def fixed(tasks: list[Task]) -> list[Task]:
        return [task.model_copy(update={"variation": None}) for task in tasks]

    products = [
        product.model_copy(update={"tasks": fixed(product.tasks)}) for product in line.products
    ]
    return line.model_copy(
        update={"variation": 0, "tasks": fixed(line.tasks), "products": products}
    )
