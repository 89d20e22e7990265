"""Moving lanes to and from arrays.

An array of signed integers gives integer lanes, and one of doubles gives lanes of doubles. Either
takes both kinds. The values must fit its elements.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from bittrue.fixed.lanes import I32, I64, INTEGER_LANES, LANES, Emit, as_vector, call, kind_of


def _address(context: Any, builder: Any, signature: Any, values: Any, row: bool) -> tuple[Any, ...]:
    """A pointer to the vector, its place on the last axis, and the length of that axis."""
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
    return builder.bitcast(pointer, stored.as_pointer()), index[-1], shape[-1]


def _access(context: Any, builder: Any, first: Any, length: Any, whole: Emit, part: Emit) -> None:
    """Emit `whole()` if all lanes are inside the last axis, and else `part(which are)`."""
    if isinstance(length, ir.Constant):  # a row
        whole()
        return
    fits = builder.icmp_signed("<=", first, builder.sub(length, I64(LANES)))
    fits = builder.and_(fits, builder.icmp_signed(">=", first, I64(0)))
    with builder.if_else(fits, likely=True) as (inside, at_an_end):
        with inside:
            whole()
        with at_an_end:
            start, end = (
                as_vector(context, builder, n, types.int64, INTEGER_LANES) for n in (first, length)
            )
            position = builder.add(start, start.type(list(range(LANES))))
            part(builder.icmp_unsigned("<", position, end))


def _accessors(row: bool) -> tuple[Any, Any]:
    def accepts(array: Any, index: Any) -> bool:
        exact = array.dtype in types.signed_domain or (row and array.dtype == types.float64)
        return bool(array.layout == "C" and exact and len(index) == array.ndim - row)

    @intrinsic
    def load(_: Any, array: Any, index: Any) -> Any:
        kind = kind_of(array.dtype)

        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            pointer, first, length = _address(context, builder, signature, values, row)
            stored, result = pointer.type.pointee, cgutils.alloca_once(builder, kind.vector)

            def keep(value: Any) -> None:
                builder.store(builder.sext(value, kind.vector), result)

            def part(mask: Any) -> None:
                name = f"llvm.masked.load.v{LANES}{stored.element}.p0"
                keep(call(builder, name, stored, pointer, I32(1), mask, stored(None)))

            _access(
                context, builder, first, length, lambda: keep(builder.load(pointer, align=1)), part
            )
            return builder.load(result)

        return (kind(array, index), generate) if accepts(array, index) else None

    @intrinsic
    def store(_: Any, array: Any, index: Any, value: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            pointer, first, length = _address(context, builder, signature, values, row)
            stored = pointer.type.pointee
            wide = as_vector(context, builder, values[2], value, kind_of(array.dtype))
            narrow = builder.trunc(wide, stored)

            def part(mask: Any) -> None:
                name = f"llvm.masked.store.v{LANES}{stored.element}.p0"
                call(builder, name, ir.VoidType(), narrow, pointer, I32(1), mask)

            _access(
                context, builder, first, length, lambda: builder.store(narrow, pointer, 1), part
            )
            return context.get_dummy_value()

        return (types.none(array, index, value), generate) if accepts(array, index) else None

    return load, store


#: `load(array, index)` and `store(array, index, value)` move consecutive elements of the last axis,
#: starting at the tuple `index`. Lanes beyond either end of that axis read 0 and are not written.
load, store = _accessors(row=False)

#: The same for arrays that end in [iq, lane]. `index` leaves out the lane.
load_row, store_row = _accessors(row=True)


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

        rows = [builder.load(row(source, values[:3], i), align=1) for i in range(LANES)]
        while len(rows) > 1:
            both = 2 * rows[0].type.count
            joined = ir.VectorType(I32, both)(list(range(both)))
            rows = [
                builder.shuffle_vector(a, b, joined)
                for a, b in zip(rows[::2], rows[1::2], strict=True)
            ]
        for i in range(LANES):
            column = ir.VectorType(I32, LANES)(list(range(i, LANES * LANES, LANES)))
            value = builder.shuffle_vector(rows[0], rows[0], column)
            builder.store(value, row(target, values[3:], i), align=1)
        return context.get_dummy_value()

    if source.dtype != target.dtype or {source.layout, target.layout} != {"C"}:
        return None
    place = types.int64, types.int64
    return types.none(source, *place, target, *place), generate
