"""Lists of steps, each of which combines earlier values and divides, rounding down.

The steps are fixed, and a few weights w change from one run to the next. Step i appends

    ⌊ Σ_columns w[layer] · factor(i) · values[sources[i]] / (w[0] · divisor(i)) ⌋

to the values. docs/proofs/kernel.md bounds the roundings.
"""

from array import array
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, lru_cache, partial, reduce
from itertools import accumulate, chain, groupby, pairwise, repeat
from math import gcd
from operator import add, floordiv, itemgetter, mul
from typing import Any, NamedTuple

from flint import fmpz, fmpz_mat, fmpz_poly

from diagonal_blocks.kernel import loading
from diagonal_blocks.kernel.weights import reduced


class Column(NamedTuple):
    """One term of every step."""

    layer: int
    sources: Sequence[int]
    factor: Sequence[int]


class Stencil:
    """The divisor and each factor are given as a combination of the lists in `basis`.

    In Python a `shortcut`, given the values and weights, appends the same numbers sooner.
    """

    shortcut: Callable[[list[fmpz], Sequence[int]], None] | None = None

    def __init__(
        self, basis: Sequence[Sequence[int]], divisor: Sequence[int], columns: Iterable[Column]
    ) -> None:
        self._basis, self.steps = basis, len(basis[0])
        ordered = sorted(columns, key=itemgetter(0))
        self._layers, self._sources, factors = zip(*ordered, strict=True)
        if set(map(len, (*basis, *self._sources))) != {self.steps}:
            raise ValueError("each column and each list of the basis needs an entry for each step")
        if set(map(len, (divisor, *factors))) != {len(basis)} or self._layers[0] < 0:
            raise ValueError("each factor needs a layer, and an entry for each list of the basis")
        rows = list(zip((0, *self._layers), (divisor, *factors), strict=True))
        self._contents = [
            gcd(*(entry for at, row in rows if at == layer for entry in row))
            for layer in range(self._layers[-1] + 1)
        ]
        self._rows = [[entry // (self._contents[at] or 1) for entry in row] for at, row in rows]

    @cached_property
    def _factors(self) -> list[list[fmpz]]:
        """For each step the divisor, then the factor of each column."""
        return (fmpz_mat(self._rows) * fmpz_mat(list(map(list, self._basis)))).tolist()

    @cached_property
    def _magnitudes(self) -> list[list[fmpz]]:
        return [list(map(abs, row)) for row in self._factors]

    @cached_property
    def _groups(self) -> list[tuple[int, list[tuple[int, Sequence[int]]]]]:
        """For each layer in use, the place in `_factors` and the sources of each column."""
        groups = groupby(enumerate(self._sources, 1), lambda column: self._layers[column[0] - 1])
        return [(layer, list(columns)) for layer, columns in groups]

    @cached_property
    def _native(self) -> tuple[Any, bytes, bytes]:
        rows, basis = list(chain(*self._rows)), list(chain(*self._basis))
        factors = loading.native.product(basis, rows, len(self._basis))
        return factors, array("I", chain(*self._sources)).tobytes(), bytes(self._layers)

    def _append(
        self,
        values: list[Any],
        weights: Sequence[Any],
        divide: Callable[[Any, Any], Any],
        absolute: bool = False,
    ) -> None:
        factors, value = self._magnitudes if absolute else self._factors, values.__getitem__
        # Lazy iterators over the growing list keep the whole loop out of the interpreter.
        parts: list[Iterable[Any]] = []
        for layer, columns in self._groups:
            if len(columns) == 1:  # then it is cheaper to multiply the short numbers first
                ((k, sources),) = columns
                parts.append(map(mul, map(value, sources), _scaled(factors[k], weights[layer])))
            else:
                terms = [map(mul, map(value, sources), factors[k]) for k, sources in columns]
                parts.append(_scaled(_added(terms), weights[layer]))
        results = map(divide, _added(parts), _scaled(factors[0], weights[0]))
        deque(map(values.append, results), 0)


def run(stencils: Sequence[Stencil], values: list[int], weights: Sequence[int]) -> list[int]:
    """The values, with those that each stencil appends in its turn."""
    return _run(stencils, values, weights, False)


def bounds(stencils: Sequence[Stencil], errors: list[int], weights: Sequence[int]) -> list[int]:
    """Bounds on the errors of `run`, from bounds on those of its first values.

    They hold for all weights w with |w[k] / w[0]| ≤ `weights[k]` / `weights[0]`.
    """
    return _run(stencils, errors, weights, True)


def _run(
    stencils: Sequence[Stencil], first: list[int], weights: Sequence[int], bound: bool
) -> list[int]:
    if bound and min(*first, *weights) < 0:
        raise ValueError("a bound cannot be negative")
    if loading.native is None:
        return list(map(int, python_run(stencils, first, weights, bound)))
    return first + native_run(stencils, first, weights, bound, 0)


def python_run(
    stencils: Sequence[Stencil], first: list[int], weights: Sequence[int], bound: bool
) -> list[fmpz]:
    """All values of `run`, or of `bounds`."""
    values, divide = list(map(fmpz, first)), (lambda x, y: x // y + 2) if bound else floordiv
    for each in stencils:
        if each.shortcut and not bound:
            each.shortcut(values, weights)
        else:
            each._append(values, list(map(fmpz, reduced(weights, each._contents))), divide, bound)
    return values


def native_run(
    stencils: Sequence[Stencil], first: list[int], weights: Sequence[int], bound: bool, width: int
) -> list[Any]:
    """The new values; with a `width`, the leading bytes of all values, and their codes."""
    stages = tuple([(*each._native, reduced(weights, each._contents)) for each in stencils])
    ends = _single_ends(len(first) + sum([each.steps for each in stencils]))
    found: list[Any] = loading.native.stencil(stages, first, ends, len(first), 1, bound, width)
    return found


def run_on_polynomials(
    stencils: Sequence[Stencil],
    first: Sequence[fmpz_poly],
    weights: Sequence[fmpz_poly],
    lengths: list[int],
) -> list[list[Any]]:
    """Like `run`, for lists of coefficients. Step i keeps the lowest `lengths[i]`, each rounded."""
    if len(lengths) != sum(each.steps for each in stencils) or weights[0].degree() != 0:
        raise ValueError("each step needs a length, and the first weight must be a number")
    span, sizes = max(map(len, weights)), [*map(len, first), *lengths]
    flat = [int(weight[k]) for weight in weights for k in range(span)]
    own = [reduced(flat, [c for c in each._contents for _ in range(span)]) for each in stencils]
    if loading.native is None:
        values, kept = list(first), iter(lengths)
        for each, numbers in zip(stencils, own, strict=True):
            layers = [numbers[at : at + span] for at in range(0, len(numbers), span)]
            polynomials = [
                fmpz_poly(layer) if any(layer[1:]) else fmpz(layer[0]) for layer in layers
            ]
            each._append(values, polynomials, lambda x, y: _floor(x, y, next(kept)))
        return [
            poly.coeffs() + [0] * (n - len(poly)) for poly, n in zip(values, sizes, strict=True)
        ]
    known = [int(c) for poly in first for c in poly.coeffs()]
    ends = array("I", accumulate(sizes, initial=0))
    stages = tuple([(*each._native, numbers) for each, numbers in zip(stencils, own, strict=True)])
    known += loading.native.stencil(stages, known, ends.tobytes(), len(first), span, False, 0)
    return [known[i:j] for i, j in pairwise(ends)]


def _floor(polynomial: fmpz_poly, divisor: fmpz, length: int) -> fmpz_poly:
    return fmpz_poly(list(map(floordiv, polynomial.coeffs()[:length], repeat(divisor))))


@lru_cache(maxsize=16)
def _single_ends(count: int) -> bytes:
    return array("I", range(count + 1)).tobytes()


def _added(streams: Sequence[Iterable[Any]]) -> Iterable[Any]:
    return reduce(partial(map, add), streams)


def _scaled(stream: Iterable[Any], weight: Any) -> Iterable[Any]:
    return stream if weight == 1 else map(mul, stream, repeat(weight))
