"""The error of an approximation, measured against certified tables."""

from collections.abc import Sequence
from functools import lru_cache
from math import factorial, inf
from operator import mul

from flint import arb, fmpq

from diagonal_blocks.arithmetic.balls import precision
from diagonal_blocks.conventions.coordinates import index
from diagonal_blocks.conventions.crossing_point import HALF, taylor_divisor
from diagonal_blocks.derivatives import from_jet
from diagonal_blocks.rational.fit import Seeds, Target
from diagonal_blocks.rational.nodes import peaks
from diagonal_blocks.rational.request import Request

_BESIDE = fmpq(1, 7 * 2**20)  # at special Δ the block itself may vanish
_HUGGING = fmpq(1, 2**64)  # a node this near the threshold may stand for a zero of G on it
_STEEP = 2**24  # derivatives this far above Δ³ G show a zero nearby
_MORE_BITS = (0, 1, 2, 4, 8, 16)  # for each order of the table, in successive attempts
_SHARP_BITS = 5


def check_points(request: Request, nodes: Sequence[fmpq], on_pole: bool) -> list[fmpq]:
    """The values of Δ − delta_min at which to measure a fit with these nodes."""
    differences = abs(request.delta12) + abs(request.delta34)
    reach = (request.order + request.delta_min + 2) * (8 + 2 * differences)
    inner = peaks(nodes, request.order, float(reach))
    on_zero = bool(nodes) and nodes[0] < _HUGGING
    start = nodes[0] / 1024 if on_pole or on_zero else fmpq(0)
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


def largest_error(target: Target, seeds: Seeds, points: Sequence[fmpq], bits: int) -> float:
    """The error that docs/rational.md defines, at these values of Δ − delta_min."""
    request, worst = target.request, 0.0
    for delta in (request.delta_min + x for x in points):
        # High orders at large Δ lose many bits, and radii must not pass for errors of the fit.
        for more in _MORE_BITS:
            ball = _error_at(target, seeds, delta, bits, more * (request.order + 16))
            with precision(30):
                error = float(ball.upper()) if ball.is_finite() else inf
            if error <= worst or ball.rel_accuracy_bits() >= _SHARP_BITS:
                break
        worst = max(worst, error)
    return worst


def _error_at(target: Target, seeds: Seeds, delta: fmpq, bits: int, extra: int) -> arb:
    """The recursions are linear, so they take the errors of the seeds to those of the table."""
    request = target.request
    parameters, jet = request.family.at(delta), target.jet(delta, bits + extra)
    with precision(bits + extra):
        misses = [
            arb(poly(delta)) / (seeds.scale * factorial(m)) - value
            for m, (poly, value) in enumerate(zip(seeds.polynomials, jet, strict=True))
        ]
    with precision(48 + 2 * request.order + extra):
        # A table's entries share their errors, so beside a zero of G its seeds need all their bits.
        dips = any(abs(value) > abs(jet[0]) * _STEEP * (1 + delta) ** 3 for value in jet[1:])
        rough = jet if dips else [+value for value in jet]
        true, errors = (from_jet(parameters, HALF, each, request.order) for each in (rough, misses))
    with precision(30):
        weights, levels = _levels(request.order, request.d == 1)
        sizes, deviations = (list(map(abs, map(mul, each, weights))) for each in (true, errors))
        worst = size = arb(0)
        for level in levels:
            size = max(size, *map(sizes.__getitem__, level), key=arb.upper)
            if not size > 0:
                return arb("nan")
            error = max(map(deviations.__getitem__, level), key=arb.upper)
            worst = max(worst, error / size, key=arb.upper)
    return worst


@lru_cache(maxsize=8)
def _levels(order: int, diagonal_only: bool) -> tuple[list[arb], list[list[int]]]:
    """The factors that make the entries Taylor coefficients, and their places for each m + 2n."""
    entries = index("ts", order, diagonal_only)
    levels: list[list[int]] = [[] for _ in range(order + 1)]
    for (m, n), place in entries.items():
        levels[m + 2 * n].append(place)
    with precision(30):
        return [arb(fmpq(1, taylor_divisor(m, n))).mid() for m, n in entries], levels
