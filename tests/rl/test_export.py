import shutil
from pathlib import Path

import pytest
import torch

from albp_rllib import InputError
from albp_rllib.rl.export import export_bundle

SAMPLES = Path(__file__).parents[1] / "samples"


def first_weight(modules):
    state = next(iter(modules.values()))
    return state, next(name for name in state if name.startswith("actor."))


DAMAGES = {
    "Missing key": lambda state, name: state.pop(name),
    "Unexpected key": lambda state, name: state.update({"actor.extra": state[name]}),
    "size mismatch": lambda state, name: state.update({name: state[name][1:]}),
    "non-finite": lambda state, name: state[name].fill_(float("nan")),
    "is missing": None,
}


@pytest.mark.parametrize("sample", ["checkpoint-1-paper", "checkpoint-2-general"])
@pytest.mark.parametrize("message", DAMAGES)
def test_a_checkpoint_whose_weights_do_not_fit_is_not_exported(sample, message, tmp_path):
    folder = shutil.copytree(SAMPLES / sample, tmp_path / "checkpoint")
    tensors = torch.load(folder / "tensors.pt")
    if damage := DAMAGES[message]:
        damage(*first_weight(tensors["modules"]))
    else:
        tensors["modules"].popitem()
    torch.save(tensors, folder / "tensors.pt")
    with pytest.raises(InputError, match=f"{message}.*the checkpoint is damaged"):
        export_bundle(folder, tmp_path / "bundle", {})
    assert not (tmp_path / "bundle").exists()
