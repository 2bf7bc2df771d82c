"""Eight real or complex numbers in vector registers, as one number for kernels.

The kernels treat eight values of s at once. Stating that in the types, rather than hoping for the
compiler's vectoriser, lets them read as scalar algebra and makes vector instructions certain. LLVM splits
the vectors to fit the processor. Lanes mix with floats and complex numbers in +, - and *.

Work arrays are float64, and hold a complex value as eight real parts and then eight imaginary parts.
Indices are flat and unchecked. A kernel that serves real and complex values alike uses `load` and `store`,
on work arrays whose dtype says which they hold.
"""

import operator
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.base import BaseContext as Context
from numba.core.typing import Signature
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from solvers.arrays import Complexes

WIDTH = 8
_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_FUSE = ("contract",)

Packed: TypeAlias = Any  # a value of lanes, as a kernel sees it; Python has no such type
Builder: TypeAlias = ir.IRBuilder
Type: TypeAlias = types.Type
Value: TypeAlias = ir.Value
Parts = list[Value]  # the vectors of a real part and, if there is one, of an imaginary part
Lowering = Callable[[Context, Builder, Signature, Parts], Value]
Typed = tuple[Signature, Lowering]
Intrinsic = Callable[..., Packed]


def padded(values: Complexes) -> Complexes:
    """Return the values with the last repeated, so that they fill whole lanes."""
    count = len(values)
    return values.take(np.arange(count + -count % WIDTH), 0, mode="clip") if count % WIDTH else values


class Lanes(types.Type):
    """The numba type: `parts` is 1 for real values and 2 for complex ones."""

    def __init__(self, parts: int) -> None:
        self.parts = parts
        super().__init__(name=f"Lanes{parts}")


@register_model(Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: object, kind: Lanes) -> None:
        super().__init__(manager, kind, ir.ArrayType(_VECTOR, kind.parts))


REAL, COMPLEX = Lanes(1), Lanes(2)


def _constant(value: float) -> Value:
    return ir.Constant(_VECTOR, [value] * WIDTH)


def _shuffle(builder: Builder, a: Value, b: Value, order: Sequence[int]) -> Value:
    return builder.shuffle_vector(a, b, ir.Constant(ir.VectorType(ir.IntType(32), len(order)), list(order)))


def _split(context: Context, builder: Builder, kind: Type, value: Value) -> Parts:
    """Return the vectors of a value's real part and, if it has one, its imaginary part."""
    if isinstance(kind, Lanes):
        return [builder.extract_value(value, k) for k in range(kind.parts)]
    if isinstance(kind, types.Complex):
        scalars = [builder.extract_value(value, k) for k in range(2)]
    else:
        scalars = [context.cast(builder, value, kind, types.float64)]
    firsts = [builder.insert_element(_constant(0.0), x, ir.IntType(32)(0)) for x in scalars]
    return [_shuffle(builder, x, x, [0] * WIDTH) for x in firsts]


def _add(builder: Builder, a: Parts, b: Parts) -> Parts:
    return [builder.fadd(x, y, flags=_FUSE) for x, y in zip(a, b, strict=False)] + a[len(b) :] + b[len(a) :]


def _negate(builder: Builder, a: Parts) -> Parts:
    return [builder.fneg(x) for x in a]


def _subtract(builder: Builder, a: Parts, b: Parts) -> Parts:
    return _add(builder, a, _negate(builder, b))


def _multiply(builder: Builder, a: Parts, b: Parts) -> Parts:
    products = [builder.fmul(x, y, flags=_FUSE) for x in a for y in b]
    if len(products) < 4:
        return products
    rr, ri, ir_, ii = products
    return [builder.fsub(rr, ii, flags=_FUSE), builder.fadd(ri, ir_, flags=_FUSE)]


def _parts(kind: Type) -> int:
    return kind.parts if isinstance(kind, Lanes) else 2 if isinstance(kind, types.Complex) else 1


def _lowering(build: Callable[..., Parts]) -> Lowering:
    def lower(context: Context, builder: Builder, signature: Signature, arguments: Parts) -> Value:
        parts = [_split(context, builder, *pair) for pair in zip(signature.args, arguments, strict=True)]
        return cgutils.pack_array(builder, build(builder, *parts))

    return lower


