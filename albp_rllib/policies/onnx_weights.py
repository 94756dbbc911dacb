"""The weights in an ONNX file.

The `onnx` package would read them too, but importing it takes longer than most solves, and the
serving image goes without it. Only five fields of its protocol buffers matter here.
"""

from collections.abc import Iterator

import numpy as np

GRAPH, INITIALIZER = 7, 5
DIMENSION, NAME, RAW_DATA = 1, 8, 9
_VARINT, _DELIMITED, _FIXED_SIZES = 0, 2, {1: 8, 5: 4}


def initializers(model: bytes) -> dict[str, np.ndarray]:
    """The model's float32 tensors by name. Another layout raises LookupError or ValueError."""
    tensors = {}
    for graph in _values(model, GRAPH):
        for tensor in _values(graph, INITIALIZER):
            shape = [_varint(size, 0)[0] for size in _values(tensor, DIMENSION)]
            (name,), (data,) = _values(tensor, NAME), _values(tensor, RAW_DATA)
            tensors[name.decode()] = np.frombuffer(data, "<f4").reshape(shape)
    return tensors


def _values(message: bytes, field: int) -> Iterator[bytes]:
    start = 0
    while start < len(message):
        key, start = _varint(message, start)
        if key & 7 == _VARINT:
            end = _varint(message, start)[1]
        elif key & 7 == _DELIMITED:
            size, start = _varint(message, start)
            end = start + size
        else:
            end = start + _FIXED_SIZES[key & 7]
        if key >> 3 == field:
            yield message[start:end]
        start = end


def _varint(data: bytes, start: int) -> tuple[int, int]:
    """The number at `start`, and where it ends."""
    value, end = data[start] & 127, start + 1
    while data[end - 1] & 128:
        value, end = value | (data[end] & 127) << 7 * (end - start), end + 1
    return value, end
