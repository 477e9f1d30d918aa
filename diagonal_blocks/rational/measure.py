"""The error of an approximation, measured against certified tables."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate, repeat
from operator import mul

from flint import arb, arb_mat, fmpq, fmpz, fmpz_mat, fmpz_poly

from diagonal_blocks.arithmetic.balls import precision
from diagonal_blocks.conventions.coordinates import index
from diagonal_blocks.conventions.crossing_point import HALF, taylor_divisor
from diagonal_blocks.derivatives import from_jet
from diagonal_blocks.rational.fit import Target
from diagonal_blocks.rational.nodes import peaks
from diagonal_blocks.rational.request import Request

_BESIDE = fmpq(1, 7 * 2**20)  # at special Δ the block itself may vanish


def check_points(request: Request, nodes: Sequence[fmpq], on_pole: bool) -> list[fmpq]:
    """The values of Δ − delta_min at which to measure a fit with these nodes."""
    differences = abs(request.delta12) + abs(request.delta34)
    reach = (request.order + request.delta_min + 2) * (8 + 2 * differences)
    inner = peaks(nodes, request.order, float(reach))
    start = nodes[0] / 1024 if on_pole else fmpq(0)
    # The limit Δ → ∞ is exact by construction. The last point would show it if it were not.
    return [start, *inner, *_cusps(request), max(inner) * 2**20]


def _cusps(request: Request) -> list[fmpq]:
    """Where the block is less singular at z = 1, so that its high derivatives dip sharply.

    The singularity comes with factors 1/Γ(λ + a) Γ(λ + b), for λ = (Δ ± ℓ)/2 and (Δ − ℓ)/2 − ε.
    At d = 1 the factors are 1/Γ(Δ + 2a) Γ(Δ + 2b).
    """
    d, spin, a, b = request.family
    tops = [
        shift - 2 * c - request.delta_min for shift in (-spin, spin, spin + d - 2) for c in (a, b)
    ]
    if d == 1:
        tops = [shift - 2 * c - request.delta_min for shift in (0, -1) for c in (a, b)]
    cusps = {top - 2 * j for top in tops for j in range(int((top / 2).ceil()))}
    return [x + _BESIDE for x in sorted(cusps)]


def largest_error(
    target: Target, numerators: Sequence[fmpz_poly], scale: fmpz, points: Sequence[fmpq], bits: int
) -> float:
    """The error that docs/rational.md defines, for numerators that are `scale` times the target.

    `points` are values of Δ − delta_min.
    """
    width = max(map(len, numerators))
    rows = [poly.coeffs() + [0] * (width - len(poly)) for poly in numerators]
    matrix = arb_mat(fmpz_mat(rows))
    return max(_error_at(target, matrix, scale, target.request.delta_min + x, bits) for x in points)


def _error_at(target: Target, numerators: arb_mat, scale: fmpz, delta: fmpq, bits: int) -> float:
    request = target.request
    jet = target.jet(delta, bits)
    with precision(bits):
        scaled = [value * scale for value in jet]
        true = from_jet(request.family.at(delta), HALF, scaled, request.order)
    with precision(bits + target.cancellation(delta)):
        width = numerators.ncols()
        powers = accumulate(repeat(arb(delta), width - 1), mul, initial=arb(1))
        values = numerators * arb_mat(width, 1, list(powers))
        errors = (values - arb_mat(len(true), 1, true)).entries()
    with precision(30):
        worst = size = arb(0)
        for level in _levels(request.order, request.d == 1):
            size = max(size, *[(true[place] * weight).abs_lower() for place, weight in level])
            error = max([(errors[place] * weight).abs_upper() for place, weight in level])
            if size == 0:
                return float("inf")
            worst = max(worst, (error / size).upper())
    return float(worst)


@lru_cache(maxsize=8)
def _levels(order: int, diagonal_only: bool) -> list[list[tuple[int, arb]]]:
    """For each m + 2n, the entries' places and the factors that make them Taylor coefficients."""
    levels: list[list[tuple[int, arb]]] = [[] for _ in range(order + 1)]
    with precision(30):
        for (m, n), place in index("ts", order, diagonal_only).items():
            weight = arb(fmpq(1, taylor_divisor(m, n))).mid()
            levels[m + 2 * n].append((place, weight))
    return levels
