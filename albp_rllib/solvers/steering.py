"""Steering: local search over biases on a policy's scores, with the dispatcher as its decoder.

A move changes the biases of a few orders, lots or tasks, and plays the pass on from a checkpoint.
Whatever follows a change is dispatched afresh, which undoes any luck that was found there. So the
checkpoint sweeps forwards, and moves are drawn from the window of time just after it.
"""

from bisect import bisect
from math import inf
from random import Random
from threading import Lock
from typing import NamedTuple

import numpy as np

from albp_rllib.engine.plant.bidding import Bidder
from albp_rllib.engine.plant.book import book_of
from albp_rllib.engine.plant.dispatcher import Dispatcher
from albp_rllib.model.problem import Integers, Problem, per_problem
from albp_rllib.model.timing.plans import Plan, costs_of
from albp_rllib.policies.plant import PlantPolicy

KIND_SHARES = (0.5, 0.65, 0.8, 0.95, 1)
"""Cumulative probabilities of what a move biases.

That is an order, a lot, an order's step, a task on a station, or a step on a station.
"""
STEP_SIZES = (0.6, 4)
MOST_CHANGES, SHRINK = 8, 0.2
RETUNING_SHARE, RETUNING_NOISE = 0.25, (0.02, 0.2)
"""The share of moves that add noise to the policy's weights, and the range of its size."""
AIMED_SHARE, AIMING_DRAWS = 0.3, 6
"""The share of changes that seek a late order, in so many draws, and favour it."""
WINDOW_SHARE, LEAST_WINDOW = 0.2, 60
"""The tasks in a window, as a share of all and as a minimum."""
CHECKPOINTS, LAST_CHECKPOINT = 64, 0.9
FOLLOWING_STRENGTHS = (0.5, 2, 8)


class Course(NamedTuple):
    """A pass that moves start from. Nothing in it changes, so threads can share it."""

    checkpoint: Dispatcher
    policy: PlantPolicy
    bidder: Bidder
    energy: float
    sequence: Integers
    lateness: np.ndarray  # [tasks]: of its order, in ticks

    def with_biases(self, biases: np.ndarray) -> "Course":
        return self._replace(bidder=self.bidder._replace(biases=biases))


class Groups(NamedTuple):
    """The modes that share a bias."""

    of_mode: Integers
    modes: Integers
    first: Integers

    @classmethod
    def by(cls, key: Integers) -> "Groups":
        group = np.unique(key, return_inverse=True)[1]
        counts = np.bincount(group)
        return cls(group, np.argsort(group, kind="stable"), np.append(0, counts.cumsum()))

    def around(self, mode: int) -> Integers:
        group = self.of_mode[mode]
        return self.modes[self.first[group] : self.first[group + 1]]


@per_problem
def groups_of(problem: Problem) -> list[Groups]:
    modes = book_of(problem).modes
    tasks = book_of(problem).tasks[modes["task"]]
    keys = tasks["order"], problem.linked_group[modes["task"]], tasks["like_lots"]
    by_station = tasks["step"] * len(problem.capacity) + modes["station"]
    return [*map(Groups.by, (*keys, np.arange(len(modes)), by_station))]


class SharedCourse:
    """The current course of one search, which all of its steering threads go on from."""

    def __init__(self, problem: Problem, policy: PlantPolicy) -> None:
        self.problem, self.lock, self.is_played = problem, Lock(), False
        start, bidder = Dispatcher(problem), policy.bidder(problem)
        start.restart(bidder)
        sequence, lateness = np.array(problem.order, np.int64), np.zeros(len(problem.done))
        self.course = Course(start, policy, bidder, inf, sequence, lateness)


