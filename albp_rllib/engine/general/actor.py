"""The general policy's network as a kernel.

One decision is about 60,000 multiplications, which take a tenth as long as a call to torch or to
ONNX Runtime does. `rl.general.module` is the definition, and a test holds the two equal.
"""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from albp_rllib.engine.general.columns import MOVES
from albp_rllib.engine.scores import Floats
from albp_rllib.model.kernels.jit import entry, inline, kernel
from albp_rllib.model.kernels.records import record
from albp_rllib.model.kernels.references import by_reference
from albp_rllib.model.problem import Integers

BLOCK = 64
"""The number of sums that stay in the processor's registers. Layers are padded to a multiple."""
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
    active: Integers  # [width]: the inputs that are not 0
    scores: Floats  # [MOVES]

    @classmethod
    def fitting(cls, weights: Weights) -> "Workspace":
        width = 2 * int(max(weights.layers[name].max(initial=0) for name in ("inputs", "stride")))
        shapes = (2, MOVES, width), (3, width)
        tasks, station = (np.zeros(shape, np.float32) for shape in shapes)
        return cls(tasks, station, np.zeros(width, np.int64), np.zeros(MOVES, np.float32))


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
    _apply(weights, STATION, workspace.active, features[0], station, True)
    _apply(weights, TO_TASK, workspace.active, station, shared, False)
    tasks, spare = workspace.tasks[0], workspace.tasks[1]
    for row in range(1, moves):
        _apply(weights, TASK, workspace.active, features[row], tasks[row], False)
        _add_and_rectify(tasks[row], shared, first)
    for layer in range(HIDDEN, len(layers)):
        for row in range(1, moves):
            _apply(weights, layer, workspace.active, tasks[row], spare[row], True)
        tasks, spare = spare, tasks
    _attend(weights, workspace, tasks, moves, station[first : first + width])
    _apply(weights, SUMMARY, workspace.active, station, scratch, True)
    _apply(weights, FROM_SUMMARY, workspace.active, scratch, shared, False)
    _apply(weights, WAIT_SCORE, workspace.active, scratch, station, False)
    workspace.scores[0] = station[0]
    for row in range(1, moves):
        _apply(weights, COMPARE, workspace.active, tasks[row], scratch, False)
        _add_and_rectify(scratch, shared, layers[COMPARE].outputs)
        _apply(weights, SCORE, workspace.active, scratch, station, False)
        workspace.scores[row] = station[0]


@inline
def _attend(
    weights: Weights, workspace: Workspace, tasks: Floats, moves: int, mean: Floats
) -> None:
    highest, total = -np.inf, 0.0
    for row in range(1, moves):
        _apply(weights, ATTENTION, workspace.active, tasks[row], workspace.station[2], False)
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
def _apply(
    weights: Weights, layer: int, active: Integers, inputs: Floats, out: Floats, rectify: bool
) -> None:
    layout, count = weights.layers[layer], np.uint64(0)
    for place in range(layout.inputs):
        active[count] = place
        count += np.uint64(inputs[place] != 0)
    for column in range(0, layout.stride, BLOCK):
        _sum_rows(
            weights.values[layout.first + column :],
            layout.stride,
            inputs,
            active[:count],
            out[column:],
        )
    if rectify:
        for column in range(layout.stride):
            out[column] = max(out[column], np.float32(0))


@intrinsic
def _sum_rows(_: Any, table: Any, stride: Any, inputs: Any, active: Any, out: Any) -> Any:
    """out[:BLOCK] = row 0 of the table + the sum over `active` of inputs[i] times row 1 + i.

    The compiler would not keep the sums of a plain loop in registers, which is four times slower.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        table, inputs, active, out = (
            context.make_array(signature.args[i])(context, builder, arguments[i])
            for i in (0, 2, 3, 4)
        )
        block, lane = ir.VectorType(ir.FloatType(), BLOCK), ir.IntType(32)

        def row(offset: Any) -> Any:
            start = builder.bitcast(builder.gep(table.data, [offset]), block.as_pointer())
            return builder.load(start, align=4)

        sums = cgutils.alloca_once_value(builder, row(cgutils.intp_t(0)))
        with cgutils.for_range(builder, active.nitems) as loop:
            place = builder.load(builder.gep(active.data, [loop.index]))
            factor = builder.load(builder.gep(inputs.data, [place]))
            factors = builder.insert_element(block(ir.Undefined), factor, lane(0))
            factors = builder.shuffle_vector(factors, factors, ir.VectorType(lane, BLOCK)(None))
            offset = builder.mul(builder.add(place, cgutils.intp_t(1)), arguments[1])
            product = builder.fmul(factors, row(offset), flags=["contract"])
            builder.store(builder.fadd(builder.load(sums), product, flags=["contract"]), sums)
        builder.store(builder.load(sums), builder.bitcast(out.data, block.as_pointer()), align=4)

    return types.void(table, stride, inputs, active, out), generate
