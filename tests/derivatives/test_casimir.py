"""Both Casimir equations, typed here from the paper, on the Taylor polynomial of a table."""

from math import factorial

from flint import fmpq, fmpq_mpoly_ctx
from hypothesis import given

from diagonal_blocks import Block
from diagonal_blocks.arithmetic.balls import exact_value
from tests.strategies import blocks, fractions

RING = fmpq_mpoly_ctx.get(("u", "v"))
ORDER = 9


def residuals(keywords, t, entries):
    """(z − z̄)(Δ2 − c2)G and (z − z̄)²(Δ4 − c4)G, as polynomials in z − t and z̄ − t."""
    block = RING.from_dict({(m, n): h / (factorial(m) * factorial(n)) for (m, n), h in entries})
    points = [t + offset for offset in RING.gens()]
    z, zbar = points
    delta, spin, eps = keywords["delta"], keywords["spin"], keywords["d"] / 2 - 1
    a, b = -keywords["delta12"] / 2, keywords["delta34"] / 2

    def hypergeometric(f, k):
        x, slope = points[k], f.derivative(k)
        return (1 - x) * x**2 * slope.derivative(k) - (a + b + 1) * x**2 * slope - a * b * x * f

    def conjugated(f, k):
        """(z − z̄)² w^2ε D w^−2ε f with w = z z̄/(z − z̄), where x ∂ log w^−2ε = lift/gap."""
        x, gap, lift = points[k], points[k] - points[1 - k], 2 * eps * points[1 - k]
        second = 2 * lift * gap * x * f.derivative(k) + lift * (lift - x - gap) * f
        return gap**2 * hypergeometric(f, k) + (1 - x) * second - (a + b + 1) * x * lift * gap * f

    c2 = (spin * (spin + 2 * eps) + delta * (delta - 2 - 2 * eps)) / 2
    c4 = spin * (spin + 2 * eps) * (delta - 1) * (delta - 1 - 2 * eps)
    first, second = (hypergeometric(block, k) for k in (0, 1))
    drift = (1 - z) * block.derivative(0) - (1 - zbar) * block.derivative(1)
    quadratic = (z - zbar) * (first + second - c2 * block) + 2 * eps * z * zbar * drift
    quartic = conjugated(first - second, 0) - conjugated(first - second, 1)
    return quadratic, quartic - (z - zbar) ** 2 * c4 * block


def largest(polynomial, degree):
    return max((abs(c) for powers, c in polynomial.terms() if sum(powers) <= degree), default=0)


def midpoints(keywords, t):
    table = Block(**keywords).derivatives(ORDER, at=t, coords="zzb", prec=200)
    return {key: exact_value(value.mid()) for key, value in table.items()}


@given(blocks(), fractions(0, 1, 13) | fractions(0, 1, 7).map(lambda x: 1 - x / 1000))
def test_tables_satisfy_both_equations(keywords, t):
    entries = midpoints(keywords, t)
    quadratic, quartic = residuals(keywords, t, entries.items())
    noise = max(map(abs, entries.values())) / 2**180
    assert largest(quadratic, ORDER - 1) < noise
    assert largest(quartic, ORDER - 2) < noise


def test_both_equations_notice_one_wrong_entry():
    keywords = {"d": fmpq(3), "delta": 5, "spin": 2, "delta12": fmpq(1), "delta34": fmpq(1, 3)}
    entries = midpoints(keywords, fmpq(1, 2))
    entries[3, 3] *= 1 + fmpq(1, 2**100)
    quadratic, quartic = residuals(keywords, fmpq(1, 2), entries.items())
    noise = max(map(abs, entries.values())) / 2**180
    assert min(largest(quadratic, ORDER - 1), largest(quartic, ORDER - 2)) > noise
