"""A numba type that holds eight real or complex numbers in SIMD registers.

A kernel written with it reads like scalar code and handles eight problems at once. It maps onto
LLVM's vector types, so the speed does not depend on the auto-vectoriser and every CPU is served.
Loads and stores take an element offset into a C-contiguous array and check no bounds.

`Any` here stands for the types, builders and values of numba and llvmlite, which are untyped.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

Lanes: TypeAlias = Any
"""Eight numbers, inside a compiled kernel."""

WIDTH = 8

_DOUBLES = ir.VectorType(ir.DoubleType(), WIDTH)
_BITS = ir.VectorType(ir.IntType(1), WIDTH)
_PAIR = ir.LiteralStructType([_DOUBLES, _DOUBLES])
_FUSE = ("contract",)


class LanesType(types.Type):
    def __init__(self, kind: str) -> None:
        super().__init__(name=f"{kind}_lanes")


_REAL, _COMPLEX, _MASK = LanesType("real"), LanesType("complex"), LanesType("mask")


@register_model(LanesType)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: LanesType) -> None:
        super().__init__(manager, kind, {_REAL: _DOUBLES, _COMPLEX: _PAIR, _MASK: _BITS}[kind])


def _common(*kinds: Any) -> LanesType:
    is_complex = any(kind == _COMPLEX or isinstance(kind, types.Complex) for kind in kinds)
    return _COMPLEX if is_complex else _REAL


def _shuffle(builder: Any, a: Any, b: Any, indices: Any) -> Any:
    order = list(indices)
    return builder.shuffle_vector(a, b, ir.VectorType(ir.IntType(32), len(order))(order))


def _parts(context: Any, builder: Any, value: Any, kind: Any) -> tuple[Any, Any]:
    """Real and imaginary vectors of lanes or of a scalar; None for a real value's second."""

    def broadcast(scalar: Any) -> Any:
        first = builder.insert_element(_DOUBLES(ir.Undefined), scalar, ir.IntType(32)(0))
        return _shuffle(builder, first, first, [0] * WIDTH)

    if kind == _COMPLEX:
        return builder.extract_value(value, 0), builder.extract_value(value, 1)
    if isinstance(kind, LanesType):
        return value, None
    if isinstance(kind, types.Complex):
        return tuple(broadcast(builder.extract_value(value, part)) for part in (0, 1))
    return broadcast(context.cast(builder, value, kind, types.float64)), None


def _join(builder: Any, real: Any, imag: Any) -> Any:
    return real if imag is None else cgutils.make_anonymous_struct(builder, [real, imag])


def _llvm(builder: Any, name: str, *vectors: Any) -> Any:
    kind = ir.FunctionType(_DOUBLES, [_DOUBLES] * len(vectors))
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{WIDTH}f64")
    return builder.call(function, vectors)


# Each rule below takes the builder and the (real, imaginary) parts of its operands.


def _add(builder: Any, a: Any, b: Any) -> tuple[Any, Any]:
    if a[1] is None or b[1] is None:
        return builder.fadd(a[0], b[0], flags=_FUSE), a[1] or b[1]
    return builder.fadd(a[0], b[0], flags=_FUSE), builder.fadd(a[1], b[1], flags=_FUSE)


def _negate(builder: Any, a: Any) -> tuple[Any, Any]:
    return builder.fneg(a[0]), a[1] and builder.fneg(a[1])


def _subtract(builder: Any, a: Any, b: Any) -> tuple[Any, Any]:
    return _add(builder, a, _negate(builder, b))


def _scale(builder: Any, factor: Any, a: Any) -> tuple[Any, Any]:
    return tuple(part and builder.fmul(factor, part, flags=_FUSE) for part in a)


def _times_i(builder: Any, a: Any) -> tuple[Any, Any]:
    return builder.fneg(a[1]), a[0]


def _multiply(builder: Any, a: Any, b: Any) -> tuple[Any, Any]:
    if a[1] is None:
        return _scale(builder, a[0], b)
    if b[1] is None:
        return _scale(builder, b[0], a)
    return _add(builder, _scale(builder, a[0], b), _scale(builder, a[1], _times_i(builder, b)))


def _divide(builder: Any, a: Any, b: Any) -> tuple[Any, Any]:
    if b[1] is None:
        return tuple(part and builder.fdiv(part, b[0]) for part in a)
    conjugate = b[0], builder.fneg(b[1])
    norm = _multiply(builder, b, conjugate)[0]
    return _multiply(builder, a, _scale(builder, builder.fdiv(_DOUBLES(1.0), norm), conjugate))


