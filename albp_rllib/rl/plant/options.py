"""What a spec may ask of the plant policy. Nothing here imports Ray or torch."""

import json
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from albp_rllib.engine.plant.network import Names
from albp_rllib.policies.manifest import MANIFEST_FILE
from albp_rllib.rl.spec import TrainingSpec

WIDEST_LAYER = 512
MOST_STEPS = 2000
"""With more steps than this, each comes too seldom in a stream for a score of its own."""


def names_for(
    lines: Iterable[Mapping[str, Any]], bundle: Mapping[str, bytes] | None, running: bool = False
) -> Names:
    """The stations and steps of the bundle that training starts from, then those of the lines."""
    settings = json.loads(bundle[MANIFEST_FILE]).get("settings", {}) if bundle else {}
    names = Names.from_dict(settings["names"]) if "names" in settings else Names()
    for line in lines:
        products = line.get("products", ())
        steps = [(product["id"], task["id"]) for product in products for task in product["tasks"]]
        steps = [] if running and len(steps) > MOST_STEPS else steps
        names = names.followed_by(Names([station["id"] for station in line["stations"]], steps))
    return names


def plant_faults(spec: TrainingSpec) -> Iterator[str]:
    policy, algo = spec.policy, spec.algo
    if spec.agents != "multi" or algo.name not in ("es", "ppo"):
        fix = "use agents=multi with algo=es or ppo"
        yield f"policy=plant does not go with agents={spec.agents} algo={algo.name}; {fix}"
    if len(policy.hidden) != 1 or policy.hidden[0] > WIDEST_LAYER:
        fix = f"give one width of at most {WIDEST_LAYER}, as in policy.hidden=[16]"
        yield f"policy.hidden={policy.hidden} does not fit policy=plant, which has one layer; {fix}"
    if policy.network:
        fix = "leave it out, or use policy=general"
        yield f"policy.network does not go with policy=plant, whose network is compiled; {fix}"
    if algo.name == "es":
        yield from _es_faults(spec)
    elif min(algo.rollouts, algo.episodes // max(1, spec.env_runners)) < 2:
        yield (
            f"algo.rollouts={algo.rollouts} with algo.episodes={algo.episodes} leaves "
            "policy=plant no episodes to compare; use 2 or more of each for every runner"
        )


def running_faults(spec: TrainingSpec) -> Iterator[str]:
    if spec.stream is None:
        return
    yield from spec.stream.faults("stream.")
    if (spec.policy.name, spec.algo.name) != ("plant", "es"):
        chosen = f"policy={spec.policy.name} algo={spec.algo.name}"
        yield f"running=true does not go with {chosen}; use policy=plant algo=es, its defaults"
    if spec.family:
        yield f"running=true learns one plant, not a family; use line={spec.family}:0"
    unused = {
        "policy.reward": spec.policy.reward,
        "policy.random_starts": spec.policy.random_starts,
    }
    for key in filter(unused.get, unused):
        yield f"{key} does not apply to running=true; leave it out"


def _es_faults(spec: TrainingSpec) -> Iterator[str]:
    algo = spec.algo
    if algo.episodes % 2:
        yield f"algo.episodes={algo.episodes} is odd, and algo=es plays pairs; use an even number"
    unused = {
        "algo.rollouts": algo.rollouts != 1,
        "algo.batch": algo.batch is not None,
        "sampler": spec.sampler != "batched",
        "resources.learners": spec.learners,
        "resources.gpus": spec.gpus,
    }
    for key in filter(unused.get, unused):
        yield f"{key} does not apply to algo=es; leave it out, or use algo=ppo"
