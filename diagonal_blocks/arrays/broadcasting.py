"""The public functions: they read the arguments, fill the result by tiles, and mend its gaps."""

from collections.abc import Callable, Sequence
from math import prod
from typing import Any

import numpy as np

from diagonal_blocks import limits
from diagonal_blocks.arithmetic.numbers import integer, is_array, rational, short_text
from diagonal_blocks.arithmetic.spans import Span
from diagonal_blocks.arrays.elements import Array, Setting
from diagonal_blocks.arrays.fallback import certified_table, certified_value, read_box
from diagonal_blocks.arrays.monomials import Shape
from diagonal_blocks.arrays.point_sums import block_values, rho_of
from diagonal_blocks.arrays.table_sums import block_tables
from diagonal_blocks.arrays.tiles import (
    TILE,
    Side,
    common_shape,
    naming,
    read_array,
    tiles,
    varying,
)
from diagonal_blocks.conventions.coordinates import coordinates_name, index
from diagonal_blocks.conventions.normalization import normalization_name
from diagonal_blocks.conventions.parameters import parameter
from diagonal_blocks.conventions.plane import MAX_EXPONENT, require_in_plane
from diagonal_blocks.errors import InputError, LimitError
from diagonal_blocks.radial.summation import MAX_RHO

MAX_NUMBERS = 2**31  # in one result


def values(
    *,
    d: object,
    delta: object,
    spin: object,
    z: object,
    zbar: object = None,
    delta12: object = 0,
    delta34: object = 0,
    normalization: str = "diagonal",
    delta_derivative: bool = False,
) -> Array:
    """G(z, z̄), or its ∂/∂Δ, with `delta`, `spin`, `z` and `zbar` broadcast as in NumPy.

    Without `zbar` it is G(z, z). The result is `float64`, or `complex128` if the points are complex
    or any is negative. Its error is estimated, not proved, to be below 1e-12 of a scale near |G|.

    >>> values(d=3, delta=[[1.5], [3]], spin=[[0], [2]], z=[0.25, 0.5]).round(6)
    array([[0.15474 , 0.586657],
           [0.023809, 0.333044]])
    """
    setting = _setting(d, delta12, delta34, normalization, delta_derivative)
    given = {"delta": delta, "spin": spin, "z": z} | ({} if zbar is None else {"zbar": zbar})
    arrays = {name: read_array(x, name, name in ("delta", "spin")) for name, x in given.items()}
    shape = common_shape(arrays)
    operators = arrays["delta"], arrays["spin"]
    points = arrays["z"], arrays.get("zbar", arrays["z"])
    real = all(x.dtype.kind != "c" and x.min(initial=0) >= 0 for x in points)
    result = _empty(shape, float if real else complex)
    if not result.size:
        return result
    flat = result.reshape(-1)

    def mend(place: int) -> None:
        here = _items(operators, shape, place, float), _items(points, shape, place, complex)
        with naming(place, shape):
            value = certified_value(setting, *here[0], *here[1])
        flat[place] = value.real if real else value

    with np.errstate(all="ignore"):
        _check_operators(setting, operators, shape)
        _visit(points, shape, complex, _doubtful_points, mend)
        for left, right, paired in tiles(operators, points, shape, result.dtype):
            found = block_values(setting, *left[:2], *right[:2], paired)
            places = (left.places if paired else left.places[:, None]) + right.places
            flat[places] = found
            for place in places[np.isnan(found)].tolist():
                mend(place)
    return result


