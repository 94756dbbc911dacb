"""How remote learners find each other."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial, update_wrapper
from pathlib import Path
from typing import Any
from unittest.mock import patch

import ray


@contextmanager
def learners_meeting(folder: str) -> Iterator[None]:
    """Let new learners rendezvous through a file in `folder`, if Ray runs on loopback only.

    Torch's TCP rendezvous listens on every address, and asks DNS for the names of its callers.
    """
    from ray.train.torch import config

    if {node["NodeManagerAddress"] for node in ray.nodes()} != {"127.0.0.1"}:
        yield
        return
    join = partial(_join_by_file, Path(folder, "rendezvous").as_uri())
    update_wrapper(join, _join_by_file)  # Ray names a task after its function
    with patch.object(config, "_setup_torch_process_group", join):
        yield


def _join_by_file(uri: str, **settings: Any) -> None:
    from ray.train.torch import config

    os.environ["GLOO_SOCKET_IFNAME"] = "lo0" if sys.platform == "darwin" else "lo"
    config._setup_torch_process_group(**settings | {"init_method": uri})
