"""`WIDTH` floats that are added and multiplied as one, in the processor's vector registers.

numba does not keep a sum in vector registers across a loop whose length is known only at run
time, which is the whole of a small matrix product. With this type the kernels say so themselves,
and LLVM maps it to whatever vectors the processor has. In plain Python, NumPy's slices stand in.
"""

import operator
from collections.abc import Callable, Iterator
from functools import wraps
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import types
from numba.extending import (
    intrinsic,
    lower_builtin,
    models,
    overload,
    register_model,
    type_callable,
)
from numpy.typing import NDArray

from engine.core.arrays import Array

WIDTH = 32
SQUARE = 4

_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_LANE = ir.IntType(32)


class _Lanes(types.Type):
    def __init__(self) -> None:
        super().__init__("Lanes")


_lanes = _Lanes()


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> tuple[Any, Any]:
    """Of array[index], the first two arguments, with the vector type of the array's floats."""
    array = signature.args[0]
    data = context.make_array(array)(context, builder, arguments[0]).data
    vector = ir.VectorType(context.get_data_type(array.dtype), WIDTH)
    return builder.bitcast(builder.gep(data, [arguments[1]]), vector.as_pointer()), vector


def _as_lanes(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    if kind == _lanes:
        return value
    number = context.cast(builder, value, kind, types.float64)
    first = builder.insert_element(ir.Constant(_VECTOR, None), number, ir.Constant(_LANE, 0))
    return builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(_LANE, WIDTH), None))


def load(array: NDArray[np.floating], index: Any) -> Array:
    return array[index : index + WIDTH].astype(np.float64)


def store(array: NDArray[np.floating], index: Any, value: Array | float) -> None:
    array[index : index + WIDTH] = value


def transpose(target: Array, to: int, to_gap: int, source: Array, at: int, at_gap: int) -> None:
    for i in range(SQUARE):
        target[to + i * to_gap :][:SQUARE] = source[at + i :: at_gap][:SQUARE]


def lesser(left: Array, right: Array) -> Array:
    return np.minimum(left, right)


def greater(left: Array, right: Array) -> Array:
    return np.maximum(left, right)


def _compiled_form(function: Any) -> Callable[[Any], None]:
    """Define `function` for kernels, as an intrinsic is defined. There it checks no bounds."""

    def register(define: Any) -> None:
        type_callable(function)(lambda _: wraps(function)(lambda *kinds: define(*kinds)[0]))

        @lower_builtin(function, types.VarArg(types.Any))
        def _(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return define(*signature.args)[1](context, builder, signature, arguments)

    return register


@_compiled_form(load)
def _load(array: Any, index: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address, vector = _address(context, builder, signature, arguments)
        value = builder.load(address, align=4, typ=vector)
        return value if vector == _VECTOR else builder.fpext(value, _VECTOR)

    return _lanes(array, types.intp), build


@_compiled_form(store)
def _store(array: Any, index: Any, value: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address, vector = _address(context, builder, signature, arguments)
        lanes = _as_lanes(context, builder, signature.args[2], arguments[2])
        builder.store(lanes if vector == _VECTOR else builder.fptrunc(lanes, vector), address, 4)

    return types.void(array, types.intp, value), build


@_compiled_form(transpose)
def _transpose(target: Any, to: Any, to_gap: Any, source: Any, at: Any, at_gap: Any) -> Any:
    line = ir.VectorType(ir.DoubleType(), SQUARE)

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        def lines(first: int) -> Iterator[Any]:
            array, index, gap = arguments[first : first + 3]
            data = context.make_array(signature.args[first])(context, builder, array).data
            for i in range(SQUARE):
                address = builder.gep(data, [builder.add(index, builder.mul(gap, gap.type(i)))])
                yield builder.bitcast(address, line.as_pointer())

        def pick(left: Any, right: Any, places: range) -> Any:
            mask = ir.Constant(ir.VectorType(_LANE, len(places)), list(places))
            return builder.shuffle_vector(left, right, mask)

        a, b, c, d = (builder.load(address, align=8, typ=line) for address in lines(3))
        upper, lower = pick(a, b, range(2 * SQUARE)), pick(c, d, range(2 * SQUARE))
        for i, address in enumerate(lines(0)):
            builder.store(pick(upper, lower, range(i, SQUARE**2, SQUARE)), address, 8)

    doubles = types.float64[::1], types.intp, types.intp
    return types.void(*doubles, *doubles), build


def _define(function: Any, instruction: Callable[[Any, Any, Any], Any]) -> None:
    """Make `function` work lane by lane, on two Lanes or on Lanes and a number."""

    @intrinsic
    def apply(_: Any, left: Any, right: Any) -> Any:
        def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            pairs = zip(signature.args, arguments, strict=True)
            return instruction(builder, *(_as_lanes(context, builder, *pair) for pair in pairs))

        return _lanes(left, right), build

    def implementation(left: Any, right: Any) -> Any:
        return apply(left, right)

    @overload(function)
    def _(left: Any, right: Any) -> Any:
        return implementation if _lanes in (left, right) else None


_FUSED = ("contract",)
_define(operator.add, lambda builder, a, b: builder.fadd(a, b, flags=_FUSED))
_define(operator.sub, lambda builder, a, b: builder.fsub(a, b, flags=_FUSED))
_define(operator.mul, lambda builder, a, b: builder.fmul(a, b, flags=_FUSED))
_define(lesser, lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
_define(greater, lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
