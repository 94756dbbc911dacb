"""The general policy's network as a kernel.

One decision is about 60,000 multiplications, which take a tenth as long as a call to torch or to
ONNX Runtime does. `rl.general.module` is the definition, and a test holds the two equal.
"""

from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from albp_rllib.engine.general.columns import MOVES
from albp_rllib.engine.general.vector_product import BLOCK, sum_rows
from albp_rllib.engine.scores import Floats
from albp_rllib.model.kernels.jit import entry, inline, kernel
from albp_rllib.model.kernels.records import record
from albp_rllib.model.kernels.references import by_reference

LAYER = record("first inputs outputs stride")
"""`first` is the layer's offset in `Weights.values`. `stride` is the length of a row: `outputs`,
padded to a multiple of BLOCK."""
_NAMES = (
    "station station_to_task task attention summary summary_to_task compare task_score wait_score"
)
STATION, TO_TASK, TASK, ATTENTION, SUMMARY, FROM_SUMMARY, COMPARE, SCORE, WAIT_SCORE, HIDDEN = (
    range(10)
)


@by_reference
class Weights(NamedTuple):
    layers: np.ndarray  # LAYER
    values: Floats  # each layer's bias, and then a row for each input

    @classmethod
    def of(cls, tensors: Mapping[str, np.ndarray], features: int) -> "Weights":
        """Read the state dict of a `GeneralActor`. Any other raises KeyError or ValueError."""
        hidden = sum(name.startswith("layers.") and name.endswith("weight") for name in tensors)
        layers, values, used = [], [], 0
        for name in [*_NAMES.split(), *(f"layers.{number}" for number in range(hidden))]:
            outputs, inputs = tensors[f"{name}.weight"].shape
            table = np.zeros((1 + inputs, -(-outputs // BLOCK) * BLOCK), np.float32)
            table[0, :outputs] = tensors.get(f"{name}.bias", 0)
            table[1:, :outputs] = tensors[f"{name}.weight"].T
            layers.append((used, inputs, outputs, table.shape[1]))
            values.append(table.ravel())
            used += table.size
        if not _fit_together([layer[1:3] for layer in layers], features):
            raise ValueError("the layers are not those of a general actor")
        return cls(np.array(layers, LAYER), np.concatenate(values))

    @classmethod
    def none(cls) -> "Weights":
        return cls(np.zeros(0, LAYER), np.zeros(0, np.float32))


def _fit_together(shapes: list[tuple[int, int]], features: int) -> bool:
    """Whether the layers have a general actor's shapes. The kernels check no index themselves."""
    widths = [shapes[STATION][1], *(outputs for _, outputs in shapes[HIDDEN:])]
    first, last, half = widths[0], widths[-1], widths[-1] // 2
    embedding = [(features, first), (first, first), (features, first)]
    summary = [(last, 1), (first + last, last)]
    scoring = [(last, half), (last, half), (half, 1), (last, 1)]
    return shapes == [*embedding, *summary, *scoring, *pairwise(widths)]


@by_reference
class Workspace(NamedTuple):
    tasks: Floats  # [2, MOVES, width]
    station: Floats  # [3, width]
    scores: Floats  # [MOVES]

    @classmethod
    def fitting(cls, weights: Weights) -> "Workspace":
        width = 2 * int(max(weights.layers[name].max(initial=0) for name in ("inputs", "stride")))
        shapes = (2, MOVES, width), (3, width)
        tasks, station = (np.zeros(shape, np.float32) for shape in shapes)
        return cls(tasks, station, np.zeros(MOVES, np.float32))


def scores_of(weights: Weights, observations: Floats) -> Floats:
    """Return the scores [decisions, moves], with no move masked."""
    workspace, scores = Workspace.fitting(weights), []
    for features in observations:
        _score_all(weights, workspace, features)
        scores.append(workspace.scores[: len(features)].copy())
    return np.array(scores)


@entry
def _score_all(weights: Weights, workspace: Workspace, features: Floats) -> None:
    score(weights, workspace, features, len(features))


@kernel
def score(weights: Weights, workspace: Workspace, features: Floats, moves: int) -> None:
    """Fill `workspace.scores` for the first `moves` rows, whether or not waiting is allowed."""
    layers, station, shared, scratch = (
        weights.layers,
        workspace.station[0],
        workspace.station[1],
        workspace.station[2],
    )
    first, width = layers[STATION].outputs, layers[SUMMARY].outputs
    _apply(weights, STATION, features[0], station, True)
    _apply(weights, TO_TASK, station, shared, False)
    tasks, spare = workspace.tasks[0], workspace.tasks[1]
    for row in range(1, moves):
        _apply(weights, TASK, features[row], tasks[row], False)
        _add_and_rectify(tasks[row], shared, first)
    for layer in range(HIDDEN, len(layers)):
        for row in range(1, moves):
            _apply(weights, layer, tasks[row], spare[row], True)
        tasks, spare = spare, tasks
    _attend(weights, workspace, tasks, moves, station[first : first + width])
    _apply(weights, SUMMARY, station, scratch, True)
    _apply(weights, FROM_SUMMARY, scratch, shared, False)
    _apply(weights, WAIT_SCORE, scratch, station, False)
    workspace.scores[0] = station[0]
    for row in range(1, moves):
        _apply(weights, COMPARE, tasks[row], scratch, False)
        _add_and_rectify(scratch, shared, layers[COMPARE].outputs)
        _apply(weights, SCORE, scratch, station, False)
        workspace.scores[row] = station[0]


@inline
def _attend(
    weights: Weights, workspace: Workspace, tasks: Floats, moves: int, mean: Floats
) -> None:
    highest, total = -np.inf, 0.0
    for row in range(1, moves):
        _apply(weights, ATTENTION, tasks[row], workspace.station[2], False)
        workspace.scores[row] = workspace.station[2, 0]
        highest = max(highest, workspace.scores[row])
    for row in range(1, moves):
        workspace.scores[row] = np.exp(workspace.scores[row] - highest)
        total += workspace.scores[row]
    mean[:] = 0
    for row in range(1, moves):
        share = np.float32(workspace.scores[row] / total)
        for column in range(len(mean)):
            mean[column] += share * tasks[row, column]


@inline
def _add_and_rectify(values: Floats, added: Floats, count: int) -> None:
    for column in range(count):
        values[column] = max(values[column] + added[column], np.float32(0))


@kernel
def _apply(weights: Weights, layer: int, inputs: Floats, out: Floats, rectify: bool) -> None:
    layout = weights.layers[layer]
    for column in range(0, layout.stride, BLOCK):
        table = weights.values[layout.first + column :]
        sum_rows(table, layout.stride, inputs[: layout.inputs], out[column:])
    if rectify:
        for column in range(layout.stride):
            out[column] = max(out[column], np.float32(0))
