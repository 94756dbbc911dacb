"""What to train, as plain data. These classes are also the schema of the Hydra groups.

The values live in `conf/`. Nothing here imports Ray or torch, so a spec is checked before either
starts.
"""

from dataclasses import dataclass, field, replace
from typing import Any

from albp_rllib.model.disturbances import Disturbances
from albp_rllib.model.stream_settings import StreamSettings

ES_OPTIONS = ("noise", "momentum", "decay")


@dataclass
class PolicySpec:
    name: str  # general | paper | plant
    hidden: list[int]
    random_starts: float
    """The share of episodes that begin in the middle of a schedule."""
    disturbances: Disturbances = field(default_factory=Disturbances)
    network: str | None = None
    reward: str | None = None
    """The user's own reward function, as MODULE.NAME."""
    # The paper's options, which `conf/policy/paper.yaml` explains.
    state: str | None = None
    clock: str | None = None
    check: str | None = None
    probability: str | None = None
    shared: bool | None = None
    masking: bool | None = None
    penalty: float | None = None
    alpha: float | None = None
    beta: float | None = None


@dataclass
class AlgoSpec:
    name: str  # ppo | appo | dqn | es
    lr: float
    final_lr_share: float
    """The learning rate falls linearly to this share of `lr` at the end of the budget."""
    grad_clip: float | None
    episodes: int
    """The number of episodes that are sampled in each iteration."""
    minibatches: int | None
    """Gradient steps in an epoch of PPO, or in an iteration of DQN."""
    rollouts: int = 1
    """How many episodes share one line and start, and so are compared with one another."""
    # What only one algorithm or policy has; `conf/algo` and `conf/tuned` explain it.
    batch: int | None = None
    gamma: float | None = None
    epochs: int | None = None
    clip: float | None = None
    entropy: float | None = None
    gae_lambda: float | None = None
    memory: int | None = None
    warm_up: int | None = None
    target_sync: int | None = None
    tau: float | None = None
    exploration: float | None = None
    final_epsilon: float | None = None
    noise: float | None = None
    momentum: float | None = None
    decay: float | None = None


@dataclass
class TrainingSpec:
    line: dict[str, Any] | None
    """The one line to train on, as a line document; None with `family` or `lines`."""
    family: str | None
    """The name of a generated family in `model.generators.FAMILIES`."""
    policy: PolicySpec
    algo: AlgoSpec
    agents: str  # multi | central
    sampler: str  # batched | stock
    seed: int
    env_runners: int = 0
    """Remote env runners; 0 samples in the trial's own process."""
    gpus: float = 0
    initial_bundle: dict[str, bytes] | None = None
    """The files of a bundle whose weights training starts from."""
    encoder: int = 1
    """The version of the general policy's observation."""
    vary: bool = False
    """Whether to draw fresh order books that resemble the line's."""
    lines: list[dict[str, Any]] = field(default_factory=list)
    """The line documents of a folder to train on. `LineSource` holds some of them out."""
    validation: list[dict[str, Any]] = field(default_factory=list)
    """The line documents on which checkpoints are chosen, if the user gave any."""
    score_against: str = "bound"  # bound | rule
    """What the costs on several lines are divided by for a score."""
    learners: int = 0
    """Remote learners, each with `gpus`; 0 learns in the trial's own process."""
    code: dict[str, dict[str, bytes]] = field(default_factory=dict)
    """The source files of `policy.network` and `policy.reward`, by those paths."""
    names: dict[str, list[Any]] | None = None
    """The `stations` and `steps` that a plant policy has weights for."""
    cores: int = 1
    """The cores that `algo=es` uses without env runners. The result does not depend on it."""
    validation_books: int | None = None
    unseen_books: int | None = None
    """How many of `lines` are held out for each purpose. None is a fifth."""
    stream: StreamSettings | None = None
    """If set, training is in the running plant, and `line` or `lines` give its orders."""

    def without_code(self) -> "TrainingSpec":
        return replace(self, policy=replace(self.policy, network=None, reward=None), code={})


def spec_from_dict(data: dict[str, Any]) -> TrainingSpec:
    disturbances = Disturbances(**data["policy"].get("disturbances", {}))
    policy = PolicySpec(**data["policy"] | {"disturbances": disturbances})
    parts: dict[str, Any] = {"policy": policy, "algo": AlgoSpec(**data["algo"])}
    if data.get("stream"):
        parts["stream"] = StreamSettings(**data["stream"])
    return TrainingSpec(**data | parts)
