"""The plant policy's network as a kernel: one hidden layer, beside a linear path."""

from collections.abc import Mapping, Sequence
from math import prod
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from albp_rllib.engine.plant.book import Step, steps_of
from albp_rllib.engine.plant.factory_features import FACTORY_FEATURES
from albp_rllib.engine.plant.features import FEATURES
from albp_rllib.engine.plant.offering import KNOBS
from albp_rllib.engine.plant.state import BASIC_WIDTH, WIDTH
from albp_rllib.engine.scores import Floats
from albp_rllib.model.kernels.jit import inline
from albp_rllib.model.kernels.references import by_reference
from albp_rllib.model.problem import Integers, Problem

BLOCK = 16
"""The hidden layer is padded to a multiple of this, and each block stays in registers."""
FIRST_LINEAR_PATH = {"priority": 2, "best_priority": 3, "wait": -1}
"""The initial linear weights, with which an untrained network follows the offering rule."""

COLUMNS = WIDTH + 2
"""The inputs of a torch or ONNX network: an offer's features, its station's row and its step's."""

Tensors = Mapping[str, Floats]
"""The weights, under the names and in the shapes of `shapes`."""
Rows = tuple[Integers, Integers]


class Names(NamedTuple):
    """The stations and steps that a network has weights for. Any other gets zeros."""

    stations: Sequence[str] = ()
    steps: Sequence[Step] = ()

    @classmethod
    def from_dict(cls, names: Mapping[str, Any]) -> "Names":
        steps = ((product, task) for product, task in names["steps"])
        return cls(tuple(names["stations"]), tuple(steps))

    def to_dict(self) -> dict[str, list[Any]]:
        return {"stations": [*self.stations], "steps": [*map(list, self.steps)]}

    def followed_by(self, other: "Names") -> "Names":
        stations = dict.fromkeys([*self.stations, *other.stations])
        return Names(tuple(stations), tuple(dict.fromkeys([*self.steps, *other.steps])))

    def rows(self, problem: Problem) -> Rows:
        """For each of the problem's stations and steps, its 1-based index here, or 0 if unknown."""
        stations = {name: row for row, name in enumerate(self.stations, 1)}
        steps = {step: row for row, step in enumerate(self.steps, 1)}
        return (
            np.array([stations.get(station.id, 0) for station in problem.expanded.stations]),
            np.array([steps.get(step, 0) for step in steps_of(problem)[0]]),
        )


def shapes(hidden: int, names: Names, width: int = WIDTH) -> dict[str, tuple[int, ...]]:
    return {
        "hidden": (width, hidden),
        "hidden_bias": (hidden,),
        "output": (hidden,),
        "linear": (width,),
        "station_bias": (len(names.stations), hidden),
        "step_score": (len(names.steps),),
        "offering": (len(KNOBS),),
    }


def split(weights: Any, hidden: int, names: Names, width: int = WIDTH) -> dict[str, Any]:
    """The tensors that lie end to end in one vector of NumPy or torch, as views of it."""
    tensors, used = {}, 0
    for name, shape in shapes(hidden, names, width).items():
        tensors[name] = weights[used : used + prod(shape)].reshape(shape)
        used += prod(shape)
    return tensors


def weight_count(hidden: int, names: Names, width: int = WIDTH) -> int:
    return sum(map(prod, shapes(hidden, names, width).values()))


def untrained(hidden: int, names: Names, rng: np.random.Generator) -> Floats:
    weights = np.zeros(weight_count(hidden, names), np.float32)
    tensors = split(weights, hidden, names)
    tensors["hidden"][:] = rng.normal(0, 0.3, (WIDTH, hidden))
    tensors["linear"][:] = [
        FIRST_LINEAR_PATH.get(name, 0) for name in (*FEATURES, *FACTORY_FEATURES)
    ]
    return weights


