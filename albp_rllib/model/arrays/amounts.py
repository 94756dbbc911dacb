"""Needs, stocks, buffers and deliveries, each resource in the largest unit that keeps it whole."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from albp_rllib.model.arrays.task_table import TaskTable
from albp_rllib.model.arrays.ticks import Integers
from albp_rllib.model.fields import MILLI, to_milli
from albp_rllib.model.limits import NEVER


class Delivery(NamedTuple):
    time: int
    resource: int
    amount: int


class Amounts(NamedTuple):
    need: Integers
    stock: Integers
    reusable: NDArray[np.bool_]
    buffer: Integers
    deliveries: list[Delivery]
    unit: Integers  # [resources], in thousandths


def amounts_of(table: TaskTable, now: float, done: NDArray[np.bool_]) -> Amounts:
    line = table.line
    index = {resource.id: r for r, resource in enumerate(line.resources)}
    unit = np.gcd(np.gcd.reduce(table.need, axis=0), MILLI)
    need = table.need // unit
    buffer = np.full((len(line.stations), len(index)), NEVER)
    for i, station in enumerate(line.stations):
        for name, limit in station.buffer.items():
            buffer[i, index[name]] = to_milli(limit) // unit[index[name]]
    stock, deliveries = np.zeros(len(index), dtype=np.int64), []
    for r, (resource, step) in enumerate(zip(line.resources, unit.tolist(), strict=True)):
        supply = to_milli(resource.stock)
        supply += sum(to_milli(amount) for time, amount in resource.deliveries if time <= now)
        stock[r], wanted = supply // step, int(need[:, r].sum()) if resource.deliveries else 0
        for time, amount in resource.deliveries:
            if time > now and (before := supply // step) < wanted:
                supply += to_milli(amount)
                deliveries.append(Delivery(to_milli(time), r, supply // step - before))
    reusable = np.array([resource.kind == "reusable" for resource in line.resources], dtype=bool)
    stock -= np.where(reusable, 0, need[done].sum(axis=0))
    return Amounts(need, stock, reusable, buffer, deliveries, unit)
