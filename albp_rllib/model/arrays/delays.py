"""Lags and transport: the time that must pass between a task and its successor."""

from math import gcd
from typing import NamedTuple

import numpy as np

from albp_rllib.model.arrays.ticks import Integers, common_divisor
from albp_rllib.model.arrays.transfers import work_after_transfer
from albp_rllib.model.fields import to_milli
from albp_rllib.model.lines.expansion import ExpandedLine
from albp_rllib.model.states.situation import Situation


class Delays(NamedTuple):
    """Lags, transport and arrivals. Row 0 of each table is zeros, shared by all without any."""

    lag: dict[tuple[int, int], int]  # by predecessor and task
    transport_row: Integers  # [stations]
    transport: Integers  # [rows, destinations]
    arrival_row: Integers  # [tasks]
    arrival: Integers  # [rows, stations]: when the parts of a task's ended predecessors get there

    @classmethod
    def none(cls, tasks: int, stations: int) -> "Delays":
        zeros = np.zeros((1, stations), np.int64)
        return cls({}, np.zeros(stations, np.int64), zeros, np.zeros(tasks, np.int64), zeros)

    @classmethod
    def of(cls, line: ExpandedLine, state: Situation, duration: Integers) -> "Delays":
        if not line.keys & {"task.lag", "station.transport"}:
            return cls.none(*duration.shape)
        tasks = {task.id: j for j, task in enumerate(line.tasks)}
        stations = {station.id: i for i, station in enumerate(line.stations)}
        transport_row, transport = _transport(line, stations)
        ended = state.endings
        lags, arrivals, arrival_row = {}, [transport[0]], np.zeros(len(tasks), np.int64)
        for j, task in enumerate(line.tasks):
            if task.id in state.done or task.id in state.running:
                continue
            arrival = transport[0]
            for before in task.after:
                lag = to_milli(task.lag.get(before, 0))
                if lag and before not in state.done:
                    lags[tasks[before], j] = lag
                if ending := ended.get(before):
                    earlier, end = line.tasks[tasks[before]], to_milli(ending.end)
                    if earlier.passes_on_to(task):
                        end -= work_after_transfer(earlier, ending.station)
                    moves = earlier.duration_on(ending.station) != 0
                    way = transport[transport_row[stations[ending.station]]] * (duration[j] > 0)
                    arrival = np.maximum(arrival, end + lag + moves * way)
            if arrival is not transport[0] and arrival.max() > (now := to_milli(state.now)):
                arrival_row[j] = len(arrivals)
                arrivals.append(arrival.clip(min=now))
        return cls(lags, transport_row, transport, arrival_row, np.array(arrivals))

    @property
    def exist(self) -> bool:
        return bool(self.lag) or len(self.transport) > 1 or len(self.arrival) > 1

    @property
    def divisor(self) -> int:
        if not self.exist:
            return 0
        return gcd(*self.lag.values(), common_divisor(self.transport), common_divisor(self.arrival))

    def divided(self, step: int) -> "Delays":
        if not self.exist:
            return self
        lag = {link: time // step for link, time in self.lag.items()}
        return self._replace(
            lag=lag, transport=self.transport // step, arrival=self.arrival // step
        )


def _transport(line: ExpandedLine, index: dict[str, int]) -> tuple[Integers, Integers]:
    senders = [i for i, station in enumerate(line.stations) if station.transport]
    rows, times = np.zeros(len(index), np.int64), np.zeros((1 + len(senders), len(index)), np.int64)
    for row, sender in enumerate(senders, 1):
        rows[sender], transport = row, line.stations[sender].transport
        if isinstance(transport, dict):
            times[row, [index[name] for name in transport]] = [*map(to_milli, transport.values())]
        else:
            times[row], times[row, sender] = to_milli(transport), 0
    return rows, times