def _minus_product(builder: Any, c: Any, a: Any, b: Any) -> tuple[Any, Any]:
    if a[1] is None or b[1] is None:
        return _subtract(builder, c, _multiply(builder, a, b))
    c = _subtract(builder, c, _scale(builder, a[0], b))
    return _subtract(builder, c, _scale(builder, a[1], _times_i(builder, b)))


def _size(builder: Any, a: Any) -> tuple[Any, None]:
    size = _llvm(builder, "fabs", a[0])
    return size if a[1] is None else builder.fadd(size, _llvm(builder, "fabs", a[1])), None


def _select(builder: Any, mask: Any, a: Any, b: Any) -> tuple[Any, Any]:
    real = builder.select(mask[0], a[0], b[0])
    if a[1] is None and b[1] is None:
        return real, None
    return real, builder.select(mask[0], a[1] or _DOUBLES(0.0), b[1] or _DOUBLES(0.0))


def _compare(symbol: str) -> Callable[..., tuple[Any, None]]:
    return lambda builder, a, b: (builder.fcmp_ordered(symbol, a[0], b[0]), None)


def _extreme(symbol: str) -> Callable[..., tuple[Any, Any]]:
    return lambda builder, a, b: _select(builder, _compare(symbol)(builder, a, b), a, b)


def _power_of_two(builder: Any, a: Any) -> tuple[Any, None]:
    integers = ir.VectorType(ir.IntType(64), WIDTH)
    biased = builder.bitcast(builder.fadd(a[0], _DOUBLES(2.0**52 + 1023)), integers)
    return builder.bitcast(builder.shl(biased, integers(52)), _DOUBLES), None


def _lowering(rule: Callable[..., tuple[Any, Any]]) -> Callable[..., Any]:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        operands = zip(values, signature.args, strict=True)
        return _join(builder, *rule(builder, *(_parts(context, builder, *o) for o in operands)))

    return generate


def _operator(symbol: Any, rule: Callable[..., Any], result: LanesType | None = None) -> None:
    def typer(a: Any, b: Any) -> LanesType | None:
        return (result or _common(a, b)) if LanesType in (type(a), type(b)) else None

    type_callable(symbol)(lambda context: typer)
    for kinds in ((LanesType, LanesType), (LanesType, types.Number), (types.Number, LanesType)):
        lower_builtin(symbol, *kinds)(_lowering(rule))


def _function(arity: int, rule: Callable[..., Any], result: LanesType | None = None) -> Any:
    def typed(*kinds: Any) -> Any:
        return (result or _common(*kinds))(*kinds), _lowering(rule)

    definitions = {
        1: lambda context, a: typed(a),
        2: lambda context, a, b: typed(a, b),
        3: lambda context, a, b, c: typed(a, b, c),
    }
    return intrinsic(definitions[arity])


for _symbols, _rule in (
    ((operator.add, operator.iadd), _add),
    ((operator.sub, operator.isub), _subtract),
    ((operator.mul, operator.imul), _multiply),
    ((operator.truediv, operator.itruediv), _divide),
):
    for _symbol in _symbols:
        _operator(_symbol, _rule)
_operator(operator.lt, _compare("<"), _MASK)
_operator(operator.gt, _compare(">"), _MASK)
_operator(operator.eq, _compare("=="), _MASK)

splat = _function(1, lambda builder, a: a)
"""A scalar in every lane."""
minus_product = _function(3, _minus_product)
"""c - a b, in fused operations."""
size = _function(1, _size, _REAL)
"""|Re a| + |Im a|."""
where = _function(3, _select)
maximum = _function(2, _extreme(">"))
minimum = _function(2, _extreme("<"))
real = _function(1, lambda builder, a: (a[0], None), _REAL)
imag = _function(1, lambda builder, a: (a[1] or _DOUBLES(0.0), None), _REAL)
compose = _function(2, lambda builder, a, b: (a[0], b[0]), _COMPLEX)
"""a + i b."""
sqrt = _function(1, lambda builder, a: (_llvm(builder, "sqrt", a[0]), None))
floor = _function(1, lambda builder, a: (_llvm(builder, "floor", a[0]), None))
power_of_two = _function(1, _power_of_two)
"""2**a for whole a from -1022 to 1023."""


