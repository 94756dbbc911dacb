"""Building RLlib's connectors without the search for source files that each would make."""

import inspect
from contextlib import AbstractContextManager
from types import SimpleNamespace
from typing import Any
from unittest.mock import patch

from ray.rllib.connectors import connector_v2


def quick_connectors() -> AbstractContextManager[Any]:
    """Let the connectors that are built meanwhile find their caller's frame directly.

    RLlib asks `inspect.stack` for that one frame. It looks up the source of every frame, in all
    loaded modules, which takes most of the time of building an algorithm.
    """
    quick_inspect = SimpleNamespace(**vars(inspect) | {"stack": _frames})
    return patch.object(connector_v2, "inspect", quick_inspect, create=True)


def _frames() -> list[SimpleNamespace]:
    frames, frame = [], inspect.currentframe()
    while frame and (frame := frame.f_back):
        frames.append(SimpleNamespace(frame=frame))
    return frames
