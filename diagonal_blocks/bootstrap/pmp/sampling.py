"""Sample points, scalings and bilinear bases, which SDPB 1.0 cannot choose for itself.

They do not change the program, only its conditioning (arXiv:1502.02033, section 3.3).
"""

from collections.abc import Sequence
from math import log, pi, prod
from operator import mul

from flint import arb, arb_poly

from diagonal_blocks.bootstrap.pmp.program import PositiveMatrix
from diagonal_blocks.conventions.crossing_point import crossing_rho


def sample_points(count: int) -> list[arb]:
    """Near the zeros of the Laguerre polynomial for the weight (4ρ)^x, rounded to few bits."""
    unit = pi**2 / (-64 * log(float(4 * crossing_rho())) * count)
    return [arb(round(unit * (4 * k + 3) ** 2 * 2**20)) / 2**20 for k in range(count)]


def sample_scalings(matrix: PositiveMatrix, points: Sequence[arb]) -> list[arb]:
    """The prefactor at each point."""
    logarithm, poles = (4 * crossing_rho()).log(), [arb(pole) for pole in matrix.poles]
    return [
        (logarithm * (point + matrix.threshold)).exp() / prod([point - pole for pole in poles])
        for point in points
    ]


def bilinear_basis(points: Sequence[arb], weights: Sequence[arb]) -> list[arb_poly]:
    """Polynomials of degree up to (len(points) - 1)/2, orthonormal for these weighted points.

    Stieltjes' three-term recursion needs no integrals, so a pole at x = 0 does no harm.
    """
    x, zero = arb_poly([0, 1]), arb(0)
    basis: list[arb_poly] = []
    poly, values = arb_poly([1]), [weight.sqrt() for weight in weights]
    last_poly, last_values = arb_poly(), [zero] * len(points)
    for _ in range((len(points) + 1) // 2):
        squares = list(map(mul, values, values))
        norm = sum(squares, zero).sqrt().mid()
        inverse, mean = 1 / norm, (sum(map(mul, points, squares), zero) / norm**2).mid()
        poly, values = poly * inverse, [(value * inverse).mid() for value in values]
        basis.append(poly)
        following = [
            (point - mean) * value - norm * last
            for point, value, last in zip(points, values, last_values, strict=True)
        ]
        poly, last_poly = (x - mean) * poly - last_poly * norm, poly
        values, last_values = following, values
    return basis
