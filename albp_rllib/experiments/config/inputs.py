"""The files that trials need, read once on the driver so that workers need none of them."""

import json
from collections.abc import Iterable
from pathlib import Path

from pydantic import BaseModel, ConfigDict, Field

from albp_rllib.experiments.config.book_folders import in_window, line_files
from albp_rllib.experiments.config.compose import build_config
from albp_rllib.experiments.config.overrides import parse_overrides
from albp_rllib.experiments.config.schema import READING_KEYS, Config
from albp_rllib.formats.choices import Choices
from albp_rllib.formats.lines import read_line
from albp_rllib.formats.mappings import with_mapping
from albp_rllib.formats.notices import warn
from albp_rllib.model.errors import InputError
from albp_rllib.model.generators import FAMILIES
from albp_rllib.model.lines.digests import line_digest
from albp_rllib.model.lines.line import Line
from albp_rllib.policies.bundle import ENCODER_VERSIONS, SHIPPED_BY_NAME, load_policy
from albp_rllib.policies.manifest import LATEST_ENCODER, MANIFEST_FILE
from albp_rllib.policies.stored import run_policy_uri
from albp_rllib.rl.own.sources import sources_of
from albp_rllib.rl.plant.options import names_for
from albp_rllib.rl.spec import TrainingSpec
from albp_rllib.rl.validation import check_spec


class Inputs(BaseModel):
    model_config = ConfigDict(ser_json_bytes="base64", val_json_bytes="base64")

    lines: dict[str, dict] = {}
    bundles: dict[str, dict[str, bytes]] = {}
    exact_makespans: dict[str, float | None] = {}
    """The exact solver's cost on each line. The field keeps the name that stored sweeps use."""
    folders: dict[str, dict[str, dict]] = {}
    """The lines of each folder, by the names of their files."""
    encoder: int = Field(default_factory=lambda: LATEST_ENCODER)
    """The encoder of a general policy without `init=`. Stored, so an upgrade cannot change it."""
    score_against: str = "rule"
    code: dict[str, dict[str, bytes]] = {}
    """The source files of each network and reward of the user's own."""
    versions: dict[str, str] = Field(default={}, exclude_if=lambda value: not value)
    """For each bundle fetched from a store, the version or trial that its name resolved to."""

    def spec(self, config: Config) -> TrainingSpec:
        """Build the training spec of `config`, reading any files that are not held yet."""
        policy_kind = config.policy.name
        bundle = self._bundle(config) if config.init else None
        encoder = json.loads(bundle[MANIFEST_FILE])["encoder"] if bundle else self.encoder
        default_encoder = (
            encoder if policy_kind == "general" else ENCODER_VERSIONS.get(policy_kind, [1])[-1]
        )
        lines, validation = (self._folder(config, key) for key in ("lines", "validation"))
        _require_disjoint(lines, validation)
        line = self._line(config) if _is_one_file(config) else None
        books = [line] if line else lines.values()
        names = names_for(books, bundle, config.running) if policy_kind == "plant" else None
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
            encoder=default_encoder if config.encoder is None else config.encoder,
            vary=config.vary and policy_kind != "paper",
            lines=[*lines.values()],
            validation=[*validation.values()],
            score_against=self.score_against,
            learners=config.resources.learners,
            code=self._code(config),
            names=None if names is None else names.to_dict(),
            cores=max(1, int(config.resources.cpus)),
            validation_books=config.window.validation,
            unseen_books=config.window.unseen,
            stream=config.stream if config.running else None,
        )

    def file_names(self, config: Config, key: str) -> list[str]:
        """The file names of the books in the folder of `lines` or `validation`."""
        return [Path(path).name for path in self._folder(config, key)]

    def parent_name(self, config: Config) -> str | None:
        """A permanent name for the policy of `init=`, such as a version rather than an alias."""
        if not config.init:
            return None
        name, manifest = _init_name(config), json.loads(self._bundle(config)[MANIFEST_FILE])
        run_id = None if name in SHIPPED_BY_NAME else manifest.get("provenance", {}).get("run_id")
        return self.versions.get(name) or (run_policy_uri(run_id) if run_id else Path(name).name)

    def solve_exactly(self, config: Config) -> None:
        """Find the cost that a trial on one line is compared with."""
        from albp_rllib.solvers.solve import solve

        key, seconds = _line_key(config), config.budget.exact_seconds
        if config.running or not (_is_one_file(config) and seconds) or key in self.exact_makespans:
            return
        schedule = solve(Line.from_dict(self._line(config)), method="exact", time_limit=seconds)
        if schedule.status == "infeasible":
            reason = " ".join(schedule.notes)
            raise InputError(
                f"has no schedule, so there is nothing to learn. {reason}", config.line
            )
        self.exact_makespans[key] = schedule.cost_or_makespan

    def exact_cost(self, config: Config) -> float | None:
        return None if config.running else self.exact_makespans.get(_line_key(config))

    def _line(self, config: Config) -> dict:
        key = _line_key(config)
        if key not in self.lines:
            self.lines[key] = _read(config.line, config)
        return self.lines[key]

    def _folder(self, config: Config, key: str) -> dict[str, dict]:
        if (folder := getattr(config, key)) is None:
            return {}
        name, window = _line_key(config, folder), config.window
        is_cut = key == "lines" and (window.newest or window.reserved)
        name += f" newest {window.newest} reserved {window.reserved}" if is_cut else ""
        if name not in self.folders:
            paths = line_files(key, folder, but=config.validation)
            paths = in_window(paths, window) if is_cut else paths
            self.folders[name] = {str(path): _read(str(path), config) for path in paths}
            _warn_of_shared_start(self.folders[name], config)
        return self.folders[name]

    def _code(self, config: Config) -> dict[str, dict[str, bytes]]:
        named = {"policy.network": config.policy.network, "policy.reward": config.policy.reward}
        for key, path in named.items():
            if path is not None and path not in self.code:
                self.code[path] = sources_of(key, path)
        return {path: self.code[path] for path in named.values() if path is not None}

    def _bundle(self, config: Config) -> dict[str, bytes]:
        if (name := _init_name(config)) not in self.bundles:
            policy = load_policy(name, config.tracking.uri)
            folder = policy.folder
            self.versions |= {name: policy.uri} if policy.uri else {}
            files = (file for file in folder.iterdir() if file.suffix in (".json", ".onnx"))
            self.bundles[name] = {file.name: file.read_bytes() for file in files}
        return self.bundles[name]


