"""The one driver of every search: its starts, its walkers, its threads and its end."""

import logging
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from math import inf
from time import perf_counter

import numpy as np

from albp_rllib.engine.instance import build_instance, latest_starts
from albp_rllib.engine.justification import reversible
from albp_rllib.engine.support import suits_event_engine
from albp_rllib.model.problem import UNABLE, Problem, per_problem
from albp_rllib.model.timing.builder import build, in_order_of
from albp_rllib.model.timing.plans import Plan
from albp_rllib.policies.bundle import Policy, shipped_plant_policy
from albp_rllib.policies.plant import PlantPolicy
from albp_rllib.solvers.cores import cores
from albp_rllib.solvers.first_plans import first_plan, keeping_locks
from albp_rllib.solvers.rules import best_by_rule
from albp_rllib.solvers.search.annealing import AnnealingWalker
from albp_rllib.solvers.search.elite import shaken
from albp_rllib.solvers.search.evolution import EvolutionWalker
from albp_rllib.solvers.search.graph import fits_a_graph
from albp_rllib.solvers.search.race import Race
from albp_rllib.solvers.search.relay import RELAY_WALKERS, Relay, Walker, relays
from albp_rllib.solvers.search.tabu import TabuWalker

RULES_SHARE, POLICY_SHARE = 0.6, 0.85
"""The shares of the time by which the rules and the policy must have given their plans."""
RANDOM_STARTS = 200
REPORT_SECONDS = 2.0


WalkerKind = Callable[[Race, Plan, np.random.Generator], Walker]
Starter = Callable[[float], Plan | None]
"""A function from a stop time to a starting plan, such as the policy's."""


WALKER_KINDS = (TabuWalker, EvolutionWalker, *RELAY_WALKERS)


@per_problem
def walker_kinds(problem: Problem) -> list[WalkerKind]:
    """The kinds of walker that suit the problem. The workers take them in turn."""
    if problem.order and problem.stability:
        from albp_rllib.solvers.replanning.repair.walker import RepairWalker, RushWalker

        return [RushWalker, RepairWalker]
    if not problem.order or fits_a_graph(problem):
        return [TabuWalker]
    has_choice = ((problem.duration != UNABLE).sum(axis=1) > 1).any()
    has_no_mirror = has_choice or not suits_event_engine(problem.expanded)
    if has_no_mirror or not reversible(problem, build_instance(problem)):
        return [AnnealingWalker]
    has_zones = (problem.stock[problem.reusable] == 1).any()
    return [AnnealingWalker, EvolutionWalker] if has_zones else [EvolutionWalker]


def decoder_for(problem: Problem, policy: Policy | None) -> PlantPolicy | None:
    """The plant policy that the search steers: the given one or, on an order book, the shipped one.

    Where the tabu search applies, nothing that is steered comes near it.
    """
    if not problem.order or problem.stability or walker_kinds(problem) == [TabuWalker]:
        return None
    if policy and policy.plant:
        return policy.plant
    return shipped_plant_policy().plant if problem.goal.has_due_dates else None


def run(
    race: Race,
    starter: Starter | None,
    seed: int,
    workers: int | None,
    partner: Callable[[], bool] = lambda: False,
    decoder: PlantPolicy | None = None,
    has_spare_core: bool = False,
) -> None:
    """Search until the race is over or Ctrl-C calls it off.

    `partner` may take turns on the first worker, and says whether it did. With a `decoder`, each
    worker runs a relay of walkers. A spare core makes the starter's plan while the rules make
    theirs, which changes no result.
    """
    first, *others = np.random.default_rng(seed).spawn(workers or cores())
    with ThreadPoolExecutor(1 + len(others) + has_spare_core) as threads:
        walks: list[Future[None]] = []
        try:
            # With several workers, the policy's pass overlaps the rules and the first moves.
            share = RULES_SHARE / (1 if others or not starter else 3)
            rules = threads.submit(_start_by_rule, race, first, race.after(share))
            early = threads.submit(starter, race.stop) if starter and has_spare_core else None
            if not others:
                rules.result()
            relay = relays(race, decoder, 1 + len(others)) if decoder else None

            def walk_after_the_rules(number: int) -> None:
                rules.result()
                _walk(race, number, others[number - 1], relay)

            walks = [threads.submit(walk_after_the_rules, 1 + k) for k in range(len(others))]
            plan = None
            if starter and not race.is_over:
                plan = early.result() if early else starter(race.after(POLICY_SHARE))
            if plan:
                race.offer(plan)
            if not (relay and race.best):
                rules.result()
            while race.best is None and not race.is_over and partner():
                pass
            # Beside other walkers, a tabu search gains more from a different start.
            starts_apart = others and walker_kinds(race.problem) == [TabuWalker]
            _walk(race, 0, first, relay, plan if starts_apart else None, partner)
            rules.result()
        except KeyboardInterrupt:
            if race.on_time is None:
                raise
            race.interrupted = True
        finally:
            race.called_off = True
        for walk in walks:
            walk.result()


def _start_by_rule(race: Race, rng: np.random.Generator, stop: float) -> None:
    """Offer the rules' plans as starts, and random ones if there is still none.

    If every rule meets a dead end, the start may be late, and the walkers work on from there.
    """
    problem = race.problem
    if problem.stability and race.on_time:
        return
    if plan := first_plan(problem):
        race.offer(plan)
    by_rule = best_by_rule(problem, None, stop, every=stop == inf)[1]
    if plan := keeping_locks(problem, by_rule):
        race.offer(plan)
    for _ in range(RANDOM_STARTS):
        if race.best is not None or perf_counter() > stop:
            return
        key = shaken(problem, latest_starts(problem), len(problem.order), rng)
        if plan := keeping_locks(problem, build(problem, in_order_of(problem, key))):
            race.offer(plan)


def _walk(
    race: Race,
    number: int,
    rng: np.random.Generator,
    relay: Callable[[int, np.random.Generator], Relay] | None,
    start: Plan | None = None,
    partner: Callable[[], bool] = lambda: False,
) -> None:
    if race.is_over or race.best is None:
        return
    kinds, reporter = walker_kinds(race.problem), _Reporter(race)
    if relay:
        race.enter()
        walker: Walker = relay(number, rng)
    else:
        walker = kinds[number % len(kinds)](race, start or race.best, rng)
        race.enter()
    while not race.is_over:
        if not partner():
            walker.advance()
        if number == 0:
            reporter.report()


class _Reporter:
    """A log of the falling cost on a long run."""

    def __init__(self, race: Race) -> None:
        self._race, self._next = race, race.began + REPORT_SECONDS
        self._shown: object = None

    def report(self) -> None:
        race, now = self._race, perf_counter()
        if now < self._next or race.stop == inf or race.standing == self._shown:
            return
        problem, (overrun, cost) = race.problem, race.standing
        self._shown, self._next = race.standing, now + REPORT_SECONDS / 2
        what = "cost" if problem.expanded.has_cost else "makespan"
        text = f"{what} {problem.to_cost(cost)}, lower bound {problem.to_cost(race.bound)}"
        if overrun:
            text = f"still {problem.to_time(overrun)} past the deadlines"
        logging.getLogger(__name__).info("%5.1f s  %s", now - race.began, text)