def _binary(operation: object, build: Callable[..., Parts]) -> None:
    def typer(a: Type, b: Type) -> Lanes | None:
        kinds = (a, b)
        if any(isinstance(k, Lanes) for k in kinds) and all(
            isinstance(k, Lanes | types.Number) for k in kinds
        ):
            return Lanes(max(_parts(a), _parts(b)))
        return None

    type_callable(operation)(lambda context: typer)
    for pair in ((Lanes, Lanes), (Lanes, types.Number), (types.Number, Lanes)):
        lower_builtin(operation, *pair)(_lowering(build))


for _operation, _build in (
    (operator.add, _add),
    (operator.iadd, _add),
    (operator.sub, _subtract),
    (operator.isub, _subtract),
    (operator.mul, _multiply),
    (operator.imul, _multiply),
):
    _binary(_operation, _build)
type_callable(operator.neg)(lambda context: lambda a: a if isinstance(a, Lanes) else None)
lower_builtin(operator.neg, Lanes)(_lowering(_negate))


def _unary(result: Lanes | None) -> Callable[[Callable[..., Parts]], Intrinsic]:
    """Make a kernel function of one value from the code that builds it; None keeps the value's kind."""

    def define(build: Callable[..., Parts]) -> Intrinsic:
        return intrinsic(lambda typing, a: ((result or Lanes(_parts(a)))(a), _lowering(build)))

    return define


def _norm(builder: Builder, a: Parts) -> Value:
    squares = [builder.fmul(x, x, flags=_FUSE) for x in a]
    return squares[0] if len(a) == 1 else builder.fadd(*squares, flags=_FUSE)


def _call(builder: Builder, name: str, value: Value) -> Value:
    kind = ir.FunctionType(_VECTOR, [_VECTOR])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v8f64"), [value])


@_unary(COMPLEX)
def spread(builder: Builder, a: Parts) -> Parts:
    """The value as complex lanes."""
    return [*a, _constant(0.0)][:2]


@_unary(REAL)
def real(builder: Builder, a: Parts) -> Parts:
    """The real part; of a float, that float in every lane."""
    return a[:1]


@_unary(COMPLEX)
def conjugate(builder: Builder, a: Parts) -> Parts:
    """The complex conjugate."""
    return [a[0], builder.fneg(a[1])]


@_unary(REAL)
def squared(builder: Builder, a: Parts) -> Parts:
    """|a|**2."""
    return [_norm(builder, a)]


@_unary(REAL)
def root(builder: Builder, a: Parts) -> Parts:
    """The square root of a real value."""
    return [_call(builder, "sqrt", a[0])]


@_unary(REAL)
def modulus(builder: Builder, a: Parts) -> Parts:
    """|a|."""
    return [_call(builder, "sqrt", _norm(builder, a))]


@_unary(REAL)
def size(builder: Builder, a: Parts) -> Parts:
    """|Re a| + |Im a|: a cheap modulus that cannot overflow."""
    parts = [_call(builder, "fabs", x) for x in a]
    return parts if len(parts) == 1 else [builder.fadd(*parts)]


@_unary(None)
def inverse(builder: Builder, a: Parts) -> Parts:
    """1 / a."""
    if len(a) == 1:
        return [builder.fdiv(_constant(1.0), a[0])]
    scale = builder.fdiv(_constant(1.0), _norm(builder, a))
    return [builder.fmul(a[0], scale), builder.fneg(builder.fmul(a[1], scale))]


@_unary(REAL)
def negative(builder: Builder, a: Parts) -> Parts:
    """1 where the real part is negative, else 0."""
    return [builder.select(builder.fcmp_ordered("<", a[0], _constant(0.0)), _constant(1.0), _constant(0.0))]


@_unary(REAL)
def imaginary(builder: Builder, a: Parts) -> Parts:
    """The imaginary part."""
    return a[1:]


@_unary(REAL)
def nearest(builder: Builder, a: Parts) -> Parts:
    """The whole number nearest to a real value."""
    return [_call(builder, "rint", a[0])]


@_unary(REAL)
def two_to(builder: Builder, a: Parts) -> Parts:
    """2**a, for a whole number from -1023, which gives 0, to 1024, which gives infinity."""
    whole = ir.VectorType(ir.IntType(64), WIDTH)
    bits = builder.bitcast(builder.fadd(a[0], _constant(2.0**52 + 1023)), whole)  # the low bits hold a + 1023
    return [builder.bitcast(builder.shl(bits, ir.Constant(whole, [52] * WIDTH)), _VECTOR)]


def _larger(builder: Builder, a: Value, b: Value) -> Value:
    return builder.select(builder.fcmp_ordered(">", a, b), a, b)


@intrinsic
def larger(typing: object, a: Type, b: Type) -> Typed:
    """The larger of two real values, lane by lane."""
    return REAL(a, b), _lowering(lambda builder, x, y: [_larger(builder, x[0], y[0])])


