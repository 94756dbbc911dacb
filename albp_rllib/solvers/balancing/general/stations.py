"""Turns a placement into the stations of a balance."""

from albp_rllib.model.balancing.balance import StationLoad
from albp_rllib.model.lines.line import Line
from albp_rllib.solvers.balancing.general.instance import BalanceInstance, Placement, tasks_by_place
from albp_rllib.solvers.balancing.workload import numbered


def stations_of(line: Line, instance: BalanceInstance, placement: Placement) -> list[StationLoad]:
    """The placement's stations, without their figures."""
    workload, options = instance.workload, instance.options
    if options.models or instance.sides == 2:
        names = numbered(len(placement.crews))
    else:
        names = workload.station_names(line, placement.workers)
    if instance.sides == 1:
        placement = placement._replace(order=workload.file_order)
    stations = []
    for place, tasks in enumerate(tasks_by_place(placement)):
        first, second = (
            [line.tasks[j].id for j in tasks if placement.lane[j] == n] for n in (0, 1)
        )
        station = StationLoad(id=names[place], tasks=first, operators=int(placement.crews[place]))
        if options.layout == "u":
            stations.append(station.model_copy(update={"tasks": first + second, "back": second}))
        elif options.layout == "straight":
            stations.append(station)
        else:
            sides = {side: ids for side, ids in (("L", first), ("R", second)) if ids} or {"L": []}
            stations += (
                station.model_copy(
                    update={"id": station.id + side, "tasks": ids, "place": place + 1, "side": side}
                )
                for side, ids in sides.items()
            )
    return stations
