"""The recursions of any_ring.py as stencils with integer factors.

Δ and the spin enter through the weights (1, c2, c4, 1) alone, so all blocks with the same d, a and
b share the steps. The values are the h[m, n], in the order of `index("ts", order)`.
"""

from collections import defaultdict
from collections.abc import Mapping
from functools import lru_cache
from math import gcd
from operator import itemgetter, mul
from typing import Any

from flint import fmpq, fmpq_mpoly_ctx, fmpq_poly

from diagonal_blocks.arithmetic.caching import exact_cache
from diagonal_blocks.conventions.coordinates import Index, index
from diagonal_blocks.conventions.crossing_point import HALF
from diagonal_blocks.derivatives.row_products import RowProducts
from diagonal_blocks.errors import require
from diagonal_blocks.generated import derivatives as generated
from diagonal_blocks.kernel.stencil import Column, Stencil

_RING = fmpq_mpoly_ctx.get(("m", "n", "c2", "c4"))
_LONG_ROWS = 10  # the order from which matrices are quicker than single steps


@exact_cache(16)
def along_steps(
    d: fmpq, a: fmpq, b: fmpq, t: fmpq, order: int, seeds: int, power: fmpq | int = 0
) -> Stencil:
    """From h[m, 0] for m < `seeds`, which is 3 for a scalar and else 4, to those up to `order`.

    They are the derivatives of ((1 − z)(1 − z̄))^`power` G.
    """
    m, _, c2, c4 = _RING.gens()
    arguments, scalar = (m, d / 2 - 1, a, b, c2, c4, t), seeds == 3
    if power:
        crossed = generated.along_crossed_scalar if scalar else generated.along_crossed_spinning
        factors = crossed(*arguments, power)
    else:
        factors = (generated.along_scalar if scalar else generated.along_spinning)(*arguments)
    places = range(seeds, order + 1)
    terms = _terms({(-j, 0): p for j, p in enumerate(factors)}, order, places)
    return _stencil(*terms, order, places)


@exact_cache(16)
def across_steps(d: fmpq, a: fmpq, b: fmpq, t: fmpq, order: int, power: fmpq | int = 0) -> Stencil:
    """From all h[m, 0] to the rest, likewise."""
    m, n, c2, _ = _RING.gens()
    arguments = m, n, d / 2 - 1, a, b, c2, t
    factors = generated.across_crossed(*arguments, power) if power else generated.across(*arguments)
    places = range(order + 1, len(index("ts", order)))
    terms = _terms(factors, order, places)
    steps = _stencil(*terms, order, places)
    if t == HALF and not power and order >= _LONG_ROWS:
        steps.shortcut = RowProducts(*terms, order)
    return steps


def _terms(
    factors: Mapping[Index, Any], order: int, places: range
) -> tuple[list[list[int]], dict[tuple[Index, int], list[int]]]:
    """Monomials in m and n at these places, and their multiples in each factor of 1, c2 or c4."""
    polynomials = [_RING.constant(0) + factor for factor in factors.values()]
    values = fmpq_poly([value for p in polynomials for value in p.coeffs()]).numer().coeffs()
    keys: list[Any] = [
        (at, *map(int, x)) for at, p in zip(factors, polynomials, strict=True) for x in p.monoms()
    ]
    linear = all(of_c2 + of_c4 <= (at != (0, 0)) for at, _, _, of_c2, of_c4 in keys)
    require(linear, "the steps are linear in c2 and c4, which no divisor holds")
    powers = sorted({key[1:3] for key in keys})
    whole: dict[tuple[Index, int], list[int]] = defaultdict(lambda: [0] * len(powers))
    for (at, i, j, of_c2, of_c4), value in zip(keys, values, strict=True):
        whole[at, of_c2 + 2 * of_c4][powers.index((i, j))] = int(value)
    return [_monomial(*power, order, places) for power in powers], dict(whole)


def _stencil(
    basis: list[list[int]], whole: dict[tuple[Index, int], list[int]], order: int, places: range
) -> Stencil:
    """Solve Σ factors[i, j] · h[m + i, n − j] = 0 for h[m, n] at each of these places."""
    divisor = [-value for value in whole[(0, 0), 0]]
    # Terms without the denominators of a and b share a long factor with the divisor, which a
    # layer takes out. The other terms get a layer of their own, also with the weight 1.
    shared = gcd(*divisor)
    columns = (
        Column(layer or 3 * (gcd(shared, *row) << 16 < shared), _sources(at, order, places), row)
        for (at, layer), row in whole.items()
        if at != (0, 0)
    )
    return Stencil(basis, divisor, columns)


@lru_cache(maxsize=128)
def _monomial(i: int, j: int, order: int, places: range) -> list[int]:
    """m^i n^j at each place."""
    if i + j > 1:
        first = (1, 0) if i else (0, 1)
        rest = _monomial(i - first[0], j - first[1], order, places)
        return list(map(mul, _monomial(*first, order, places), rest))
    entries = list(index("ts", order))[places.start : places.stop]
    return list(map(itemgetter(j), entries)) if i + j else [1] * len(places)


@lru_cache(maxsize=128)
def _sources(offset: Index, order: int, places: range) -> list[int]:
    """Where h[m + i, n − j] is. Outside the table its factor is zero, so any place serves."""
    (i, j), place = offset, index("ts", order)
    sources: list[int] = []
    for n in range(order // 2 + 1):
        start, size = place.get((0, n - j)), order + 1 - 2 * n
        inside = range(0) if start is None else range(start + max(i, 0), start + size + i)
        sources += [0] * (size - len(inside))
        sources += inside
        if len(sources) >= places.stop:
            break
    return sources[places.start : places.stop]
