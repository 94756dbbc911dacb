"""The objective, with whole weights, so that costs are compared exactly."""

from math import gcd
from typing import NamedTuple

import numpy as np

from albp_rllib.model.arrays.ticks import NONE, Integers, common_divisor, divided
from albp_rllib.model.fields import MILLI, to_milli
from albp_rllib.model.limits import NEVER
from albp_rllib.model.lines.expansion import ExpandedLine
from albp_rllib.model.states.situation import Situation


class Goal(NamedTuple):
    """The objective. Each weight is the cost of one tick."""

    makespan_weight: int
    setup_weight: int
    weight: list[int]  # for each order's tardiness; 0 without a due date
    penalty: list[int]  # what each order costs once if it is late
    unit: int  # of the weights, in millionths
    order: Integers  # [tasks]; NONE for a task that is done or belongs to no order
    due: Integers  # [orders]
    ended: Integers  # [orders]: when its last done task did; -NEVER if that is not known

    @classmethod
    def makespan(cls, tasks: int) -> "Goal":
        nothing = np.zeros(0, np.int64)
        return cls(1, 0, [], [], MILLI**2, np.full(tasks, NONE), nothing, nothing)

    @classmethod
    def of(cls, line: ExpandedLine, state: Situation) -> "Goal":
        if not line.has_cost:
            return cls.makespan(len(line.tasks))
        objective, ended = line.objective, np.full(len(line.orders), -NEVER)
        weights = [MILLI * to_milli(objective.makespan), MILLI * to_milli(objective.setup)]
        weights += [
            0 if order.due is None else to_milli(objective.tardiness) * to_milli(order.weight)
            for order in line.orders
        ]
        penalties = [
            0 if order.due is None else to_milli(objective.late_orders) * to_milli(order.weight)
            for order in line.orders
        ]
        unit, order = gcd(*weights, *penalties) or 1, np.full(len(line.tasks), NONE)
        # A penalty is paid as if it were a weight, for one unit of time.
        penalty = [cost // unit * MILLI for cost in penalties]
        for j, task in enumerate(line.tasks):
            if task.order is not None and task.id not in state.done:
                order[j] = task.order
            elif task.order is not None and (ending := state.done[task.id]):
                ended[task.order] = max(ended[task.order], to_milli(ending.end))
        due = [NEVER if order.due is None else to_milli(order.due) for order in line.orders]
        makespan, setup, *tardiness = (weight // unit for weight in weights)
        return cls(makespan, setup, tardiness, penalty, unit, order, np.array(due, np.int64), ended)

    @property
    def has_due_dates(self) -> bool:
        return any(self.weight) or any(self.penalty)

    @property
    def divisor(self) -> int:
        return gcd(common_divisor(self.due), common_divisor(self.ended), *self.penalty)

    def divided(self, step: int) -> "Goal":
        if not self.weight:
            return self
        due, ended = divided(self.due, step), divided(self.ended, step)
        return self._replace(due=due, ended=ended, penalty=[cost // step for cost in self.penalty])
