"""One exported network, run by ONNX Runtime."""

import os

from albp_rllib.engine.scores import Floats, Mask
from albp_rllib.model.errors import InputError

INPUTS, OUTPUT = ("observation", "mask"), "scores"


class OnnxNetwork:
    def __init__(self, model: bytes, source: object = None) -> None:
        os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")
        import onnxruntime

        self.model, options = model, onnxruntime.SessionOptions()
        # The networks are so small that waking a second thread costs more than it saves.
        options.intra_op_num_threads = options.inter_op_num_threads = 1
        options.log_severity_level = 4
        try:
            self._session = onnxruntime.InferenceSession(model, options, ["CPUExecutionProvider"])
        except Exception as error:  # ONNX Runtime's errors have no common base
            raise InputError(
                f"is not a usable network ({error}); export it again", source
            ) from None

    def __call__(self, observation: Floats, mask: Mask) -> Floats:
        return self._session.run([OUTPUT], {INPUTS[0]: observation, INPUTS[1]: mask})[0]
