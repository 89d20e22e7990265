"""A Numba type that holds `LANES` integers and computes on all of them at once.

Numba vectorises only the simplest loops by itself. With this type a kernel states its arithmetic
once, with ordinary operators, and LLVM maps it to whatever vector unit the machine has. A plain
number stands for itself in every lane.

Lanes are of two kinds, and a result is of the second if any operand is:

- 64-bit integers, which wrap;
- doubles that hold integers. They are twice as quick, since a processor multiplies, adds and
  rounds them in fewer steps. They give the same results while every value fits 53 bits.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

LANES = 8

#: In annotations: lanes, or a plain integer.
Lanes = Any

I32, I64 = ir.IntType(32), ir.IntType(64)
_INTEGERS, _DOUBLES = ir.VectorType(I64, LANES), ir.VectorType(ir.DoubleType(), LANES)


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
    if isinstance(numba_type, _LanesType):
        return (builder.sitofp if kind == DOUBLE_LANES else builder.fptosi)(value, kind.vector)
    element = types.float64 if kind == DOUBLE_LANES else types.int64
    scalar = context.cast(builder, value, numba_type, element)
    first = builder.insert_element(kind.vector(ir.Undefined), scalar, I32(0))
    return builder.shuffle_vector(first, first, ir.VectorType(I32, LANES)(None))


def call(builder: Any, name: str, result: Any, *arguments: Any) -> Any:
    """Call one of LLVM's own functions."""
    signature = ir.FunctionType(result, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), arguments)


Emit = Callable[..., Any]


def _lowered(
    operands: tuple[Any, ...], on_integers: Emit, on_doubles: Emit, result: Any = None
) -> Any:
    """An intrinsic's signature and code. Each `Emit` gets the builder, and lanes of its kind."""
    kind = kind_of(*operands)
    emit = on_doubles if kind == DOUBLE_LANES else on_integers

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        pairs = zip(values, operands, strict=True)
        return emit(builder, *(as_vector(context, builder, *pair, kind) for pair in pairs))

    return (result or kind)(*operands), generate


def _define(
    functions: tuple[Any, ...], on_integers: Emit, on_doubles: Emit, result: Any = None
) -> None:
    @intrinsic
    def apply(_: Any, a: Any, b: Any) -> Any:
        return _lowered((a, b), on_integers, on_doubles, result)

    def select(a, b):  # type: ignore[no-untyped-def]  # Numba wants both signatures identical.
        lanes = isinstance(a, _LanesType) or isinstance(b, _LanesType)
        return (lambda a, b: apply(a, b)) if lanes else None

    for function in functions:
        overload(function, jit_options={"forceinline": True})(select)


def _exact(name: str) -> Emit:
    """Fusing a product with a sum cannot change a result that is exact."""
    return lambda builder, a, b: getattr(builder, name)(a, b, flags=["contract", "nsz"])


def _test(builder: Any, comparison: str, a: Any, b: Any) -> Any:
    return (builder.fcmp_ordered if a.type == _DOUBLES else builder.icmp_signed)(comparison, a, b)


def _extreme(comparison: str) -> Emit:
    return lambda builder, a, b: builder.select(_test(builder, comparison, a, b), a, b)


def _lane_bits(builder: Any, flags: Any) -> Any:
    return builder.zext(builder.bitcast(flags, ir.IntType(LANES)), I64)


def _count_unequal(builder: Any, a: Any, b: Any) -> Any:
    return call(builder, "llvm.ctpop.i64", I64, _lane_bits(builder, _test(builder, "!=", a, b)))


def _unary(builder: Any, name: str, value: Any) -> Any:
    return call(builder, f"llvm.{name}.v{LANES}f64", _DOUBLES, value)


def _scaled(builder: Any, value: Any, bits: Any, direction: Emit) -> Any:
    """value·2**±bits, with the factor put together from its exponent."""
    exponent = direction(builder, _INTEGERS([1023] * LANES), builder.fptosi(bits, _INTEGERS))
    factor = builder.shl(exponent, _INTEGERS([52] * LANES))
    return builder.fmul(value, builder.bitcast(factor, _DOUBLES))


