"""From a spec to RLlib's config."""

from collections.abc import Callable
from functools import partial

from ray.rllib.algorithms.algorithm_config import AlgorithmConfig
from ray.rllib.core.rl_module.multi_rl_module import MultiRLModuleSpec

from albp_rllib.rl.appo import appo_config
from albp_rllib.rl.general.learner import general_ppo_config
from albp_rllib.rl.paper.dqn import dqn_config
from albp_rllib.rl.paper.ppo import paper_ppo_config
from albp_rllib.rl.plant.es import es_config
from albp_rllib.rl.plant.ppo import plant_ppo_config
from albp_rllib.rl.runners import BatchedRunner, StockRunner
from albp_rllib.rl.scheme import scheme_for
from albp_rllib.rl.spec import AlgoSpec, TrainingSpec

MOST_STOCK_ENVS = 16
_CONFIGS: dict[tuple[str, str], Callable[[AlgoSpec], AlgorithmConfig]] = {
    ("plant", "es"): es_config,
    ("plant", "ppo"): plant_ppo_config,
    ("general", "ppo"): general_ppo_config,
    ("paper", "ppo"): paper_ppo_config,
    ("general", "appo"): partial(appo_config, trace_length=1024),
    ("paper", "appo"): partial(appo_config, trace_length=32),
    ("paper", "dqn"): dqn_config,
}


def algorithm_config(spec: TrainingSpec) -> AlgorithmConfig:
    scheme, stock = scheme_for(spec), spec.sampler == "stock"
    # The stock runner drops the episodes that are under way when it has enough, so each of its
    # envs should get to play several.
    envs = min(MOST_STOCK_ENVS, max(1, spec.algo.episodes // max(4, spec.algo.rollouts)))
    config = (
        _CONFIGS[spec.policy.name, spec.algo.name](spec.algo)
        .environment(env_config={"spec": spec}, disable_env_checking=True)
        .env_runners(
            env_runner_cls=StockRunner if stock else BatchedRunner,
            num_env_runners=spec.env_runners,
            num_envs_per_env_runner=envs if stock else 1,
            batch_mode="complete_episodes",
        )
        .learners(
            num_learners=spec.learners, num_cpus_per_learner=1, num_gpus_per_learner=spec.gpus
        )
        .training(lr=spec.algo.lr, grad_clip=spec.algo.grad_clip, grad_clip_by="global_norm")
        .rl_module(rl_module_spec=MultiRLModuleSpec(rl_module_specs=scheme.module_specs()))
        .reporting(min_time_s_per_iteration=0, min_sample_timesteps_per_iteration=0)
        .debugging(seed=spec.seed, log_level="ERROR", log_sys_usage=False)
    )
    # The runners hold no state to merge, and asking them for it would wait for a busy one.
    config._dont_auto_sync_env_runner_states = True
    scheme.configure(config)
    return config
