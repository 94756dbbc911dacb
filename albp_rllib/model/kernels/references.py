"""Named tuples that kernels pass as one pointer.

Numba passes a tuple by spreading its members over arguments, seven or more for each array. A call
with a problem's tables would have hundreds, and most of the compile time would go into them.

In a kernel, such a tuple offers its fields by name, and cannot be unpacked or indexed.
"""

import hashlib
from collections.abc import Iterable
from typing import Any, TypeVar

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    intrinsic,
    lower_getattr_generic,
    models,
    register_model,
    typeof_impl,
    unbox,
)

TupleClass = TypeVar("TupleClass", bound=type[tuple])


def by_reference(cls: TupleClass) -> TupleClass:
    """Make kernels take this NamedTuple as a pointer to its members."""

    @typeof_impl.register(cls)
    def type_of(value: tuple, context: Any) -> Reference:
        return Reference(cls, (typeof_impl(member, context) for member in value))

    return cls


@intrinsic
def on_the_stack(_: Any, value: Any) -> Any:
    """A reference to a `by_reference` tuple that a kernel has built.

    It lasts until the calling kernel returns, so only a `view` may return it.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        reference = signature.return_type
        struct = cgutils.alloca_once(builder, context.get_value_type(reference).pointee)
        members = cgutils.unpack_tuple(builder, arguments[0])
        for index, (kind, member) in enumerate(zip(reference.types, members, strict=True)):
            place = _place_of(builder, struct, index)
            if isinstance(kind, Reference):
                builder.store(builder.load(member), place)
            else:
                context.pack_value(builder, kind, member, place)
        return struct

    return Reference(value.instance_class, value.types)(value), generate


class Reference(types.Type):
    """The Numba type of a `by_reference` tuple."""

    def __init__(self, cls: Any, member_types: Iterable[Any]) -> None:
        self.fields, self.types = cls._fields, tuple(member_types)
        # Numba tells types apart by name, and puts the name into every symbol.
        layout = " ".join([*self.fields, *(kind.name for kind in self.types)])
        super().__init__(f"{cls.__name__}_{hashlib.sha256(layout.encode()).hexdigest()[:12]}")


class Members(ir.LiteralStructType):
    """The LLVM type that a reference points to. Nothing writes to it while a callee has it."""


@register_model(Reference)
class _ReferenceModel(models.PrimitiveModel):
    """A nested reference is laid out inside its parent, so that one pointer covers both."""

    def __init__(self, manager: Any, reference: Reference) -> None:
        members = []
        for kind in reference.types:
            stored = manager.lookup(kind).get_data_type()
            members.append(stored.pointee if isinstance(kind, Reference) else stored)
        super().__init__(manager, reference, Members(members).as_pointer())


@infer_getattr
class _FieldTypes(AttributeTemplate):
    key = Reference

    def generic_resolve(self, reference: Reference, field: str) -> Any:
        return dict(zip(reference.fields, reference.types, strict=True)).get(field)


@lower_getattr_generic(Reference)
def _read_field(context: Any, builder: Any, reference: Reference, struct: Any, field: str) -> Any:
    index = reference.fields.index(field)
    kind, place = reference.types[index], _place_of(builder, struct, index)
    return place if isinstance(kind, Reference) else context.unpack_value(builder, kind, place)


@unbox(Reference)
def _from_python(reference: Reference, value: Any, unboxer: Any) -> NativeValue:
    builder = unboxer.builder
    struct = cgutils.alloca_once(builder, unboxer.context.get_value_type(reference).pointee)
    return NativeValue(struct, is_error=_fill(struct, reference, value, unboxer))


def _fill(struct: Any, reference: Reference, value: Any, unboxer: Any) -> Any:
    """Emit the code that copies a Python tuple into the struct, and return its flag for failure."""
    builder, python, failed = unboxer.builder, unboxer.pyapi, cgutils.false_bit
    for index, kind in enumerate(reference.types):
        member, place = python.tuple_getitem(value, index), _place_of(builder, struct, index)
        if isinstance(kind, Reference):
            fails = _fill(place, kind, member, unboxer)
        elif isinstance(kind, types.Array):
            code = python.numba_array_adaptor(member, builder.bitcast(place, python.voidptr))
            fails = cgutils.is_not_null(builder, code)
        else:
            native = unboxer.unbox(kind, member)
            unboxer.context.pack_value(builder, kind, native.value, place)
            fails = native.is_error
        failed = builder.or_(failed, fails)
    return failed


def _place_of(builder: Any, struct: Any, index: int) -> Any:
    return cgutils.gep_inbounds(builder, struct, 0, index)
