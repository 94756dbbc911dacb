"""From a checkpoint to a verified ONNX bundle."""

import logging
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from albp_rllib.engine.scores import Floats, Mask
from albp_rllib.model.errors import InputError, listing
from albp_rllib.policies.bundle import checksums, write_bundle
from albp_rllib.policies.manifest import Manifest
from albp_rllib.rl.checkpoint import Checkpoint
from albp_rllib.rl.networks import networks_of
from albp_rllib.rl.onnx_files import verified_onnx
from albp_rllib.rl.scheme import Scheme, scheme_for

_DAMAGED = "the checkpoint is damaged, so restore it or export another run"


def export_bundle(folder: str | Path, out: str | Path, provenance: dict[str, Any]) -> None:
    """Write the checkpoint's policy as a bundle, after verifying that it scores actions alike."""
    checkpoint = Checkpoint.read(Path(folder))
    scheme, user_network = (
        scheme_for(checkpoint.spec.without_code()),
        checkpoint.spec.policy.network,
    )
    # A user's network was exported as it was saved, so nothing here runs code from a store.
    held = checkpoint.networks if user_network else checkpoint.modules
    if missing := sorted(scheme.module_specs().keys() - held.keys()):
        raise InputError(f"the network {listing(missing)} is missing; {_DAMAGED}", folder)
    if user_network:
        models = checkpoint.networks
    else:
        modules = _trained_modules(scheme, checkpoint, folder)
        models = onnx_models(modules, scheme.observations(networks_of(modules)))
    fields = scheme.manifest_fields()
    fields["settings"] |= {"network": user_network} if user_network else {}
    totals = {"episodes": checkpoint.episodes, "decisions": checkpoint.decisions}
    manifest = Manifest(networks=checksums(models), provenance=totals | provenance, **fields)
    write_bundle(Path(out), manifest, models)


def onnx_models(modules: Any, inputs: Mapping[str, tuple[Floats, Mask]]) -> dict[str, bytes]:
    return {name: verified_onnx(modules[name].actor, *probe) for name, probe in inputs.items()}


def _trained_modules(scheme: Scheme, checkpoint: Checkpoint, folder: str | Path) -> dict[str, Any]:
    # RLlib warns of a deprecated argument that it passes to its own modules.
    logging.getLogger("ray._common.deprecation").setLevel(logging.ERROR)
    modules = {name: spec.build() for name, spec in scheme.module_specs().items()}
    for name, module in modules.items():
        state = checkpoint.modules[name].items()
        weights = {
            key.removeprefix("actor."): tensor for key, tensor in state if key.startswith("actor.")
        }
        try:
            module.actor.load_state_dict(weights)
        except RuntimeError as error:
            reason = " ".join(str(error).split()).rstrip(".")
            raise InputError(
                f"the network {name!r} does not fit ({reason}); {_DAMAGED}", folder
            ) from None
        if not all(tensor.isfinite().all() for tensor in weights.values()):
            raise InputError(f"the network {name!r} has non-finite weights; {_DAMAGED}", folder)
    return modules
