"""The moments of the ρ series, enclosed for all twists and spins from some values up.

This is moments.py with a second variable. See docs/proofs/all-spins.md.
"""

from typing import Any, NamedTuple

from flint import arb_poly, fmpq, fmpq_mpoly, fmpz_mpoly, fmpz_mpoly_ctx

from diagonal_blocks.arithmetic.balls import precision
from diagonal_blocks.arithmetic.bivariate import packed, unpacked
from diagonal_blocks.arithmetic.caching import exact_cache
from diagonal_blocks.enclosure.moments import (
    GUARD_BITS,
    VARIABLES,
    Series,
    first_cut,
    oriented,
    summed,
    whole,
)
from diagonal_blocks.errors import require
from diagonal_blocks.generated.recursions import reduced_spinning

OFFSETS = fmpz_mpoly_ctx.get(("x", "y"))


class Quadrant(NamedTuple):
    """The points with Δ − ℓ = twist + x and ℓ = spin + y, for all real x, y ≥ 0."""

    twist: fmpq
    spin: int

    def labels(self, x: Any, y: Any) -> tuple[Any, Any]:
        """Δ and ℓ."""
        return self.twist + self.spin + x + y, self.spin + y


class QuadrantMoments(NamedTuple):
    """`sums[k][j]` multiplies y^j in an enclosure of S_k · denominator(x, y).

    The denominator has no negative coefficient, so it is positive for x, y > 0.
    """

    denominator: fmpz_mpoly
    sums: list[list[arb_poly]]


def quadrant_moments(d: fmpq, a: fmpq, b: fmpq, quadrant: Quadrant, bits: int) -> QuadrantMoments:
    """Enclosures about 2^−`bits` wide, of the series with a and b `oriented`. They are kept."""
    a, b = oriented(a, b)
    series, stride = _series(d, a, abs(b), *quadrant, bits)
    with precision(bits + GUARD_BITS):
        return QuadrantMoments(series.denominator, [unpacked(s, stride) for s in series.sums(b)])


def quadrant_recursion(d: fmpq, a: fmpq, b: fmpq, quadrant: Quadrant) -> list[fmpq_mpoly]:
    """The p_j of Σ_j p_j u_(n−j) = 0 as polynomials in x, y and n."""
    require(quadrant.spin >= 1, "scalars have a recursion of their own")
    x, y, n = VARIABLES.gens()
    return whole(reduced_spinning(n, *quadrant.labels(x, y), d / 2 - 1, a, b))


@exact_cache(16)
def _series(d: fmpq, a: fmpq, b: fmpq, twist: fmpq, spin: int, bits: int) -> tuple[Series, int]:
    recursion = quadrant_recursion(d, a, b, Quadrant(twist, spin))
    cut = first_cut(recursion, bits)
    stride = 1 + 3 * (cut if b else cut // 2)  # each step brings at most three poles

    def rows_at(n: int) -> list[fmpz_mpoly]:
        rows = (row.subs({"n": n}).terms() for row in recursion)
        return [OFFSETS.from_dict({powers[:2]: c.p for powers, c in row}) for row in rows]

    with precision(bits + GUARD_BITS):
        series = summed(recursion, cut, rows_at, lambda p: packed(p, stride))
    # By the growth condition no numerator has a higher power of x than the denominator.
    require(series.denominator.degrees()[0] < stride, "the powers of x stay below the stride")
    return series, stride
