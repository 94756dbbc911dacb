"""Run on the cluster: one trial on two runners and two learners, of which a runner is killed."""

import hashlib
import json
import os
import signal
import sys
import time
from pathlib import Path

import ray
import torch
import tree

from albp_rllib.experiments.cluster import running_ray
from albp_rllib.experiments.config.inputs import training_spec
from albp_rllib.rl.trainer import Trainer


def digest(states):
    tensors = (tensor for tensor in tree.flatten(states) if isinstance(tensor, torch.Tensor))
    return hashlib.sha256(b"".join(tensor.numpy().tobytes() for tensor in tensors)).hexdigest()


def episodes_of_a_step(trainer):
    before = trainer.episodes
    trainer.step(0)
    return trainer.episodes - before


remote = ["resources.env_runners=2", "resources.learners=2", "algo.episodes=32"]
spec = training_spec(["line=paper", "policy.network=own_network.Transformer", *remote])
with running_ray(sys.argv[1]):
    trainer = Trainer(spec)
    runners = trainer.algorithm.env_runner_group
    places = runners.foreach_env_runner(
        lambda _: (ray.util.get_node_ip_address(), os.getpid()), local_env_runner=False
    )
    found = {
        "runner_nodes": [node for node, _ in places],
        "learner_nodes": trainer.on_learners(lambda _: ray.util.get_node_ip_address()),
        "first_weights": trainer.on_learners(lambda learner: digest(learner.states()[0])),
        "episodes": [episodes_of_a_step(trainer)],
    }
    os.kill(places[0][1], signal.SIGKILL)
    give_up_at = time.monotonic() + 200
    found["episodes"].append(episodes_of_a_step(trainer))
    while found["episodes"][-1] < 32 and time.monotonic() < give_up_at:
        time.sleep(1)
        found["episodes"].append(episodes_of_a_step(trainer))
    found["weights"] = trainer.on_learners(lambda learner: digest(learner.states()[0]))
    found["optimizers"] = trainer.on_learners(lambda learner: digest(learner.states()[1]))
    trainer.close()
Path("found.json").write_text(json.dumps(found))
