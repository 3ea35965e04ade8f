"""Lets kernels pass a named tuple by address.

Numba copies every field of a tuple into each call, which for the search's tuples of arrays is some
two hundred words. Passing one address instead is quicker both to run and to compile. It is for
the arguments of a `combiroute.routing.jit.kernel`, whose caller keeps the arrays alive. Arrays
read through a reference take neither slices nor negative indices.
"""

import operator
from typing import Any, Protocol, TypeVar, cast

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import impl_ret_borrowed
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    intrinsic,
    lower_builtin,
    lower_getattr_generic,
    models,
    register_model,
)
from numba.np import arrayobj

Fields = TypeVar("Fields")


class _Reference(types.Type):  # type: ignore[misc]
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"Reference({target})")

    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        return self.target.instance_class.__name__, ()


class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, reference: _Reference) -> None:
        address = manager.lookup(reference.target).get_value_type().as_pointer()
        super().__init__(manager, reference, address)


class _ForwardArray(types.Array):  # type: ignore[misc]
    """Has no negative indices. Checking for them lengthens every step along a linked list."""

    def __init__(self, array: Any) -> None:
        super().__init__(array.dtype, array.ndim, array.layout, name=f"Forward({array})")


class _FieldTypes(AttributeTemplate):  # type: ignore[misc]
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:
        field = dict(zip(reference.target.fields, reference.target, strict=True)).get(name)
        if isinstance(field, types.BaseNamedTuple):
            return _Reference(field)
        return _ForwardArray(field) if isinstance(field, types.Array) else field


def _load_field(context: Any, builder: Any, reference: _Reference, address: Any, name: str) -> Any:
    index = reference.target.fields.index(name)
    field = cgutils.gep_inbounds(builder, address, 0, index)
    if isinstance(reference.target[index], types.BaseNamedTuple):
        return field
    return impl_ret_borrowed(context, builder, reference.target[index], _constant(builder, field))


def _constant(builder: Any, address: Any) -> Any:
    """Tells LLVM that a field never changes. It would else reload it after every store."""
    layout = address.type.pointee
    if not isinstance(layout, ir.Aggregate):
        scalar = builder.load(address)
        scalar.set_metadata("invariant.load", builder.module.add_metadata([]))
        return scalar
    whole = layout(ir.Undefined)
    for index in range(len(layout)):
        part = _constant(builder, cgutils.gep_inbounds(builder, address, 0, index))
        whole = builder.insert_value(whole, part, index)
    return whole


def _load_item(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    (kind, index_kind), (array, index) = signature.args, arguments
    if isinstance(index_kind, types.BaseTuple):
        parts = list(zip(cgutils.unpack_tuple(builder, index), index_kind, strict=True))
    else:
        parts = [(index, index_kind)]
    assert len(parts) == kind.ndim, "only single items can be read through a reference"
    indices = [context.cast(builder, *part, types.intp) for part in parts]
    fields = context.make_array(kind)(context, builder, array)
    item = cgutils.get_item_pointer(context, builder, kind, fields, indices, wraparound=False)
    return arrayobj.load_item(context, builder, kind, item)


def _store_on_stack(_typing_context: Any, target: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        address = cgutils.alloca_once_value(builder, arguments[0])
        # An empty barrier returns the address, so that no constant is read before it is stored.
        barrier = ir.FunctionType(address.type, [address.type])
        return builder.asm(barrier, "", "=r,0,~{memory}", [address], side_effect=True)

    return _Reference(target)(target), generate


register_model(_Reference)(_Model)
register_model(_ForwardArray)(models.ArrayModel)
lower_builtin(operator.getitem, _ForwardArray, types.Integer)(_load_item)
lower_builtin(operator.getitem, _ForwardArray, types.BaseTuple)(_load_item)
infer_getattr(_FieldTypes)
lower_getattr_generic(_Reference)(_load_field)


class _ByReference(Protocol):
    def __call__(self, fields: Fields) -> Fields:
        """Reads like `fields`, and is valid until the kernel that calls this returns."""


by_reference = cast(_ByReference, intrinsic(_store_on_stack))
