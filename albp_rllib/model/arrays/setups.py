"""Set-up times by family."""

from math import gcd
from typing import NamedTuple

import numpy as np

from albp_rllib.model.arrays.ticks import Integers, common_divisor, divided
from albp_rllib.model.fields import to_milli
from albp_rllib.model.limits import NEVER
from albp_rllib.model.lines.expansion import ExpandedLine, ExpandedStation
from albp_rllib.model.lines.part_values import ANY_FAMILY, SetupTime
from albp_rllib.model.states.situation import Situation

UNNAMED = 0


class SetupTable(NamedTuple):
    """One station's set-up times. The families that it does not name share the group UNNAMED.

    So a table stays small however many families there are. Within one family of that group the
    time is 0, whatever the table says.
    """

    group: Integers  # [families]
    time: Integers  # [groups + 1, groups]: from, to. The last row is for the first task.


class Setups(NamedTuple):
    family: Integers  # [tasks]
    tables: dict[int, SetupTable]  # by station
    forbidden: int = NEVER  # the time that the tables give to a change which is not allowed

    @classmethod
    def none(cls, tasks: int) -> "Setups":
        return cls(np.zeros(tasks, np.int64), {})

    @classmethod
    def of(cls, line: ExpandedLine, state: Situation) -> "Setups":
        stations = {i: station for i, station in enumerate(line.stations) if station.setup}
        if not (stations or "station.batch" in line.keys):
            return cls.none(len(line.tasks))
        families: dict[str | None, int] = {}
        family = np.array([families.setdefault(task.family, len(families)) for task in line.tasks])
        last = {s.id: s.family for s in stations.values() if s.family} | state.families
        tasks = {task.id: task for task in line.tasks if task.id in state.running}
        for run in sorted(state.running.values(), key=lambda run: run.remaining):
            if run.remaining or tasks[run.id].duration_on(run.station):
                last[run.station] = tasks[run.id].family
        return cls(family, {i: _table(s, families, last, state) for i, s in stations.items()})

    def between(self, station: int, tasks: Integers) -> Integers:
        """[1 + tasks, tasks]: each task's set-up time as the first task, then after each task."""
        table, family = self.tables[station], self.family[tasks]
        group = table.group[family]
        after = table.time[group[:, None], group]
        after[(family[:, None] == family) & (group == UNNAMED)] = 0
        return np.vstack([table.time[-1, group], after])

    @property
    def restricted(self) -> list[int]:
        """The stations that forbid a change."""
        return [i for i, table in self.tables.items() if table.time.max() >= self.forbidden]

    def longest(self, station: int) -> int:
        """The station's longest allowed set-up time."""
        time = self.tables[station].time
        return int(time[time < self.forbidden].max(initial=0))

    def with_forbidden_taking(self, ticks: int) -> "Setups":
        tables = {
            i: table._replace(time=table.time.clip(max=ticks)) for i, table in self.tables.items()
        }
        return self._replace(tables=tables, forbidden=ticks)

    @property
    def divisor(self) -> int:
        return gcd(*(common_divisor(table.time) for table in self.tables.values()))

    def divided(self, step: int) -> "Setups":
        tables = {
            i: table._replace(time=divided(table.time, step)) for i, table in self.tables.items()
        }
        forbidden = NEVER if self.forbidden == NEVER else self.forbidden // step
        return self._replace(tables=tables, forbidden=forbidden)


def _milli(time: SetupTime) -> int:
    return NEVER if isinstance(time, str) else to_milli(time)


def _table(
    station: ExpandedStation,
    families: dict[str | None, int],
    last: dict[str, str | None],
    state: Situation,
) -> SetupTable:
    setup = station.setup
    setup = setup if isinstance(setup, dict) else {ANY_FAMILY: {ANY_FAMILY: setup}}
    begun = state.changeovers.get(station.id)
    names: list[str | None] = [name for source, row in setup.items() for name in (source, *row)]
    names += [last[station.id]] if station.id in last else []
    names += [begun.family] if begun else []
    groups = {name: number for number, name in enumerate(dict.fromkeys([ANY_FAMILY, *names]))}
    time = np.zeros((len(groups) + 1, len(groups)), np.int64)
    # The entries go in from the least specific to the most, so the most specific one wins.
    time[:-1] = _milli(setup.get(ANY_FAMILY, {}).get(ANY_FAMILY, 0))
    for target, value in setup.get(ANY_FAMILY, {}).items():
        time[:-1, groups[target]] = _milli(value)
    for source, row in setup.items():
        if source != ANY_FAMILY and ANY_FAMILY in row:
            time[groups[source]] = _milli(row[ANY_FAMILY])
    time[range(1, len(groups)), range(1, len(groups))] = 0
    for source, row in setup.items():
        for target, value in row.items():
            if ANY_FAMILY not in (source, target):
                time[groups[source], groups[target]] = _milli(value)
    if station.id in last:
        time[-1] = time[groups[last[station.id]]]
    if begun:
        time[-1, groups[begun.family]] = to_milli(begun.remaining)
    return SetupTable(np.array([groups.get(name, UNNAMED) for name in families]), time)
