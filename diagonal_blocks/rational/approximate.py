"""Choosing poles and nodes, fitting, and measuring the result."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from flint import fmpq, fmpq_poly, fmpz_poly

from diagonal_blocks.arithmetic.balls import DEFAULT_PREC, precision
from diagonal_blocks.derivatives.polynomial_table import polynomial_table
from diagonal_blocks.errors import InputError, LimitError
from diagonal_blocks.rational.approximant import RationalBlock
from diagonal_blocks.rational.fit import Seeds, Target, interpolate
from diagonal_blocks.rational.measure import check_points, largest_error
from diagonal_blocks.rational.nodes import SMALLEST, nodes, on_half_line
from diagonal_blocks.rational.poles import Pole, Ranking
from diagonal_blocks.rational.request import MAX_POLES, Request, read_request

_SAFETY = 4  # between the measured error and the tolerance, for peaks between the checks
_ROUNDS = 8
_CLOSEST = 2.0**-100  # of a zero to the threshold, against the first guess
_SMALLEST_ERROR = 1e-300


def rational_block(
    *,
    d: object,
    spin: object,
    order: object,
    delta12: object = 0,
    delta34: object = 0,
    tolerance: object = None,
    poles: object = None,
    prec: object = DEFAULT_PREC,
    delta_min: object = None,
    normalization: str = "diagonal",
) -> RationalBlock:
    """All derivatives up to `order` at t = 1/2, as (4ρ)^Δ · polynomial / Π (Δ − pole).

    Give the `tolerance` for all Δ ≥ `delta_min` (by default 1e-30, from the unitarity bound up),
    or the number of `poles`. Coefficients have at least `prec` bits.

    >>> rational_block(d=3, spin=2, order=11, tolerance="1e-20").error_estimate < 1e-20
    True
    """
    request = read_request(
        d=d,
        spin=spin,
        order=order,
        delta12=delta12,
        delta34=delta34,
        tolerance=tolerance,
        poles=poles,
        prec=prec,
        delta_min=delta_min,
        normalization=normalization,
    )
    return fitted(request).block()


class Fit:
    """The first few numerators. Their error, and the other numerators, are computed on demand."""

    def __init__(
        self, target: Target, poles: Sequence[fmpq], seeds: Seeds, nodes: list[fmpq], bits: int
    ) -> None:
        self.poles, self.seeds = tuple(poles), seeds
        self._target, self._nodes, self._bits = target, nodes, bits

    @cached_property
    def error_estimate(self) -> float:
        request = self._target.request
        checks = check_points(request, self._nodes, request.delta_min in self.poles)
        return max(largest_error(self._target, self.seeds, checks, self._bits), _SMALLEST_ERROR)

    def block(self) -> RationalBlock:
        request = self._target.request
        table = polynomial_table(request.family, fmpq(0), self.seeds.polynomials, request.order)
        polynomials = (fmpq_poly(fmpz_poly(row), self.seeds.scale) for row in table)
        fields: dict[str, Any] = request._asdict() | {"poles": self.poles}
        return RationalBlock(
            **fields,
            numerators=dict(zip(request.entries, polynomials, strict=True)),
            error_estimate=self.error_estimate,
        )


def fitted(request: Request) -> Fit:
    ranking = Ranking(request.family, request.delta_min)
    if request.tolerance is not None:
        return _within(request, ranking, float(request.tolerance) / _SAFETY)
    while len(ranking.kept) != request.poles and ranking.keep_next():
        pass
    return _fit(request, ranking)


def block_with_poles(request: Request, poles: Sequence[fmpq], level: int) -> RationalBlock:
    """The approximation over a denominator that another program prescribes.

    `level` is the deepest order in ρ of these poles. Those whose residue vanishes become factors
    of the numerators, and Δ = 0 gives the identity: readers of such tables rely on both.
    """
    ranking = Ranking(request.family, request.delta_min)
    ranking.look_to(level)
    spare = [fmpq_poly([-pole, 1]) for pole in poles if not ranking.keep(pole)]
    identity = request.spin == 0 and request.delta12 == 0 and request.delta34 == 0
    block = _fit(request._replace(tolerance=None), ranking, identity).block()
    common = math.prod(spare, start=fmpq_poly([1]))
    numerators = {key: poly * common for key, poly in block.numerators.items()}
    return replace(block, poles=tuple(sorted(poles, reverse=True)), numerators=numerators)


def _within(request: Request, ranking: Ranking, goal: float) -> Fit:
    """Add poles until the measured error is below the goal."""
    excess = 1 + request.order / 8  # log(error / forecast): a low guess, then as measured
    while True:
        while ranking.log_error() + excess > math.log(goal):
            _one_more(ranking)
        fit = _fit(request, ranking)
        if fit.error_estimate <= goal:
            return fit
        excess = math.log(min(fit.error_estimate, 1e100)) - ranking.log_error()
        _one_more(ranking)


def _one_more(ranking: Ranking) -> None:
    if len(ranking.kept) == MAX_POLES or not ranking.keep_next():
        raise LimitError(f"this tolerance is out of reach within the limit of {MAX_POLES} poles")


def _fit(request: Request, ranking: Ranking, identity: bool = False) -> Fit:
    """The approximation over the kept poles. With `identity` it is exact at Δ = 0."""
    if ranking.log_error() == math.inf:
        raise InputError("poles must be at least 2 here: delta_min is a double pole")
    poles = sorted((pole.position for pole in ranking.kept), reverse=True)
    target = Target(request, poles)
    bits = _sample_bits(request, ranking.log_error())

    # The error is relative, so the weight is the numerator of G. Its zeros lie near the poles.
    zeros = [_zero_near(pole, request.delta_min) for pole in ranking.kept]
    anchors = [-request.delta_min] if identity and request.delta_min > 0 and zeros[1:] else []
    points = nodes(zeros[: len(zeros) - len(anchors)])
    seeds = interpolate(target, points + anchors, bits)
    if not anchors and any(c * target.factor < 0 for c in _weight(request, seeds).coeffs()):
        # Negative residues have moved the zeros, perhaps onto the half-line. Nodes must follow.
        moved = _moved_zeros(request, ranking.kept)
        points = nodes([*moved, *zeros[len(moved) :]])
        bits += 96  # nodes may now be very close to each other
        seeds = interpolate(target, points, bits)
    return Fit(target, poles, seeds, points, bits)


def _zero_near(pole: Pole, delta_min: fmpq) -> float:
    """A stand-in for the zero that goes with this pole, as a value of Δ − delta_min."""
    if distance := float(delta_min - pole.position):
        return -distance
    # A node much closer to the threshold than the zero is makes the residue there accurate.
    distance = math.exp(min(pole.log_size, 0)) / 1024
    if distance < 1024 * SMALLEST:
        raise LimitError(
            "the pole at delta_min has a residue that is not zero, but below the limit of 1e-260; "
            "round delta12 and delta34, or raise delta_min"
        )
    return -distance


def _moved_zeros(request: Request, kept: Sequence[Pole]) -> list[complex]:
    """The zeros that go with the leading poles, from a fit with those poles alone.

    Finding roots is slow at high degree, and the other residues are too small to move them.
    """
    leading = kept[: 24 + int(abs(request.delta12) + abs(request.delta34))]
    target = Target(request._replace(order=0, prec=1), [pole.position for pole in leading])
    guesses = [_zero_near(pole, request.delta_min) for pole in leading]
    # No node can follow a zero onto the threshold. The numerator has one there if G vanishes, or
    # if G is finite at a pole of its derivatives.
    closest = -max(guesses) * _CLOSEST
    points = nodes(guesses)
    bits = _sample_bits(target.request, -4.0 * len(leading))
    earlier: list[complex] = []
    for attempt in range(_ROUNDS):
        seeds = interpolate(target, points, bits + 96 * (attempt > 0))
        with precision(64):
            roots: list[Any] = _weight(request, seeds).complex_roots()
        zeros = [complex(root) for root, multiplicity in roots for _ in range(multiplicity)]
        zeros = [zero if abs(zero) > closest else -closest for zero in zeros]
        # A fit with nodes near the block's zeros finds them more exactly, as Newton's method does.
        hits = on_half_line(zeros)
        if all(any(abs(x - y) < 1e-13 * abs(x) for y in earlier) for x in hits):
            break
        earlier, points = hits, nodes(zeros)
    return zeros


def _weight(request: Request, seeds: Seeds) -> fmpq_poly:
    """A multiple of the numerator of G, in powers of Δ − delta_min."""
    return fmpq_poly(seeds.polynomials[0])(fmpq_poly([request.delta_min, 1]))


def _sample_bits(request: Request, log_error: float) -> int:
    """Enough for rounding to stay well below that error. Too few would show in the checks."""
    wanted = -max(log_error, math.log(_SMALLEST_ERROR)) / math.log(2)
    spread = 2 * (abs(request.delta12) + abs(request.delta34))  # of G's size along the half-line
    return max(int(wanted), 0) + 48 + request.order + int(spread)
