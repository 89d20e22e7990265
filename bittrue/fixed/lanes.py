"""A Numba type that holds `LANES` integers and computes on all of them at once.

Numba vectorises only the simplest loops by itself. With this type a kernel states its arithmetic
once, with ordinary operators, and LLVM maps it to whatever vector unit the machine has. A plain
number stands for itself in every lane.

Lanes are of two kinds, and a result is of the second if any operand is:

- 64-bit integers, which wrap. Few processors multiply them whole, so `product` is quicker than `*`;
- doubles, which a processor multiplies, adds and rounds in fewer steps. They are used only where
  every result is exact. Integers of up to 32 bits turn into them, and up to ±2**51 turn back.
"""

import operator
from collections.abc import Callable
from functools import reduce
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from bittrue.fixed.target import LANES

#: In annotations: lanes, or a plain number.
Lanes = Any
Emit = Callable[..., Any]

I32, I64 = ir.IntType(32), ir.IntType(64)
_INTEGERS, _DOUBLES = ir.VectorType(I64, LANES), ir.VectorType(ir.DoubleType(), LANES)
# Adding this to a whole double leaves the integer in the low bits of the sum.
_ANCHOR = _DOUBLES([1.5 * 2**52] * LANES)


class _LanesType(types.Type):
    def __init__(self, vector: Any) -> None:
        self.vector = vector
        super().__init__(name=f"Lanes({vector.element})")


INTEGER_LANES, DOUBLE_LANES = _LanesType(_INTEGERS), _LanesType(_DOUBLES)


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, numba_type.vector)


def kind_of(*operands: Any) -> Any:
    """The type of lanes that an operation on these Numba types gives."""
    doubles = any(t == DOUBLE_LANES or isinstance(t, types.Float) for t in operands)
    return DOUBLE_LANES if doubles else INTEGER_LANES


def as_vector(context: Any, builder: Any, value: Any, numba_type: Any, kind: Any) -> Any:
    """The LLVM value of lanes or of a plain number, as lanes of `kind`."""
    if numba_type == kind:
        return value
    if numba_type == INTEGER_LANES:
        return builder.sitofp(builder.trunc(value, ir.VectorType(I32, LANES)), _DOUBLES)
    if numba_type == DOUBLE_LANES:
        anchored = builder.fadd(value, _ANCHOR)
        return builder.sub(*(builder.bitcast(x, _INTEGERS) for x in (anchored, _ANCHOR)))
    element = types.float64 if kind == DOUBLE_LANES else types.int64
    scalar = context.cast(builder, value, numba_type, element)
    first = builder.insert_element(kind.vector(ir.Undefined), scalar, I32(0))
    return builder.shuffle_vector(first, first, ir.VectorType(I32, LANES)(None))


def call(builder: Any, name: str, result: Any, *arguments: Any) -> Any:
    """Call one of LLVM's own functions."""
    signature = ir.FunctionType(result, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), arguments)


def _lowered(
    operands: tuple[Any, ...], on_integers: Emit, on_doubles: Emit | None = None, result: Any = None
) -> Any:
    """An intrinsic's signature and code. Each `Emit` gets the builder, and lanes of its kind."""
    kind = kind_of(*operands) if on_doubles else INTEGER_LANES
    emit = on_doubles if on_doubles and kind == DOUBLE_LANES else on_integers

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        pairs = zip(values, operands, strict=True)
        return emit(builder, *(as_vector(context, builder, *pair, kind) for pair in pairs))

    return (result or kind)(*operands), generate


def _define(functions: tuple[Any, ...], on_integers: Emit, on_doubles: Emit | None = None) -> None:
    def result(a: Any, b: Any) -> Any:
        lanes = isinstance(a, _LanesType) or isinstance(b, _LanesType)
        return _lowered((a, b), on_integers, on_doubles)[0].return_type if lanes else None

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _lowered(signature.args, on_integers, on_doubles)[1](context, builder, None, values)

    for function in functions:
        type_callable(function)(lambda _: result)
        for pair in (_LanesType,) * 2, (_LanesType, types.Number), (types.Number, _LanesType):
            lower_builtin(function, *pair)(generate)


def _exact(name: str) -> Emit:
    """Fusing a product with a sum, or not, cannot change a result that is exact."""
    return lambda builder, a, b: getattr(builder, name)(a, b, flags=["contract", "nsz"])


def _test(builder: Any, comparison: str, a: Any, b: Any) -> Any:
    return (builder.fcmp_ordered if a.type == _DOUBLES else builder.icmp_signed)(comparison, a, b)


def _flag(comparison: str) -> Emit:
    return lambda builder, a, b: builder.zext(_test(builder, comparison, a, b), _INTEGERS)


