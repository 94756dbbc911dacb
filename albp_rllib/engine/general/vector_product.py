"""A vector times a matrix, in LLVM's vector instructions. It is the network's inner loop."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

BLOCK = 64
"""The number of sums that stay in the processor's registers. Layers are padded to a multiple."""
_FLOATS, _WORD, _LANE = ir.VectorType(ir.FloatType(), BLOCK), ir.IntType(BLOCK), ir.IntType(32)


@intrinsic
def sum_rows(_: Any, table: Any, stride: Any, inputs: Any, out: Any) -> Any:
    """out[:BLOCK] = row 0 of the table + the sum of inputs[i] times row 1 + i.

    The compiler would not keep the sums of a plain loop in registers, which is four times slower.
    About half of the inputs are 0, and are skipped.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        table, inputs, out = (
            context.make_array(signature.args[i])(context, builder, arguments[i]) for i in (0, 2, 3)
        )

        def row(offset: Any) -> Any:
            start = builder.bitcast(builder.gep(table.data, [offset]), _FLOATS.as_pointer())
            return builder.load(start, align=4)

        sums = cgutils.alloca_once_value(builder, row(cgutils.intp_t(0)))
        with _for_each_nonzero(builder, inputs) as place:
            factors = _repeated(builder, builder.load(builder.gep(inputs.data, [place])))
            offset = builder.mul(builder.add(place, cgutils.intp_t(1)), arguments[1])
            product = builder.fmul(factors, row(offset), flags=["contract"])
            builder.store(builder.fadd(builder.load(sums), product, flags=["contract"]), sums)
        builder.store(builder.load(sums), builder.bitcast(out.data, _FLOATS.as_pointer()), align=4)

    return types.void(table, stride, inputs, out), generate


def _repeated(builder: Any, value: Any) -> Any:
    vector = builder.insert_element(ir.VectorType(value.type, BLOCK)(ir.Undefined), value, _LANE(0))
    return builder.shuffle_vector(vector, vector, ir.VectorType(_LANE, BLOCK)(None))


@contextmanager
def _for_each_nonzero(builder: Any, array: Any) -> Iterator[Any]:
    """Emit a loop over the places of the array that are not 0, in rising order."""
    blocks = cgutils.intp_t(0), array.nitems, cgutils.intp_t(BLOCK)
    with cgutils.for_range_slice(builder, *blocks) as (first, _):
        bits = cgutils.alloca_once(builder, _WORD)
        builder.store(_nonzero_bits(builder, array, first), bits)
        test, body, end = (builder.append_basic_block(name) for name in ("test", "body", "end"))
        builder.branch(test)
        builder.position_at_end(test)
        left = builder.load(bits)
        builder.cbranch(builder.icmp_unsigned("!=", left, _WORD(0)), body, end)
        builder.position_at_end(body)
        builder.store(builder.and_(left, builder.sub(left, _WORD(1))), bits)
        yield builder.add(first, builder.cttz(left, cgutils.true_bit))
        builder.branch(test)
        builder.position_at_end(end)


def _nonzero_bits(builder: Any, array: Any, first: Any) -> Any:
    """A bit for each of BLOCK values from `first` on. None is read beyond the array's end."""
    left = _repeated(builder, builder.trunc(builder.sub(array.nitems, first), _LANE))
    within = builder.icmp_signed("<", ir.VectorType(_LANE, BLOCK)([*range(BLOCK)]), left)
    start = builder.bitcast(builder.gep(array.data, [first]), _FLOATS.as_pointer())
    given = start, _LANE(4), within, _FLOATS(None)
    kind = ir.FunctionType(_FLOATS, [value.type for value in given])
    load = cgutils.get_or_insert_function(builder.module, kind, f"llvm.masked.load.v{BLOCK}f32.p0")
    is_nonzero = builder.fcmp_unordered("!=", builder.call(load, given), _FLOATS(None))
    return builder.bitcast(is_nonzero, _WORD)
