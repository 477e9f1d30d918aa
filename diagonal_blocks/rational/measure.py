"""The error of an approximation at one Δ, measured against a certified table."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from math import factorial

from flint import arb, fmpq, fmpz, fmpz_poly

from ..balls import precision
from ..derivatives import from_jet
from ..derivatives.coordinates import index
from .fit import Target
from .polynomials import HALF


def error_at(
    target: Target, numerators: Sequence[fmpz_poly], scale: fmpz, delta: fmpq, bits: int
) -> float:
    """The error that docs/rational.md defines, for numerators that are `scale` times the target."""
    request = target.request
    jet = target.jet(delta, bits)
    with precision(bits):
        scaled = [value * scale for value in jet]
        true = from_jet(request.parameters(delta), HALF, scaled, request.order)
    with precision(bits + target.cancellation(delta)):
        point = arb(delta)
        errors = [poly(point) - value for poly, value in zip(numerators, true, strict=True)]
    with precision(30):
        worst = size = arb(0)
        for level in _levels(request.order):
            size = max(size, *[(true[place] * weight).abs_lower() for place, weight in level])
            error = max([(errors[place] * weight).abs_upper() for place, weight in level])
            if size == 0:
                return float("inf")
            worst = max(worst, (error / size).upper())
    return float(worst)


@lru_cache(maxsize=8)
def _levels(order: int) -> list[list[tuple[int, arb]]]:
    """For each m + 2n, the entries' places and the factors that make them Taylor coefficients."""
    levels: list[list[tuple[int, arb]]] = [[] for _ in range(order + 1)]
    with precision(30):
        for (m, n), place in index("ts", order).items():
            weight = arb(fmpq(1, factorial(m) * factorial(n) << m + 2 * n)).mid()
            levels[m + 2 * n].append((place, weight))
    return levels