def _extreme(comparison: str) -> Emit:
    return lambda builder, a, b: builder.select(_test(builder, comparison, a, b), a, b)


def _same(_: Any, value: Any) -> Any:
    return value


_define((operator.add, operator.iadd), ir.IRBuilder.add, _exact("fadd"))
_define((operator.sub, operator.isub), ir.IRBuilder.sub, _exact("fsub"))
_define((operator.mul,), ir.IRBuilder.mul, _exact("fmul"))
_define((operator.lshift,), ir.IRBuilder.shl)
_define((operator.rshift,), ir.IRBuilder.ashr)
_define((operator.and_,), ir.IRBuilder.and_)
_define((operator.or_,), ir.IRBuilder.or_)
# A comparison gives 1 or 0 in each lane, as it does for plain integers.
_define((operator.eq,), _flag("=="))
_define((operator.ne,), _flag("!="))
_define((operator.lt,), _flag("<"))


@intrinsic
def product(_: Any, a: Any, b: Any) -> Any:
    """`a * b`, for operands that fit 32 signed bits."""

    def on_integers(builder: Any, *operands: Any) -> Any:
        half = _INTEGERS([32] * LANES)
        return builder.mul(*(builder.ashr(builder.shl(x, half), half) for x in operands))

    return _lowered((a, b), on_integers, _exact("fmul"))


@intrinsic
def unsigned_shift(_: Any, value: Any, bits: Any) -> Any:
    """`value >> bits` with zeros shifted in, which is quicker than copying the sign."""
    return _lowered((value, bits), ir.IRBuilder.lshr)


@intrinsic
def lesser(_: Any, a: Any, b: Any) -> Any:
    """`min` in each lane."""
    return _lowered((a, b), _extreme("<"), _extreme("<"))


@intrinsic
def greater(_: Any, a: Any, b: Any) -> Any:
    """`max` in each lane."""
    return _lowered((a, b), _extreme(">"), _extreme(">"))


@intrinsic
def where(_: Any, flag: Any, a: Any, b: Any) -> Any:
    """`a if flag else b` in each lane."""

    def emit(builder: Any, flag: Any, a: Any, b: Any) -> Any:
        return builder.select(_test(builder, "!=", flag, _INTEGERS(None)), a, b)

    return _lowered((flag, a, b), emit)


@intrinsic
def nearest(_: Any, value: Any) -> Any:
    """The nearest integer, with ties to even."""
    name = f"llvm.rint.v{LANES}f64"
    return _lowered((value,), _same, lambda builder, value: call(builder, name, _DOUBLES, value))


@intrinsic
def integers(_: Any, value: Any) -> Any:
    """The same whole numbers, in integer lanes."""
    return _lowered((value,), _same)


@intrinsic
def splat(_: Any, value: Any) -> Any:
    """`value` in every lane."""
    return _lowered((value,), _same, _same)


@intrinsic
def counting(_: Any, first: Any) -> Any:
    """`first`, `first + 1` and so on."""
    return _lowered((first,), lambda builder, n: builder.add(n, _INTEGERS(list(range(LANES)))))


def _reduction(name: str) -> Emit:
    return lambda builder, a: call(builder, f"llvm.vector.reduce.{name}.v{LANES}i64", I64, a)


@intrinsic
def total(_: Any, value: Any) -> Any:
    """The sum of the lanes."""
    return _lowered((value,), _reduction("add"), result=types.int64)


@intrinsic
def any_bit(_: Any, value: Any) -> Any:
    """Whether any lane is not zero."""

    def emit(builder: Any, value: Any) -> Any:
        return builder.icmp_unsigned("!=", _reduction("or")(builder, value), I64(0))

    return _lowered((value,), emit, result=types.boolean)


@intrinsic
def largest(_: Any, value: Any) -> Any:
    """The greatest lane, as a double."""

    def emit(builder: Any, value: Any) -> Any:
        lanes = [builder.extract_element(value, I32(n)) for n in range(LANES)]
        if value.type == _INTEGERS:
            lanes = [builder.sitofp(lane, _DOUBLES.element) for lane in lanes]
        return reduce(lambda a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b), lanes)

    return _lowered((value,), emit, emit, types.float64)


@intrinsic
def rarely(_: Any, flag: Any) -> Any:
    """`flag`. The compiler moves what depends on it out of the way."""

    def generate(_: Any, builder: Any, __: Any, values: Any) -> Any:
        return call(builder, "llvm.expect.i1", cgutils.bool_t, values[0], cgutils.false_bit)

    return types.boolean(types.boolean), generate
