"""The numerators of the first few h[m, 0], interpolated between certified values."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from flint import arb, arb_poly, fmpq, fmpq_poly, fmpz, fmpz_poly

from diagonal_blocks.arithmetic.balls import precision
from diagonal_blocks.conventions.crossing_point import HALF, crossing_rho
from diagonal_blocks.conventions.normalization import constant_factor
from diagonal_blocks.derivatives import jet_length
from diagonal_blocks.rational.request import Request
from diagonal_blocks.series import jet

# Their place matters little. Thirds never coincide with the other nodes, which are binary.
_EXTRA_POINTS = (fmpq(7, 3), fmpq(10, 3), fmpq(13, 3))


class Target:
    """The true h · Π (Δ − pole) / base^Δ, which the numerators approximate."""

    def __init__(self, request: Request, poles: Sequence[fmpq]) -> None:
        self.request = request
        self.factor = constant_factor(request.normalization, request.d, request.spin)
        self.count = jet_length(request.family.at(request.delta_min), request.order)
        self.denominator = math.prod((fmpq_poly([-p, 1]) for p in poles), start=fmpq_poly([1]))

    def jet(self, delta: fmpq, bits: int) -> list[arb]:
        """The first Taylor coefficients along the diagonal."""
        values = jet(self.request.family.at(delta), HALF, self.count, bits)
        with precision(bits + delta.ceil().bit_length()):
            scale = self.factor * self.denominator(delta) * (4 * crossing_rho()) ** arb(-delta)
            return [value * scale for value in values]

    def top_coefficients(self) -> list[arb]:
        """The limits of the jet over Δ^(N+m) as Δ → ∞ (arXiv:1406.4858)."""
        d, _, a, b = self.request.family
        rho = crossing_rho()
        limit = (1 - rho**2) ** arb(-d / 2) * arb(2) ** arb(a + b)  # (1 + ρ)/(1 − ρ) = √2
        slope = arb(8).sqrt()  # of log ρ in t
        return [self.factor * limit * slope**m / math.factorial(m) for m in range(self.count)]

    def cancellation(self, delta: fmpq) -> int:
        """The bits that a numerator loses at this Δ by being written in powers of Δ."""
        value = self.denominator(delta)
        terms = self.denominator.degree() * math.log2(float(abs(delta)) + 1)
        return max(int(terms) - value.p.bit_length() + value.q.bit_length(), 0)


class Seeds(NamedTuple):
    """The numerators of the first few h[m, 0], times `scale`."""

    polynomials: list[fmpz_poly]
    scale: fmpz  # a power of two


def interpolate(target: Target, points: Sequence[fmpq], bits: int) -> Seeds:
    """Match h[m, 0] at infinity, at the N given Δ − delta_min, and at m points more."""
    request = target.request
    nodes = [request.delta_min + x for x in [*points, *_EXTRA_POINTS[: target.count - 1]]]
    samples = [target.jet(delta, bits) for delta in nodes]
    lost = max(map(target.cancellation, [*nodes, request.delta_min + 1]))
    unit = max(bits, request.prec) + lost + target.factor.q.bit_length() + 16
    unit += int(max(-request.family.a - request.family.b, fmpq(0)))
    # Newton's form, on midpoints: the error is measured afterwards, and not carried along.
    with precision(unit + 4 * len(nodes) + 64):
        tops = target.top_coefficients()
        fits = [arb_poly() for _ in tops]
        basis = arb_poly([1])
        for k, (delta, values) in enumerate(zip(nodes, samples, strict=True)):
            x = arb(delta)
            weight = basis(x).mid()
            finished = k - len(points)  # the entry that has all its nodes already
            for m in range(max(finished + 1, 0), len(fits)):
                fits[m] += basis * ((values[m] - fits[m](x)).mid() / weight)
            if finished >= 0:
                fits[finished] += basis * tops[finished]
            basis *= arb_poly([-x, 1])
        fits[-1] += basis * tops[-1]
        scale = fmpz(1) << unit
        scaled = [fit * (scale * math.factorial(m)) for m, fit in enumerate(fits)]
    return Seeds([fmpz_poly([_whole(c) for c in fit.coeffs()]) for fit in scaled], scale)


def _whole(value: arb) -> fmpz:
    mantissa, exponent = value.mid().man_exp()
    return mantissa << int(exponent) if exponent >= 0 else mantissa >> int(-exponent)
