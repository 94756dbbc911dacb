"""One exported network, run by ONNX Runtime."""

import os
from functools import cached_property
from typing import Any

from albp_rllib.engine.scores import Floats, Mask
from albp_rllib.model.errors import InputError

INPUTS, OUTPUT = ("observation", "mask"), "scores"


class OnnxNetwork:
    def __init__(self, model: bytes, source: object = None, is_shipped: bool = False) -> None:
        """A user's network is loaded at once, to find its faults, and a shipped one when used."""
        self.model, self.is_shipped, self._source = model, is_shipped, source
        if not is_shipped:
            _ = self._session

    def __call__(self, observation: Floats, mask: Mask) -> Floats:
        return self._session.run([OUTPUT], {INPUTS[0]: observation, INPUTS[1]: mask})[0]

    @cached_property
    def _session(self) -> Any:
        os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")
        import onnxruntime

        options = onnxruntime.SessionOptions()
        # The networks are so small that waking a second thread costs more than it saves.
        options.intra_op_num_threads = options.inter_op_num_threads = 1
        options.log_severity_level = 4
        try:
            return onnxruntime.InferenceSession(self.model, options, ["CPUExecutionProvider"])
        except Exception as error:  # ONNX Runtime's errors have no common base
            fault = f"is not a usable network ({error}); export it again"
            raise InputError(fault, self._source) from None