@intrinsic
def where(typing: object, test: Type, a: Type, b: Type) -> Typed:
    """The lanes of a where the real `test` is positive, and of b elsewhere."""

    def build(builder: Builder, test: Parts, a: Parts, b: Parts) -> Parts:
        positive = builder.fcmp_ordered(">", test[0], _constant(0.0))
        return [builder.select(positive, x, y) for x, y in zip(a, b, strict=True)]

    return a(test, a, b), _lowering(build)


def _reduce(builder: Builder, vector: Value, join: Callable[[Value, Value], Value]) -> Value:
    half = WIDTH // 2
    while half:
        vector = join(*(_shuffle(builder, vector, vector, range(k, k + half)) for k in (0, half)))
        half //= 2
    return builder.extract_element(vector, ir.IntType(32)(0))


@intrinsic
def highest(typing: object, a: Type) -> Typed:
    """The largest lane of a real value."""

    def lower(context: Context, builder: Builder, signature: Signature, arguments: Parts) -> Value:
        return _reduce(builder, builder.extract_value(arguments[0], 0), lambda x, y: _larger(builder, x, y))

    return types.float64(a), lower


@intrinsic
def total(typing: object, a: Type) -> Typed:
    """The sum of the lanes."""

    def lower(context: Context, builder: Builder, signature: Signature, arguments: Parts) -> Value:
        sums = [_reduce(builder, x, builder.fadd) for x in _split(context, builder, a, arguments[0])]
        return sums[0] if len(sums) == 1 else cgutils.make_anonymous_struct(builder, sums)

    return (types.float64 if a.parts == 1 else types.complex128)(a), lower


def _addresses(
    context: Context, builder: Builder, signature: Signature, arguments: Parts, stride: int, count: int
) -> Parts:
    """Return pointers to `count` vectors, the first of them `stride` floats for each unit of the index."""
    assert signature.args[0].layout == "C", "flat indices need a contiguous array"
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    index = context.cast(builder, arguments[1], signature.args[1], types.intp)
    floats = builder.bitcast(data, ir.DoubleType().as_pointer())
    start = builder.mul(index, index.type(stride))
    offsets = [builder.add(start, index.type(WIDTH * k)) for k in range(count)]
    return [builder.bitcast(builder.gep(floats, [k]), _VECTOR.as_pointer()) for k in offsets]


def _held(array: Type) -> Lanes:
    return Lanes(_parts(array.dtype))


def _loader(result: Lanes | None, interleaved: bool = False) -> Intrinsic:
    """Make a kernel function that gives lanes of one kind, or with None of the array's own."""

    def lower(context: Context, builder: Builder, signature: Signature, arguments: Parts) -> Value:
        count = signature.return_type.parts
        stride = count if interleaved else WIDTH * count
        places = _addresses(context, builder, signature, arguments, stride, count)
        parts = [builder.load(place, align=8) for place in places]
        if interleaved and count == 2:
            parts = [_shuffle(builder, parts[0], parts[1], range(k, 2 * WIDTH, 2)) for k in (0, 1)]
        return cgutils.pack_array(builder, parts)

    return intrinsic(lambda typing, array, index: ((result or _held(array))(array, index), lower))