@by_reference
class Network(NamedTuple):
    """The weights laid out for one problem. With no blocks it stands for no network."""

    hidden: Floats  # [blocks, WIDTH + 1, BLOCK]: a row for each feature, then the output's weights
    linear: Floats  # [WIDTH]
    station_bias: Floats  # [the problem's stations, blocks, BLOCK]
    step_score: Floats  # [the problem's steps]

    @classmethod
    def of(cls, tensors: Tensors, rows: Rows) -> "Network":
        width = len(tensors["output"])
        blocks = -(-width // BLOCK)
        table = np.zeros((WIDTH + 2 + len(tensors["station_bias"]), blocks * BLOCK), np.float32)
        table[:WIDTH, :width], table[WIDTH, :width] = tensors["hidden"], tensors["output"]
        table[WIDTH + 1 :, :width] = tensors["hidden_bias"]
        table[WIDTH + 2 :, :width] += tensors["station_bias"]
        blocked = table.reshape(-1, blocks, BLOCK)
        return cls(
            np.array(blocked[: WIDTH + 1].swapaxes(0, 1), order="C"),
            np.array(tensors["linear"], np.float32),
            blocked[WIDTH + 1 + rows[0]],
            np.append(np.float32(0), tensors["step_score"]).astype(np.float32)[rows[1]],
        )


NO_NETWORK = Network(*(np.zeros((0,) * axes, np.float32) for axes in (3, 1, 3, 1)))


@inline
def score(network: Network, features: Floats, station: int, step: int, is_factory: bool) -> float:
    """The network's score for one offer. Unless `is_factory`, the factory features are skipped."""
    total = network.step_score[step] + _basic_dot(features, network.linear)
    if is_factory:
        total += _factory_dot(features, network.linear)
    for block in range(len(network.hidden)):
        table, bias = network.hidden[block], network.station_bias[station, block]
        total += (
            _block(features, table, bias) if is_factory else _basic_block(features, table, bias)
        )
    return total


# The compiler would neither vectorise these sums nor keep them in registers. They use no fused
# operations, so that every processor rounds alike, and a seed trains the same network anywhere.


def _addresses(context: Any, builder: Any, signature: Any, arguments: Any) -> list[Any]:
    arrays = zip(signature.args, arguments, strict=True)
    return [context.make_array(kind)(context, builder, array).data for kind, array in arrays]


def _load(builder: Any, address: Any, first: int, count: int) -> Any:
    vector = ir.VectorType(ir.FloatType(), count)
    start = builder.gep(address, [ir.IntType(64)(first)])
    return builder.load(builder.bitcast(start, vector.as_pointer()), align=4)


def _lanes(builder: Any, vector: Any, lanes: Sequence[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.VectorType(ir.IntType(32), len(lanes))(lanes))


def _sum(builder: Any, vector: Any) -> Any:
    while (half := vector.type.count // 2) > 0:
        halves = (_lanes(builder, vector, [*range(a, a + half)]) for a in (0, half))
        vector = builder.fadd(*halves)
    return builder.extract_element(vector, ir.IntType(32)(0))


def _dot_over(first: int, count: int) -> Any:
    """A kernel for the dot product of `count` features from `first` on with their weights."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        addresses = _addresses(context, builder, signature, arguments)
        return _sum(builder, builder.fmul(*(_load(builder, at, first, count) for at in addresses)))

    return intrinsic(lambda _, features, weights: (types.float32(features, weights), generate))


def _block_over(count: int) -> Any:
    """A kernel for relu(features[:count] @ table[:count] + bias) @ table[WIDTH]."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        features, table, bias = _addresses(context, builder, signature, arguments)
        zeros = ir.VectorType(ir.FloatType(), BLOCK)([0.0] * BLOCK)
        sums = [_load(builder, bias, 0, BLOCK), zeros]  # two chains, which run side by side
        for feature in range(count):
            factor = _lanes(builder, _load(builder, features, feature, 1), [0] * BLOCK)
            product = builder.fmul(factor, _load(builder, table, feature * BLOCK, BLOCK))
            sums[feature % 2] = builder.fadd(sums[feature % 2], product)
        hidden = builder.fadd(*sums)
        hidden = builder.select(builder.fcmp_ordered(">", hidden, zeros), hidden, zeros)
        return _sum(builder, builder.fmul(hidden, _load(builder, table, WIDTH * BLOCK, BLOCK)))

    return intrinsic(
        lambda _, features, table, bias: (types.float32(features, table, bias), generate)
    )


_basic_dot, _factory_dot = _dot_over(0, BASIC_WIDTH), _dot_over(BASIC_WIDTH, WIDTH - BASIC_WIDTH)
_basic_block, _block = _block_over(BASIC_WIDTH), _block_over(WIDTH)
