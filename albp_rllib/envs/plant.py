"""RLlib's `MultiAgentEnv` for the plant policy: each station bids for its next task."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from ray.rllib.env.multi_agent_env import MultiAgentEnv

from albp_rllib.engine.plant import offering
from albp_rllib.engine.plant.book import book_of
from albp_rllib.engine.plant.network import Names
from albp_rllib.engine.plant.state import MOST_OFFERS, WIDTH
from albp_rllib.engine.random_state import random_start
from albp_rllib.engine.transitions import IllegalActionError
from albp_rllib.envs.bidding import Bid, BiddingRounds, names_and_offering, observed, plant_spaces
from albp_rllib.envs.lines import line_source
from albp_rllib.envs.rewards import EpisodeResult, paid, pass_result
from albp_rllib.envs.spaces import FEATURES_KEY, MASK_KEY, Observation
from albp_rllib.model.errors import InputError, suggestion
from albp_rllib.model.kernels.records import NONE
from albp_rllib.model.problem import Problem

OPTIONS = ("line", "vary", "random_starts", "reward", "policy")


class PlantEnv(MultiAgentEnv):
    """RLlib's `MultiAgentEnv` in which the stations that could start next bid at the same time.

    Agent i is the line's i-th station. The sequential feasibility check commits the bids that still
    hold, the earliest first. A station whose bid no longer holds, or that is offered something new,
    bids again. Every station that has acted gets the episode's one reward.

    Args:
        config: `line`, `vary`, `random_starts` and `reward` are as in `make_env`. `policy` is a
            plant bundle: the env then picks offers and numbers names as that policy does.
    """

    def __init__(self, config: Mapping[str, Any] | None = None) -> None:
        super().__init__()
        self.names, self._offering = Names(), offering.UNTRAINED
        """The stations and steps that have a row in the last two columns of an observation."""
        self.result: EpisodeResult | None = None
        """How the episode ended, or None while it is under way."""
        self.possible_agents = list(range(self._configure(dict(config or {}))))
        self.agents = list(self.possible_agents)
        self.observation_spaces, self.action_spaces = (
            dict.fromkeys(self.possible_agents, space) for space in plant_spaces()
        )

    def reset(self, *, seed: int | None = None, options: Any = None) -> tuple[dict, dict]:
        """Begin an episode.

        Args:
            seed: The seed for the draws of lines and starts, from this episode on.
            options: Unused; part of Gymnasium's interface.

        Returns:
            The observations and infos of the stations that bid first.
        """
        super().reset(seed=seed, options=options)
        problem = self._next_problem(self.np_random)
        if (count := len(problem.capacity)) > len(self.possible_agents):
            fault = f"a drawn line has {count} stations, and there are {len(self.possible_agents)}"
            raise InputError(f"{fault} agents; draw smaller lines")
        self.agents, self.result, self._rows = list(range(count)), None, self.names.rows(problem)
        self._rounds = BiddingRounds(problem, offering.terms_of(problem).rule(self._offering))
        self._acted: set[int] = set()
        return self._seen_by(self._bidders)

    def step(self, action_dict: Mapping[int, Any]) -> tuple[dict, dict, dict, dict, dict]:
        """Take the bids of this round, and check and commit bids until a station must bid again.

        Args:
            action_dict: For each station that has an observation, the number of one of its offers,
                or a `Bid`. Without scores, the first station wins a tie.

        Returns:
            The observations, rewards, terminations, truncations and infos, by agent.

        Raises:
            IllegalActionError: Other stations must bid, or an offer is masked.
        """
        if self.result:
            raise IllegalActionError("the episode has ended; call reset()")
        if set(action_dict) != set(self._bidders):
            raise IllegalActionError(f"the stations {self._bidders} must bid, and no others")
        rounds, reward = self._rounds, 0.0
        rounds.bid({agent: self._legal(agent, action_dict[agent]) for agent in rounds.offers})
        self._acted |= set(action_dict)
        if not rounds.offers:
            self.result = pass_result(rounds.problem, rounds.plan)
            reward = paid(self._reward, self.result)
        agents = sorted(self._acted) if self.result else self._bidders
        observations, infos = self._seen_by(agents)
        ended = {"__all__": self.result is not None}
        return observations, dict.fromkeys(agents, reward), ended, {"__all__": False}, infos

    def _configure(self, options: dict[str, Any]) -> int:
        """Take the options, and return the most stations that a line has."""
        if unknown := [key for key in options if key not in OPTIONS]:
            raise InputError(
                f"unknown option {key!r}; {suggestion(key, OPTIONS)}" for key in unknown
            )
        self._reward, self._random_starts = options.get("reward"), options.get("random_starts", 0)
        self._draw, most = line_source(options.get("line", "workshop"), options.get("vary", False))
        self.names, self._offering = names_and_offering(options.get("policy"))
        return most

    def _next_problem(self, rng: np.random.Generator) -> Problem:
        line = self._draw(rng)
        return Problem.of(line, random_start(line, rng, self._random_starts))

    @property
    def _bidders(self) -> list[int]:
        """The stations that must bid. If none must, the first acts once, as RLlib needs a step."""
        return [*self._rounds.offers] or [0]

    def _legal(self, agent: int, action: Any) -> Bid:
        bid = action if isinstance(action, Bid) else Bid(action)
        count = len(self._rounds.offers[agent].times)
        if not (isinstance(bid.offer, int | np.integer) and 0 <= bid.offer < count):
            fix = f"give a whole number below {count}"
            raise IllegalActionError(f"station {agent} has no offer {bid.offer!r}; {fix}")
        return bid

    def _seen_by(self, agents: list[int]) -> tuple[dict[int, Observation], dict[int, dict]]:
        problem, observations, infos = self._rounds.problem, {}, {}
        for agent in agents:
            modes, features = np.full(MOST_OFFERS, NONE), np.zeros((MOST_OFFERS, WIDTH), np.float32)
            if offers := self._rounds.offers.get(agent):
                modes[: len(offers.times)], features = offers.times["mode"], offers.features
            tasks = book_of(problem).modes["task"][modes[modes != NONE]]
            observations[agent] = {
                FEATURES_KEY: observed(book_of(problem), self._rows, features, modes),
                MASK_KEY: np.arange(MOST_OFFERS) < max(1, len(tasks)),
            }
            infos[agent] = {"offers": tuple(problem.expanded.tasks[task].id for task in tasks)}
            infos[agent] |= self._figures() if self.result else {}
        return observations, infos

    def _figures(self) -> dict[str, Any]:
        names = ("finished", "makespan", "cost", "tardiness", "lower_bound")
        return {name: getattr(self.result, name) for name in names}