class Steering:
    def __init__(self, shared: SharedCourse, rng: np.random.Generator) -> None:
        self._shared, self._problem, self._rng = shared, shared.problem, rng
        self._dispatcher = Dispatcher(shared.problem)
        self._random = Random(int(rng.integers(2**62)))
        self._groups, goal = groups_of(shared.problem), shared.problem.goal
        tick_price = sum(shared.problem.urgency) + goal.makespan_weight
        self._overrun_price = 4 * (tick_price + goal.setup_weight) + 1
        tasks = book_of(shared.problem).tasks
        self._first_mode, self._end_mode = tasks["first_mode"].tolist(), tasks["end_mode"].tolist()
        self.least_energy, self.placed = inf, 0
        """`placed` counts the tasks of all its passes."""

    def move(self, swept: float | None, temperature: float = 0) -> Plan | None:
        """Try one move, and return its plan if that is the best that this thread has made.

        `swept` is how far the sweep has come, from 0 to 1; with None, passes start afresh. A move
        is kept unless it raises the cost by more than about `temperature` times itself.
        """
        shared = self._shared
        if not shared.is_played or not len(shared.course.bidder.biases):
            return self._try(shared.course)
        course = shared.course if swept is None else self._swept_to(swept)
        first, end = course.checkpoint.placed, len(course.sequence)
        if swept is not None:
            end = min(end, first + max(LEAST_WINDOW, int(WINDOW_SHARE * end)))
        if self._random.random() < RETUNING_SHARE:
            course = self._retuned(course)
        elif first < end:
            course = self._changed(course, course.sequence[first:end])
        return self._try(course, temperature * self._random.expovariate(1))

    def follow(self, plan: Plan, strength: float) -> Plan | None:
        """Try biases that favour what another walker's plan does early, and on its stations."""
        modes, course = book_of(self._problem).modes, self._shared.course
        rank = np.argsort(np.argsort(plan.start, kind="stable"))[modes["task"]]
        is_there = plan.station[modes["task"]] == modes["station"]
        biases = strength * (is_there / 2 - rank / (4 * len(self._problem.capacity)))
        return self._try(course.with_biases(biases))

    def _size(self, least: float, most: float) -> float:
        return float(least * (most / least) ** self._random.random())

    def _retuned(self, course: Course) -> Course:
        """Perturb the policy's weights a little, to adapt it to this order book."""
        noise = self._size(*RETUNING_NOISE) * self._rng.standard_normal(len(course.policy.weights))
        policy = course.policy._replace(weights=(course.policy.weights + noise).astype(np.float32))
        bidder = policy.bidder(self._problem)._replace(biases=course.bidder.biases)
        return course._replace(policy=policy, bidder=bidder)

    def _changed(self, course: Course, window: Integers) -> Course:
        random, biases = self._random, course.bidder.biases.copy()
        groups = self._groups[bisect(KIND_SHARES, random.random())]
        for _ in range(random.randint(1, MOST_CHANGES)):
            step, task = random.gauss() * self._size(*STEP_SIZES), random.choice(window)
            for _ in range(AIMING_DRAWS if random.random() < AIMED_SHARE else 0):
                if course.lateness[task] > 0:
                    step = abs(step)
                    break
                task = random.choice(window)
            if self._end_mode[task] > self._first_mode[task]:
                mode = random.randrange(self._first_mode[task], self._end_mode[task])
                biases[groups.around(mode)] += step - SHRINK * biases[mode]
        return course.with_biases(biases)

    def _swept_to(self, share: float) -> Course:
        shared, course = self._shared, self._shared.course
        tasks = len(course.sequence)
        until = int(LAST_CHECKPOINT * share * tasks)
        if course.energy == inf or until <= course.checkpoint.placed + tasks // CHECKPOINTS:
            return course
        checkpoint = Dispatcher(self._problem)
        checkpoint.copy_from(course.checkpoint)
        checkpoint.go_on(course.bidder, until)
        with shared.lock:
            if shared.course is course:
                shared.course = course._replace(checkpoint=checkpoint)
            return shared.course

    def _try(self, course: Course, allowed: float = 0) -> Plan | None:
        shared, problem, dispatcher = self._shared, self._problem, self._dispatcher
        dispatcher.copy_from(course.checkpoint)
        dispatcher.go_on(course.bidder)
        self.placed += dispatcher.placed - course.checkpoint.placed
        if not dispatcher.is_finished:
            shared.is_played = True
            return None
        plan, goal = dispatcher.plan, problem.goal
        costs = costs_of(problem, plan.end[None], plan.setup[None])
        overrun = np.maximum(plan.end - problem.deadline, 0)
        energy = int(costs.total[0]) - goal.makespan_weight * problem.now
        is_overrun = overrun.any()
        if is_overrun:
            energy = 4 * (energy + self._overrun_price * overrun.sum(dtype=float))
        if energy <= shared.course.energy * (1 + allowed):
            lateness = np.append(costs.order_end[0] - goal.due, 0)[goal.order]
            if is_overrun:
                lateness = np.isin(problem.linked_group, problem.linked_group[overrun > 0])
            sequence = dispatcher.state.sequence.copy()
            with shared.lock:
                if energy <= shared.course.energy * (1 + allowed):
                    shared.course = Course(*course[:3], energy, sequence, lateness)
        shared.is_played = True
        if energy >= self.least_energy:
            return None
        self.least_energy = energy
        return Plan(*(part.copy() for part in plan))
