"""Arguments as arrays, and their broadcast cut into tiles of bounded size."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from math import inf, prod
from typing import Any, NamedTuple

import numpy as np

from diagonal_blocks.arithmetic.numbers import Complex, point, rational
from diagonal_blocks.arrays.elements import Array, pieces
from diagonal_blocks.errors import BlockError, InputError

TILE = 2**17  # elements
_LONGEST_SIDE = 2**14
_SMALLEST_PRODUCT = 256  # a smaller one is cheaper element by element


@contextmanager
def naming(place: int, shape: tuple[int, ...], owner: str = "") -> Iterator[None]:
    """Add the index of this flat place to any of the library's errors."""
    try:
        yield
    except BlockError as error:
        if not shape:
            raise
        where = tuple(map(int, np.unravel_index(place, shape)))
        text = f"at index {where if len(where) > 1 else where[0]}{owner}: {error}"
        raise type(error)(text) from None


def read_array(given: object, name: str, real: bool) -> Array:
    """An array of NumPy's numbers. One that is such already is not copied."""
    try:
        array = np.asarray(given)
    except ValueError:
        raise InputError(f"{name} must be a number or a rectangular array of numbers") from None
    if array.dtype.kind in ("iuf" if real else "iufc"):
        return array
    numbers = []
    for place, item in enumerate(array.flat):
        with naming(place, array.shape, f" of {name}"):
            numbers.append(_nearest(item, name, real))
    return np.array(numbers).reshape(array.shape)


def _nearest(item: Any, name: str, real: bool) -> complex:
    number = item if real else point(item, name)
    if isinstance(number, Complex):
        return complex(_nearest(number.real, name, True), _nearest(number.imag, name, True))
    exact = rational(number, name)
    return int(exact.p) / int(exact.q) if abs(exact) < 2**1023 else inf


def common_shape(arrays: dict[str, Array]) -> tuple[int, ...]:
    try:
        return np.broadcast_shapes(*(array.shape for array in arrays.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items())
        raise InputError(
            f"the shapes do not broadcast: {shapes}; for each operator at each point, "
            "give delta[:, None] and spin[:, None]"
        ) from None


class Strip(NamedTuple):
    """Some operators, Δ and ℓ, or some points, z and z̄."""

    first: Array
    second: Array
    places: Array  # the flat place of an element is that of its operator plus that of its point


class Side:
    """Two arrays, read along some axes of the result in that order."""

    def __init__(
        self, arrays: Sequence[Array], shape: tuple[int, ...], axes: Sequence[int], dtype: Any
    ) -> None:
        self.views = [np.broadcast_to(array, shape or (1,)) for array in arrays]
        self.shape, self.axes, self.dtype = shape, axes, dtype
        self.count = prod(shape[axis] for axis in axes)

    def strip(self, part: slice, unplaced: Sequence[int] = ()) -> Strip:
        """The items in this range. The axes `unplaced` are left for the other side to count."""
        rest = np.arange(part.start, part.stop)
        places, index = 0 * rest, [0 * rest] * max(len(self.shape), 1)
        for axis in reversed(self.axes):
            rest, index[axis] = np.divmod(rest, self.shape[axis])
            if axis not in unplaced:
                places += index[axis] * prod(self.shape[axis + 1 :])
        first, second = (view[tuple(index)].astype(self.dtype) for view in self.views)
        return Strip(first, second, places)

    def strips(self, size: int = _LONGEST_SIDE) -> Iterator[Strip]:
        return (self.strip(part) for part in pieces(self.count, size))


def varying(arrays: Sequence[Array], shape: tuple[int, ...]) -> list[int]:
    """The axes of the result along which any of these arrays is longer than 1."""
    own = np.broadcast_shapes(*(array.shape for array in arrays), (1,) * len(shape))
    return [axis for axis, length in enumerate(own) if length > 1]


def tiles(
    operators: Sequence[Array], points: Sequence[Array], shape: tuple[int, ...], dtype: Any
) -> Iterator[tuple[Strip, Strip, bool]]:
    """Operators, points, and whether they are paired one to one and not each with each."""
    own = varying(operators, shape), varying(points, shape)
    shared = [axis for axis in own[0] if axis in own[1]]
    axes = [shared + [axis for axis in side if axis not in shared] for side in own]
    count = prod(shape[axis] for axis in shared)
    paired = count > 1 and prod(shape) < count * _SMALLEST_PRODUCT
    if paired:
        axes = [list(range(len(shape)))] * 2
    left, right = Side(operators, shape, axes[0], float), Side(points, shape, axes[1], dtype)
    if paired:
        for part in pieces(left.count, _LONGEST_SIDE):
            yield left.strip(part), right.strip(part, axes[1]), True
        return
    height, width = left.count // count, right.count // count
    rows = min(height, _LONGEST_SIDE, max(TILE // width, 256))
    for layer in range(count):
        for down in pieces(height, rows):
            some = left.strip(_moved(down, layer * height))
            for along in pieces(width, min(TILE // rows, _LONGEST_SIDE)):
                yield some, right.strip(_moved(along, layer * width), shared), False


def _moved(part: slice, distance: int) -> slice:
    return slice(part.start + distance, part.stop + distance)
