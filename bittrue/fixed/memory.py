"""Moving lanes to and from contiguous arrays. Nothing checks an index against its axis.

An array of signed integers gives integer lanes, and one of doubles gives lanes of doubles. Either
takes both kinds. The values must be whole, and fit its elements.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from bittrue.fixed.lanes import DOUBLE_LANES, I32, I64, as_vector, kind_of
from bittrue.fixed.target import LANES


def _address(context: Any, builder: Any, signature: Any, values: Any, row: bool) -> Any:
    array_type, index_type = signature.args[:2]
    array = context.make_array(array_type)(context, builder, values[0])
    index = [
        context.cast(builder, value, value_type, types.intp)
        for value, value_type in zip(
            cgutils.unpack_tuple(builder, values[1]), index_type, strict=True
        )
    ]
    shape = cgutils.unpack_tuple(builder, array.shape)
    if row:
        # Constant lengths let the compiler fold the address.
        index, shape = [*index, I64(0)], [*shape[:-2], I64(2), I64(LANES)]
    strides = cgutils.unpack_tuple(builder, array.strides)
    pointer = cgutils.get_item_pointer2(context, builder, array.data, shape, strides, "C", index)
    stored = ir.VectorType(context.get_data_type(array_type.dtype), LANES)
    return builder.bitcast(pointer, stored.as_pointer())


def _accessors(row: bool) -> tuple[Any, Any]:
    def accepts(array: Any, index: Any) -> bool:
        exact = array.dtype in types.signed_domain or array.dtype == types.float64
        return bool(array.layout == "C" and exact and len(index) == array.ndim - row)

    @intrinsic
    def load(_: Any, array: Any, index: Any) -> Any:
        kind = kind_of(array.dtype)

        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            pointer = _address(context, builder, signature, values, row)
            return builder.sext(builder.load(pointer, align=1), kind.vector)

        return (kind(array, index), generate) if accepts(array, index) else None

    @intrinsic
    def store(_: Any, array: Any, index: Any, value: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            pointer = _address(context, builder, signature, values, row)
            stored = pointer.type.pointee
            if value == DOUBLE_LANES and array.dtype == types.int32:
                narrow = builder.fptosi(values[2], stored)
            else:
                wide = as_vector(context, builder, values[2], value, kind_of(array.dtype))
                narrow = builder.trunc(wide, stored)
            builder.store(narrow, pointer, 1)
            return context.get_dummy_value()

        return (types.none(array, index, value), generate) if accepts(array, index) else None

    return load, store


#: `load(array, index)` and `store(array, index, value)` move consecutive elements of the last axis,
#: starting at the tuple `index`.
load, store = _accessors(row=False)

#: The same for arrays that end in [iq, lane]. `index` leaves out the lane.
load_row, store_row = _accessors(row=True)


@intrinsic
def like(_: Any, array: Any, value: Any) -> Any:
    """Lanes or a plain number, as the kind of lanes that `array` gives."""
    kind = kind_of(array.dtype)

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return as_vector(context, builder, values[1], value, kind)

    return kind(array, value), generate


@intrinsic
def element(_: Any, array: Any, index: Any) -> Any:
    """`array[index]` of one axis, with no allowance for a negative index."""

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        data = context.make_array(array)(context, builder, values[0]).data
        return builder.load(builder.gep(data, [values[1]]))

    return (array.dtype(array, types.int64), generate) if array.layout == "C" else None


@intrinsic
def transpose(
    _: Any, source: Any, source_at: Any, source_step: Any, target: Any, at: Any, step: Any
) -> Any:
    """Copy a square of `LANES` by `LANES` elements between contiguous arrays, transposed.

    Each square starts at its array's element `at`, with its rows `step` elements apart.
    """

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        row_type = ir.VectorType(ir.IntType(source.dtype.bitwidth), LANES)

        def row(array_type: Any, square: Any, index: int) -> Any:
            array, at, step = square
            data = context.make_array(array_type)(context, builder, array).data
            start = builder.gep(data, [builder.add(at, builder.mul(step, I64(index)))])
            return builder.bitcast(start, row_type.as_pointer())

        half = LANES // 2
        zips = [
            ir.VectorType(I32, LANES)([start + n // 2 + n % 2 * LANES for n in range(LANES)])
            for start in (0, half)
        ]
        rows = [builder.load(row(source, values[:3], i), align=1) for i in range(LANES)]
        # Each round of zipping moves one bit of the row's number into the column's.
        for _ in range(half.bit_length()):
            pairs = zip(rows[:half], rows[half:], strict=True)
            rows = [builder.shuffle_vector(a, b, order) for a, b in pairs for order in zips]
        for i, value in enumerate(rows):
            builder.store(value, row(target, values[3:], i), align=1)
        return context.get_dummy_value()

    if source.dtype != target.dtype or {source.layout, target.layout} != {"C"}:
        return None
    place = types.int64, types.int64
    return types.none(source, *place, target, *place), generate