def training_spec(overrides: Iterable[str] = ()) -> TrainingSpec:
    """The checked spec for overrides such as ["line=paper", "algo.lr=1e-3"]."""
    spec = Inputs().spec(build_config(parse_overrides(overrides).fixed))
    check_spec(spec)
    return spec


def _init_name(config: Config) -> str:
    is_shipped_plant = (config.policy.name, config.init) == ("plant", "shipped")
    return "shipped-plant" if is_shipped_plant else str(config.init)


def _is_family(config: Config) -> bool:
    return config.policy.name != "paper" and not config.lines and config.line in FAMILIES


def _is_one_file(config: Config) -> bool:
    return not (config.lines or _is_family(config))


def _line_key(config: Config, name: str | None = None) -> str:
    name = name or config.line
    return f"{name} on {config.stations} stations" if config.stations else name


def _read(name: str, config: Config) -> dict:
    reading = {key: getattr(config, key) for key in READING_KEYS}
    return read_line(name, stations=config.stations, **reading).to_dict()


def _warn_of_shared_start(lines: dict[str, dict], config: Config) -> None:
    """Warn if all books got the same start, which makes all but one week early or overdue."""
    start = with_mapping(Choices.of(None, None, None, start=config.start), config.mapping).start
    if start and len(lines) > 1 and len({line.get("start") for line in lines.values()}) == 1:
        warn(
            Path(next(iter(lines))).parent,
            f"all {len(lines)} books start at {start}; if each is of another week, name them by "
            "date as in 2027-03-01.xlsx, and give only the time, as in start=06:00",
        )


def _require_disjoint(lines: dict[str, dict], validation: dict[str, dict]) -> None:
    trained = {line_digest(line): path for path, line in lines.items()} if validation else {}
    if faults := [
        f"validation: {path} is the same line as {trained[line_digest(line)]} of lines=, which "
        "is trained on; remove one of them, or leave out validation= to have some held out"
        for path, line in validation.items()
        if line_digest(line) in trained
    ]:
        raise InputError(faults)
