"""The files that trials need, read once on the driver so that workers need none of them."""

from collections.abc import Iterable

from pydantic import BaseModel, ConfigDict

from albp_rllib.experiments.config import build_config
from albp_rllib.experiments.overrides import parse_overrides
from albp_rllib.experiments.schema import Config
from albp_rllib.formats.lines import read_line
from albp_rllib.model.errors import InputError
from albp_rllib.model.generators import FAMILIES
from albp_rllib.model.line import Line
from albp_rllib.policies.bundle import load_policy
from albp_rllib.rl.spec import TrainingSpec
from albp_rllib.rl.validation import check_spec


class Inputs(BaseModel):
    model_config = ConfigDict(ser_json_bytes="base64", val_json_bytes="base64")

    lines: dict[str, dict] = {}
    bundles: dict[str, dict[str, bytes]] = {}
    exact_makespans: dict[str, float | None] = {}
    """The exact solver's cost on each line, under the name that stored sweeps have for it."""

    def spec(self, config: Config) -> TrainingSpec:
        """What `config` asks to train, with its files read if they are not held yet."""
        return TrainingSpec(
            line=None if _is_family(config) else self._line(config),
            family=config.line if _is_family(config) else None,
            policy=config.policy,
            algo=config.algo,
            agents=config.agents,
            sampler=config.sampler,
            seed=config.seed,
            env_runners=config.resources.env_runners,
            gpus=config.resources.gpus,
            initial_bundle=self._bundle(config.init) if config.init else None,
        )

    def solve_exactly(self, config: Config) -> None:
        """Find the cost that a trial on one line is compared with."""
        from albp_rllib.solvers.solve import solve

        key, seconds = _line_key(config), config.budget.exact_seconds
        if _is_family(config) or not seconds or key in self.exact_makespans:
            return
        schedule = solve(Line.from_dict(self._line(config)), method="exact", time_limit=seconds)
        if schedule.status == "infeasible":
            reason = " ".join(schedule.notes)
            raise InputError(
                f"has no schedule, so there is nothing to learn. {reason}", config.line
            )
        self.exact_makespans[key] = schedule.cost_or_makespan

    def exact_cost(self, config: Config) -> float | None:
        return self.exact_makespans.get(_line_key(config))

    def _line(self, config: Config) -> dict:
        key = _line_key(config)
        if key not in self.lines:
            line = read_line(config.line, stations=config.stations)
            self.lines[key] = line.model_dump(mode="json", exclude_defaults=True)
        return self.lines[key]

    def _bundle(self, name: str) -> dict[str, bytes]:
        if name not in self.bundles:
            folder = load_policy(None if name == "shipped" else name).folder
            files = (file for file in folder.iterdir() if file.suffix in (".json", ".onnx"))
            self.bundles[name] = {file.name: file.read_bytes() for file in files}
        return self.bundles[name]


def training_spec(overrides: Iterable[str] = ()) -> TrainingSpec:
    """The checked spec for overrides such as ["line=paper", "algo.lr=1e-3"]."""
    spec = Inputs().spec(build_config(parse_overrides(overrides).fixed))
    check_spec(spec)
    return spec


def _is_family(config: Config) -> bool:
    return config.policy.name == "general" and config.line in FAMILIES


def _line_key(config: Config) -> str:
    return f"{config.line} on {config.stations} stations" if config.stations else config.line