@intrinsic
def any_of(context: Any, mask: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        bits = builder.bitcast(values[0], ir.IntType(WIDTH))
        return builder.icmp_unsigned("!=", bits, bits.type(0))

    return types.boolean(mask), generate


def _reduction(rule: Callable[..., Any]) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        value, step = values[0], WIDTH // 2
        while step:
            swapped = _shuffle(builder, value, value, (lane ^ step for lane in range(WIDTH)))
            value, step = rule(builder, (value, None), (swapped, None))[0], step // 2
        return builder.extract_element(value, ir.IntType(32)(0))

    return intrinsic(lambda context, a: (types.float64(a), generate))


total = _reduction(_add)
largest = _reduction(_extreme(">"))


def _pointers(context: Any, builder: Any, signature: Any, values: Any) -> tuple[Any, Any]:
    data = context.make_array(signature.args[0])(context, builder, values[0]).data
    first = builder.bitcast(builder.gep(data, [values[1]]), _DOUBLES.as_pointer())
    return first, builder.gep(first, [ir.IntType(32)(1)])


def _loader(interleaved: bool) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        first, second = _pointers(context, builder, signature, values)
        if signature.return_type == _REAL:
            return builder.load(first, align=8)
        a, b = builder.load(first, align=8), builder.load(second, align=8)
        if interleaved:
            a, b = (_shuffle(builder, a, b, range(part, 2 * WIDTH, 2)) for part in (0, 1))
        return _join(builder, a, b)

    return intrinsic(lambda context, a, offset: (_common(a.dtype)(a, types.intp), generate))


def _storer(interleaved: bool) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        first, second = _pointers(context, builder, signature, values)
        a, b = _parts(context, builder, values[2], signature.args[2])
        if _common(signature.args[0].dtype) == _COMPLEX:
            b = b or _DOUBLES(0.0)
            if interleaved:
                order = [lane + part * WIDTH for lane in range(WIDTH) for part in (0, 1)]
                a, b = (_shuffle(builder, a, b, half) for half in (order[:WIDTH], order[WIDTH:]))
            builder.store(b, second, align=8)
        builder.store(a, first, align=8)
        return context.get_dummy_value()

    def typed(context: Any, array: Any, offset: Any, value: Any) -> Any:
        if _common(value) == _COMPLEX != _common(array.dtype):
            return None
        return types.none(array, types.intp, value), generate

    return intrinsic(typed)


read, write = _loader(True), _storer(True)
"""Eight neighbouring elements of an ordinary array."""
load, store = _loader(False), _storer(False)
"""The same for scratch arrays, which keep eight real parts and then eight imaginary parts."""


@intrinsic
def tiled(context: Any, array: Any, offset: Any, count: Any) -> Any:
    """a b c d a b c d from four real numbers. Their `count` is the length of a tuple."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        first, _ = _pointers(context, builder, signature, values)
        short = ir.VectorType(ir.DoubleType(), count.count)
        loaded = builder.load(builder.bitcast(first, short.as_pointer()), align=8)
        return _shuffle(builder, loaded, loaded, (lane % count.count for lane in range(WIDTH)))

    return _REAL(array, types.intp, count), generate


@intrinsic
def leaders(context: Any, value: Any, count: Any) -> Any:
    """a a a a e e e e from real lanes a to h, in runs of a tuple's length."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        firsts = (lane - lane % count.count for lane in range(WIDTH))
        return _shuffle(builder, values[0], values[0], firsts)

    return _REAL(value, count), generate


@intrinsic
def zeros(context: Any, count: Any) -> Any:
    """A tuple of complex lanes that is as long as `count`. Such tuples stay in registers."""
    kind = types.UniTuple(_COMPLEX, count.count)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return context.get_constant_null(kind)

    return kind(count), generate


@intrinsic
def queued(context: Any, queue: Any, last: Any) -> Any:
    """(*queue[1:], last)."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        _, *rest = cgutils.unpack_tuple(builder, values[0])
        return context.make_tuple(builder, queue, [*rest, values[1]])

    return queue(queue, last), generate


@intrinsic
def element(context: Any, array: Any, offset: Any) -> Any:
    """One number of an array, without the test for a negative index."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, values[0]).data
        return builder.load(builder.gep(data, [values[1]]))

    return array.dtype(array, types.intp), generate