def _doubled(builder: Any, value: Any, bits: Any) -> Any:
    return _scaled(builder, value, bits, ir.IRBuilder.add)


def _halved(rounding: str) -> Emit:
    return lambda builder, a, b: _unary(builder, rounding, _scaled(builder, a, b, ir.IRBuilder.sub))


_define((operator.add, operator.iadd), ir.IRBuilder.add, _exact("fadd"))
_define((operator.sub, operator.isub), ir.IRBuilder.sub, _exact("fsub"))
_define((operator.mul,), ir.IRBuilder.mul, _exact("fmul"))
_define((operator.lshift,), ir.IRBuilder.shl, _doubled)
_define((operator.rshift,), ir.IRBuilder.ashr, _halved("floor"))
_define((min,), _extreme("<"), _extreme("<"))
_define((max,), _extreme(">"), _extreme(">"))
# `!=` counts the lanes that differ, as it gives 1 or 0 for plain integers.
_define((operator.ne,), _count_unequal, _count_unequal, types.int64)


@intrinsic
def shift_to_even(_: Any, value: Any, bits: Any) -> Any:
    """`value >> bits`, rounded to nearest with ties to even. `bits` is at least 1."""

    def on_integers(builder: Any, value: Any, bits: Any) -> Any:
        one = _INTEGERS([1] * LANES)
        unit = builder.shl(one, bits)
        raised = builder.add(value, builder.lshr(unit, one))
        tie = _test(builder, "==", builder.and_(raised, builder.sub(unit, one)), _INTEGERS(None))
        half_up = builder.ashr(raised, bits)
        return builder.select(tie, builder.and_(half_up, builder.not_(one)), half_up)

    return _lowered((value, bits), on_integers, _halved("rint"))


@intrinsic
def by_sign(_: Any, value: Any, if_negative: Any, otherwise: Any) -> Any:
    """In each lane, one of two values."""

    def emit(builder: Any, value: Any, *choices: Any) -> Any:
        return builder.select(_test(builder, "<", value, value.type(None)), *choices)

    return _lowered((value, if_negative, otherwise), emit, emit)


@intrinsic
def splat(_: Any, value: Any) -> Any:
    """`value` in every lane."""
    return _lowered((value,), lambda _, lanes: lanes, lambda _, lanes: lanes)


@intrinsic
def total(_: Any, value: Any) -> Any:
    """The sum of integer lanes."""
    name = f"llvm.vector.reduce.add.v{LANES}i64"
    return types.int64(INTEGER_LANES), lambda _, builder, __, args: call(builder, name, I64, *args)


@intrinsic
def magnitude(_: Any, value: Any) -> Any:
    """`abs` of each lane."""

    def on_integers(builder: Any, value: Any) -> Any:
        return _extreme(">")(builder, value, builder.neg(value))

    return _lowered((value,), on_integers, lambda builder, value: _unary(builder, "fabs", value))


@intrinsic
def outside(_: Any, a: Any, b: Any, high: Any) -> Any:
    """Whether any lane of either is outside the signed word whose greatest code is `high`."""

    def emit(builder: Any, *operands: Any) -> Any:
        a, b, high = (x if x.type == _INTEGERS else builder.fptosi(x, _INTEGERS) for x in operands)
        low = builder.not_(high)
        either = builder.or_(builder.sub(a, low), builder.sub(b, low))
        flags = _lane_bits(builder, builder.icmp_unsigned(">", either, builder.sub(high, low)))
        return builder.icmp_unsigned("!=", flags, I64(0))

    return _lowered((a, b, high), emit, emit, types.boolean)


@intrinsic
def rarely(_: Any, flag: Any) -> Any:
    """`flag`. The compiler moves what depends on it out of the way."""

    def generate(_: Any, builder: Any, __: Any, values: Any) -> Any:
        return call(builder, "llvm.expect.i1", cgutils.bool_t, values[0], cgutils.false_bit)

    return types.boolean(types.boolean), generate