def _storer(interleaved: bool = False, converted: bool = False) -> Intrinsic:
    def lower(context: Context, builder: Builder, signature: Signature, arguments: Parts) -> Value:
        parts = _split(context, builder, signature.args[2], arguments[2])
        if converted:
            parts = [*parts, _constant(0.0)][: _held(signature.args[0]).parts]
        if interleaved:
            order = [k // 2 + WIDTH * (k % 2) for k in range(2 * WIDTH)]
            parts = [_shuffle(builder, parts[0], parts[1], order[k : k + WIDTH]) for k in (0, WIDTH)]
        stride = 2 if interleaved else WIDTH * len(parts)
        places = _addresses(context, builder, signature, arguments, stride, len(parts))
        for part, place in zip(parts, places, strict=True):
            builder.store(part, place, align=8)
        return context.get_dummy_value()

    return intrinsic(lambda typing, array, index, value: (types.none(array, index, value), lower))


get = _loader(COMPLEX)  # get(work, i): the i-th complex value of a work array
get_real = _loader(REAL)  # get_real(array, i): floats 8 i to 8 i + 7
read_real = _loader(REAL, interleaved=True)  # read_real(array, k): floats k to k + 7
put = _storer()  # put(work, i, value): the reverse of either
read = _loader(None, interleaved=True)  # read(array, k): items k to k + 7 of an ordinary array
write = _storer(interleaved=True)  # write(array, k, value): the reverse, for a complex one
load = _loader(None)  # load(work, i): the i-th value, real or complex as the dtype is
store = _storer(converted=True)  # store(work, i, value): the reverse; a real array takes the real part


@intrinsic
def constant(typing: object, work: Type, value: Type) -> Typed:
    """A real number, as the lanes that a work array holds."""

    def lower(context: Context, builder: Builder, _: Signature, arguments: Parts) -> Value:
        parts = [*_split(context, builder, value, arguments[1]), _constant(0.0)]
        return cgutils.pack_array(builder, parts[: _held(work).parts])

    return _held(work)(work, value), lower


def several(function: Intrinsic) -> Intrinsic:
    """Return f(like, array, index, step): function(array, index + k step) for each k of the tuple `like`."""

    def typed(typing: Any, like: Type, array: Type, index: Type, step: Type) -> Typed:
        own = typing.resolve_value_type(function)
        call = typing.resolve_function_type(own, (array, types.intp), {})

        def lower(context: Context, builder: Builder, signature: Signature, arguments: Parts) -> Value:
            _, data, first, apart = arguments
            places = [builder.add(first, builder.mul(apart, apart.type(k))) for k in range(len(like))]
            items = [context.get_function(own, call)(builder, (data, place)) for place in places]
            return context.make_tuple(builder, signature.return_type, items)

        return types.UniTuple(call.return_type, len(like))(like, array, types.intp, types.intp), lower

    return intrinsic(typed)


def _itemwise(
    context: Context, builder: Builder, build: Callable[..., Parts], *tuples: tuple[Type, Value]
) -> Value:
    """Apply `build` to the matching lanes of nested tuples. The result has the type of the first."""
    kind = tuples[0][0]
    if isinstance(kind, Lanes):
        return cgutils.pack_array(builder, build(*(_split(context, builder, *pair) for pair in tuples)))
    items = [[(own[k], builder.extract_value(value, k)) for own, value in tuples] for k in range(len(kind))]
    return context.make_tuple(builder, kind, [_itemwise(context, builder, build, *item) for item in items])


@intrinsic
def added(typing: object, sums: Type, array: Type, index: Type, step: Type, factor: Type) -> Typed:
    """Each lanes k of a tuple, plus the float array[index + k step] times one factor."""

    def lower(context: Context, builder: Builder, _: Signature, arguments: Parts) -> Value:
        data = context.make_array(array)(context, builder, arguments[1]).data
        own, items = _split(context, builder, factor, arguments[4]), []
        for k in range(len(sums)):
            place = builder.add(arguments[2], builder.mul(arguments[3], arguments[3].type(k)))
            weight = _split(context, builder, types.float64, builder.load(builder.gep(data, [place])))
            before = _split(context, builder, sums[k], builder.extract_value(arguments[0], k))
            items.append(cgutils.pack_array(builder, _add(builder, before, _multiply(builder, weight, own))))
        return context.make_tuple(builder, sums, items)

    return sums(sums, array, types.intp, types.intp, factor), lower


@intrinsic
def times(typing: object, values: Type, factor: Type) -> Typed:
    """Each lanes of a tuple, times one factor."""

    def lower(context: Context, builder: Builder, _: Signature, arguments: Parts) -> Value:
        own = _split(context, builder, factor, arguments[1])
        return _itemwise(context, builder, lambda a: _multiply(builder, a, own), (values, arguments[0]))

    return values(values, factor), lower


def combination(weights: Sequence[float]) -> Intrinsic:
    """Return f(y, h, terms) = y + h sum_j weights[j] terms[j], for nested tuples of lanes."""

    def lower(context: Context, builder: Builder, signature: Signature, arguments: Parts) -> Value:
        used, (kind, _, kinds) = [j for j, weight in enumerate(weights) if weight], signature.args
        step = _split(context, builder, types.float64, arguments[1])

        def build(y: Parts, *terms: Parts) -> Parts:
            for j, term in zip(used, terms, strict=True):
                y = _add(
                    builder, y, _multiply(builder, _multiply(builder, step, [_constant(weights[j])]), term)
                )
            return y

        terms = ((kinds[j], builder.extract_value(arguments[2], j)) for j in used)
        return _itemwise(context, builder, build, (kind, arguments[0]), *terms)

    return intrinsic(lambda typing, y, h, terms: (y(y, types.float64, terms), lower))
