"""The files that trials need, read once on the driver so that workers need none of them."""

import json
import os
from collections.abc import Iterable
from pathlib import Path

from pydantic import BaseModel, ConfigDict, Field

from albp_rllib.experiments.config.compose import build_config
from albp_rllib.experiments.config.overrides import parse_overrides
from albp_rllib.experiments.config.schema import Config
from albp_rllib.formats.lines import read_line
from albp_rllib.formats.readers import READERS, is_line_file
from albp_rllib.model.errors import InputError
from albp_rllib.model.generators import FAMILIES
from albp_rllib.model.line import Line
from albp_rllib.policies.bundle import ENCODER_VERSIONS, SHIPPED_BY_NAME, load_policy
from albp_rllib.policies.manifest import LATEST_ENCODER, MANIFEST_FILE
from albp_rllib.rl.own.sources import sources_of
from albp_rllib.rl.plant.options import names_for
from albp_rllib.rl.spec import TrainingSpec
from albp_rllib.rl.validation import check_spec


class Inputs(BaseModel):
    model_config = ConfigDict(ser_json_bytes="base64", val_json_bytes="base64")

    lines: dict[str, dict] = {}
    bundles: dict[str, dict[str, bytes]] = {}
    exact_makespans: dict[str, float | None] = {}
    """The exact solver's cost on each line, under the name that stored sweeps have for it."""
    folders: dict[str, dict[str, dict]] = {}
    """The lines of each folder, by the names of their files."""
    encoder: int = Field(default_factory=lambda: LATEST_ENCODER)
    """This is for a general policy that starts from no bundle. An upgrade must not change it."""
    score_against: str = "rule"
    code: dict[str, dict[str, bytes]] = {}
    """The source files of each network and reward of the user's own."""

    def spec(self, config: Config) -> TrainingSpec:
        """What `config` asks to train, with its files read if they are not held yet."""
        kind = config.policy.name
        init = "shipped-plant" if (kind, config.init) == ("plant", "shipped") else config.init
        bundle = self._bundle(init) if init else None
        encoder = json.loads(bundle[MANIFEST_FILE])["encoder"] if bundle else self.encoder
        usual = encoder if kind == "general" else ENCODER_VERSIONS.get(kind, [1])[-1]
        lines, validation = (self._folder(config, key) for key in ("lines", "validation"))
        _require_apart(lines, validation)
        line = self._line(config) if _is_one_file(config) else None
        names = names_for([line] if line else lines.values(), bundle) if kind == "plant" else None
        return TrainingSpec(
            line=line,
            family=config.line if _is_family(config) else None,
            policy=config.policy,
            algo=config.algo,
            agents=config.agents,
            sampler=config.sampler,
            seed=config.seed,
            env_runners=config.resources.env_runners,
            gpus=config.resources.gpus,
            initial_bundle=bundle,
            encoder=usual if config.encoder is None else config.encoder,
            vary=config.vary and kind != "paper",
            lines=[*lines.values()],
            validation=[*validation.values()],
            score_against=self.score_against,
            learners=config.resources.learners,
            code=self._code(config),
            names=None if names is None else names.to_dict(),
            cores=max(1, int(config.resources.cpus)),
        )

    def solve_exactly(self, config: Config) -> None:
        """Find the cost that a trial on one line is compared with."""
        from albp_rllib.solvers.solve import solve

        key, seconds = _line_key(config), config.budget.exact_seconds
        if not _is_one_file(config) or not seconds or key in self.exact_makespans:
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
            self.lines[key] = _read(config.line, config)
        return self.lines[key]

    def _folder(self, config: Config, key: str) -> dict[str, dict]:
        if (folder := getattr(config, key)) is None:
            return {}
        name = _line_key(config, folder)
        if name not in self.folders:
            paths = _line_files(key, folder, but=config.validation)
            self.folders[name] = {str(path): _read(str(path), config) for path in paths}
        return self.folders[name]

    def _code(self, config: Config) -> dict[str, dict[str, bytes]]:
        named = {"policy.network": config.policy.network, "policy.reward": config.policy.reward}
        for key, path in named.items():
            if path is not None and path not in self.code:
                self.code[path] = sources_of(key, path)
        return {path: self.code[path] for path in named.values() if path is not None}

    def _bundle(self, name: str) -> dict[str, bytes]:
        if name not in self.bundles:
            folder = SHIPPED_BY_NAME.get(name) or load_policy(name).folder
            files = (file for file in folder.iterdir() if file.suffix in (".json", ".onnx"))
            self.bundles[name] = {file.name: file.read_bytes() for file in files}
        return self.bundles[name]


def training_spec(overrides: Iterable[str] = ()) -> TrainingSpec:
    """The checked spec for overrides such as ["line=paper", "algo.lr=1e-3"]."""
    spec = Inputs().spec(build_config(parse_overrides(overrides).fixed))
    check_spec(spec)
    return spec


def _is_family(config: Config) -> bool:
    return config.policy.name != "paper" and not config.lines and config.line in FAMILIES


def _is_one_file(config: Config) -> bool:
    return not (config.lines or _is_family(config))


def _line_key(config: Config, name: str | None = None) -> str:
    name = name or config.line
    return f"{name} on {config.stations} stations" if config.stations else name


def _read(name: str, config: Config) -> dict:
    line = read_line(
        name,
        stations=config.stations,
        sheet=config.sheet,
        column=config.column,
        ignore=config.ignore,
    )
    return line.model_dump(mode="json", exclude_defaults=True)


def _line_files(key: str, folder: str, but: str | None) -> list[Path]:
    """List the lines by name. A folder of tables is one line, and other files are none."""
    try:
        entries = sorted(Path(os.path.expanduser(folder)).iterdir())
    except OSError as error:
        fix = "give a folder with a file for each line, or one file as line="
        raise InputError(f"{key}: {folder} cannot be listed ({error.strerror}); {fix}") from None

    def is_a_line(path: Path) -> bool:
        if not path.is_dir():
            return is_line_file(path)
        return any(path.glob("*.[ct]sv")) and path.resolve() != Path(but or folder).resolve()

    # Excel keeps a lock file beside a workbook that is open.
    if paths := [p for p in entries if not p.name.startswith((".", "~$")) and is_a_line(p)]:
        return paths
    raise InputError(f"{key}: {folder} holds no line; put in files of {', '.join(READERS)}")


def _require_apart(lines: dict[str, dict], validation: dict[str, dict]) -> None:
    def content(line: dict) -> str:
        return json.dumps(line | {"name": ""})

    trained = {content(line): path for path, line in lines.items()} if validation else {}
    if faults := [
        f"validation: {path} is the same line as {trained[content(line)]} of lines=, which is "
        "trained on; remove one of them, or leave out validation= to have some held out"
        for path, line in validation.items()
        if content(line) in trained
    ]:
        raise InputError(faults)
