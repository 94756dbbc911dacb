"""The `albp-checkpoint` folder. Unlike RLlib's own it holds no pickled class, so it outlives
upgrades of Ray and of this package."""

import json
import pickle
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

import torch

from albp_rllib.engine.plant.features import ENCODER
from albp_rllib.formats.atomic import atomic_path
from albp_rllib.model.errors import InputError
from albp_rllib.rl.plant.upgrade import with_all_features
from albp_rllib.rl.spec import ES_OPTIONS, TrainingSpec, spec_from_dict

FORMAT = "albp-checkpoint/3"
"""The newest format, which adds the plant policy, its `stream` and the counts of held-out books.
Any checkpoint without those is written as version 2, which older releases read."""
_READABLE = (FORMAT, "albp-checkpoint/2", "albp-checkpoint/1")
"""Version 1 lacks the fields of the spec from `encoder` on, and means their defaults."""
_SUMMARY, _TENSORS = "checkpoint.json", "tensors.pt"
_DAMAGE = (OSError, ValueError, KeyError, TypeError, RuntimeError, EOFError, pickle.PickleError)


@dataclass
class Checkpoint:
    spec: TrainingSpec
    episodes: int
    decisions: int
    modules: dict[str, dict[str, Any]]  # each module's state dict
    optimizers: dict[str, dict[str, Any]]
    networks: dict[str, bytes] = field(default_factory=dict)
    """Each module's actor as ONNX, where it is the user's own class."""

    def write(self, folder: Path) -> None:
        spec, version = asdict(replace(self.spec, initial_bundle=None, code={})), FORMAT
        del spec["cores"]
        optional = {key: spec.pop(key) for key in ("validation_books", "unseen_books", "stream")}
        spec |= (
            set_options := {key: value for key, value in optional.items() if value is not None}
        )
        if self.spec.policy.name != "plant" and not set_options:
            version = "albp-checkpoint/2"
            del spec["names"]
            for option in ES_OPTIONS:
                del spec["algo"][option]
        summary = {
            "format": version,
            "spec": spec,
            "episodes": self.episodes,
            "decisions": self.decisions,
        }
        with atomic_path(folder / _TENSORS) as draft:
            torch.save({"modules": self.modules, "optimizers": self.optimizers}, draft)
        for name, model in self.networks.items():
            with atomic_path(folder / f"{name}.onnx") as draft:
                draft.write_bytes(model)
        with atomic_path(folder / _SUMMARY) as draft:
            draft.write_text(json.dumps(summary), encoding="utf-8")

    @classmethod
    def read(cls, folder: Path) -> "Checkpoint":
        try:
            summary = json.loads((folder / _SUMMARY).read_bytes())
            if summary["format"] not in _READABLE:
                raise ValueError(f"its format is {summary['format']!r}, not {FORMAT!r}")
            tensors = torch.load(folder / _TENSORS, map_location="cpu", weights_only=True)
            spec = spec_from_dict(summary["spec"])
            if spec.policy.name == "plant" and spec.encoder < ENCODER:
                tensors, spec = with_all_features(tensors, spec), replace(spec, encoder=ENCODER)
            networks = {file.stem: file.read_bytes() for file in sorted(folder.glob("*.onnx"))}
            return cls(
                spec, summary["episodes"], summary["decisions"], **tensors, networks=networks
            )
        except _DAMAGE as error:
            fix = "use another run, or upgrade albp-rllib if a newer version wrote it"
            raise InputError(f"not a usable checkpoint ({error}); {fix}", folder) from None