def derivatives(
    *,
    d: object,
    delta: object,
    spin: object,
    order: object,
    delta12: object = 0,
    delta34: object = 0,
    at: object = "1/2",
    coords: str = "ts",
    normalization: str = "diagonal",
    delta_derivative: bool = False,
) -> Array:
    """The tables of `Block.derivatives`, or their ∂/∂Δ, as `float64`.

    `delta` and `spin` broadcast, and a last axis follows `indices(order, coords)`. At d = 1 it has
    only the first order + 1 entries, which are the (m, 0).

    >>> derivatives(d=3, delta=[1.5, 3], spin=[0, 2], order=2).round(4)
    array([[ 0.5867,  2.5946,  9.4957, -1.122 ],
           [ 0.333 ,  2.8831, 22.4087,  2.719 ]])
    """
    setting = _setting(d, delta12, delta34, normalization, delta_derivative)
    table = _table_shape(setting, order, at, coords)
    arrays = {"delta": read_array(delta, "delta", True), "spin": read_array(spin, "spin", True)}
    shape, operators = common_shape(arrays), list(arrays.values())
    result = _empty((*shape, len(table.places)), float)
    if not result.size:
        return result
    rows = result.reshape(-1, len(table.places))
    side = Side(operators, shape, range(len(shape)), float)
    with np.errstate(all="ignore"):
        _check_operators(setting, operators, shape)
        for deltas, spins, places in side.strips(min(TILE // rows.shape[1], 2**14)):
            rows[places] = found = block_tables(setting, table, deltas, spins)
            for k in np.flatnonzero(np.isnan(found).any(axis=1)):
                with naming(places[k], shape):
                    rows[places[k]] = certified_table(setting, table, deltas[k], spins[k])
    return result


def indices(order: object, coords: str = "ts") -> list[tuple[int, int]]:
    """The (m, n) along the last axis of `derivatives`, in the order of a `DerivativeTable`.

    >>> indices(3)
    [(0, 0), (1, 0), (2, 0), (3, 0), (0, 1), (1, 1)]
    """
    return list(index(coordinates_name(coords), integer(order, "order", 0, limits.MAX_ORDER)))


def _single(value: Any, name: str) -> Any:
    if is_array(value):
        raise InputError(f"{name} must be one number; only delta, spin, z and zbar broadcast")
    return value


def _setting(
    d: object, delta12: object, delta34: object, normalization: str, slope: object
) -> Setting:
    given = {"d": d, "delta12": delta12, "delta34": delta34}
    exact, left, right = (parameter(_single(x, name), name) for name, x in given.items())
    if not isinstance(slope, int | np.bool_) or slope not in (0, 1):
        raise InputError(f"delta_derivative must be True or False, not {slope!r}")
    return Setting(exact, left / -2, right / 2, normalization_name(normalization), bool(slope))


def _table_shape(setting: Setting, order: object, at: object, coords: str) -> Shape:
    count = integer(_single(order, "order"), "order", 0, limits.MAX_ORDER)
    t, name = rational(_single(at, "at"), "at"), coordinates_name(coords)
    if not 0 < t < 1:
        raise InputError(f"at must lie strictly between 0 and 1, not {short_text(t)}")
    require_in_plane(Span(t), "at")
    if setting.d == 1 and name == "zzb":
        raise InputError("at d = 1 a block exists on the diagonal only; use coords ts or ab")
    return Shape(count, t, name, setting.d == 1)


def _empty(shape: tuple[int, ...], dtype: type) -> Array:
    if prod(shape) > MAX_NUMBERS:
        raise LimitError(f"a result of shape {shape} is beyond the limit of {MAX_NUMBERS} numbers")
    return np.empty(shape, dtype)


def _items(arrays: Sequence[Array], shape: tuple[int, ...], place: int, kind: type) -> list[Any]:
    return [kind(np.broadcast_to(array, shape).flat[place]) for array in arrays]


def _visit(
    arrays: Sequence[Array],
    shape: tuple[int, ...],
    dtype: type,
    doubtful: Callable[[Array, Array], Array],
    check: Callable[[int], None],
) -> None:
    """Before any long work, pass each item that may be refused to a check that can say why."""
    for first, second, places in Side(arrays, shape, varying(arrays, shape), dtype).strips():
        for place in places[doubtful(first, second)].tolist():
            check(place)


def _check_operators(setting: Setting, operators: Sequence[Array], shape: tuple[int, ...]) -> None:
    def doubtful(delta: Array, spin: Array) -> Array:
        inside = (delta >= limits.MIN_DELTA) & (delta <= limits.MAX_DELTA)
        return np.asarray(~(inside & (spin >= 0) & (spin <= limits.MAX_SPIN)))

    def check(place: int) -> None:
        with naming(place, shape):
            read_box(setting, *_items(operators, shape, place, float))

    _visit(operators, shape, float, doubtful, check)


def _doubtful_points(z: Array, zbar: Array) -> Array:
    both = np.array([z, zbar])
    outside = ~(np.abs(np.log10(np.abs(1 - both))) < MAX_EXPONENT - 1)  # also if not finite
    outside |= (both.imag == 0) & (both.real >= 1)
    outside |= (z != zbar) & (np.abs(rho_of(both)) > float(MAX_RHO) - 1e-12)
    return np.asarray(outside.any(axis=0))
