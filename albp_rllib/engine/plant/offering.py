"""The rule that picks a network's offers from a long queue. Its few settings are learnt too."""

from typing import NamedTuple

import numpy as np

from albp_rllib.engine.plant.book import book_of
from albp_rllib.engine.plant.priorities import Rule
from albp_rllib.model.problem import Problem, per_problem

# Each entry is (initial value, scale): the setting is initial value + scale * the policy's weight.
KNOBS = {
    "weight_worth": (1, 1),
    "work_worth": (-0.3, 1),
    "priced_work_worth": (-0.5, 1),
    "progress_worth": (0.5, 1),
    "lead_in_chains": (1.5, 3),
    "lead_in_order_work": (0.3, 1),
    "lead_in_peak_loads": (0, 0.1),
    "log_slack_price": (-1.5, 2),
    "log_slack_price_by_load": (-0.5, 1),
    "log_setup_price": (0.3, 2),
    "log_setup_price_by_load": (0.2, 1),
    "log_idle_price": (1.2, 2),
    "log_delay_price": (0.5, 2),
    "shortness_worth": (0, 2),
}
_FIRST, _SCALES = np.array([*KNOBS.values()]).T
UNTRAINED = np.zeros(len(KNOBS), np.float32)
USUAL_PEAK_LOAD = 100
DEADLINE_WORTH = 2


class Terms(NamedTuple):
    """The terms of the priority index, which the settings weight."""

    worth: np.ndarray  # [5, tasks]
    lead: np.ndarray  # [3, tasks]
    deadline_worth: np.ndarray  # [tasks]
    due_end: np.ndarray  # [tasks]
    log_load: float

    def rule(self, weights: np.ndarray) -> Rule:
        knobs = _FIRST + _SCALES * weights
        slack, slack_by_load, setup, setup_by_load, idle, delay = knobs[7:13]
        logs = slack + slack_by_load * self.log_load, setup + setup_by_load * self.log_load
        # A matrix product would round differently from one processor to the next.
        return Rule(
            self.deadline_worth + (knobs[[0, 1, 2, 3, 13], None] * self.worth).sum(axis=0),
            self.due_end - (knobs[4:7, None] * self.lead).sum(axis=0),
            *np.exp(np.clip([*logs, idle, delay], -20, 20)).tolist(),
        )


@per_problem
def terms_of(problem: Problem) -> Terms:
    book = book_of(problem)
    tasks, orders = book.tasks, book.orders[book.tasks["order"]]
    chain, longest = tasks["work"] + tasks["tail"], np.zeros(len(book.orders))
    np.maximum.at(longest, tasks["order"], chain)
    share_left = (chain + 0.1) / (longest[tasks["order"]] + 0.1)
    peak = max(1.0, book.loads.max())
    worth = np.array(
        [
            orders["log_weight"],
            np.log1p(orders["work"]),
            np.log1p(orders["priced_work"]),
            -np.log(share_left),
            -np.log(tasks["work"] + 0.05),
        ]
    )
    return Terms(
        worth=worth * problem.goal.has_due_dates,
        lead=np.array([chain, orders["work"] * share_left, peak * share_left]),
        deadline_worth=DEADLINE_WORTH * tasks["has_deadline"],
        due_end=tasks["due_end"].copy(),
        log_load=float(np.log(peak / USUAL_PEAK_LOAD)),
    )
