"""Derivatives across the diagonal, from the quadratic Casimir equation, a whole row at a time.

With r_n the column (h[0, n], h[1, n], …), the generated recursion reads

    k_n W r_n = c2 r_(n−1) − A_n r_(n−1) − B_n r_(n−2),

where k_n is a number and W is multiplication by a function of t. None of the matrices depends on
Δ or on the spin, so a family of blocks shares them.
"""

from collections.abc import Iterator, Sequence
from math import comb
from typing import NamedTuple

from flint import arb, arb_mat, ctx, fmpq, fmpq_mpoly_ctx, fmpq_poly, fmpz

from diagonal_blocks.arithmetic.balls import precision
from diagonal_blocks.arithmetic.caching import exact_cache
from diagonal_blocks.conventions.parameters import Parameters
from diagonal_blocks.generated import derivatives as generated

_CACHED_BITS = 2**28  # larger sets of matrices are built one row at a time, and dropped


class _Step(NamedTuple):
    previous: arb_mat  # −A_n, times `denominator`, with two rows of zeros to make it square
    earlier: arb_mat | None  # −B_n, likewise
    denominator: fmpz  # clears those of ε, a and b: short entries multiply much faster
    inverse: arb_mat  # of W, with two columns of zeros
    divisor: arb  # k_n · denominator


def across(parameters: Parameters, at: fmpq, diagonal: Sequence[arb]) -> list[arb]:
    """h[m, n] for m + 2n < len(diagonal), with n in the outer loop."""
    order = len(diagonal) - 1
    bits = -(-ctx.prec // 256) * 256
    build = _cached_steps if order**3 * bits < 12 * _CACHED_BITS else _steps
    c2 = arb(parameters.c2)
    entries = list(diagonal)
    previous = earlier = arb_mat(order + 1, 1, entries)
    for step in build(parameters.eps, parameters.a, parameters.b, at, order, bits):
        total = step.previous * previous + previous * (c2 * step.denominator)
        if step.earlier is not None:
            total += step.earlier * earlier
        previous, earlier = step.inverse * total / step.divisor, previous
        entries += previous.entries()
    return entries


@exact_cache(8)
def _cached_steps(eps: fmpq, a: fmpq, b: fmpq, at: fmpq, order: int, bits: int) -> list[_Step]:
    return list(_steps(eps, a, b, at, order, bits))


def _steps(eps: fmpq, a: fmpq, b: fmpq, at: fmpq, order: int, bits: int) -> Iterator[_Step]:
    if order < 2:
        return
    ring = fmpq_mpoly_ctx.get(("m", "n"))
    recursion = {
        key: ring.constant(0) + p
        for key, p in generated.across(ring.gen(0), ring.gen(1), eps, a, b, 0, at).items()
    }
    inverse: list[list[arb]] = []
    for n in range(1, order // 2 + 1):
        size = order + 1 - 2 * n
        terms = {key: _in_m(p.subs({"n": n}).terms()) for key, p in recursion.items()}
        denominator = fmpz(1)
        for p in terms.values():
            denominator = denominator.lcm(p.denom())
        with precision(bits):
            inverse = inverse or _inverse_weight(terms, size)
            step = _Step(
                _band(terms, 1, size, -denominator),
                _band(terms, 2, size, -denominator) if n > 1 else None,
                denominator,
                arb_mat([row[: size + 2] for row in inverse[:size]]),
                arb(terms[0, 0][0] * denominator),
            )
        yield step


def _in_m(terms: Iterator[tuple[tuple[int, ...], fmpq]]) -> fmpq_poly:
    polynomial = fmpq_poly()
    for (power, _), coefficient in terms:
        polynomial[power] = coefficient
    return polynomial


def _band(terms: dict[tuple[int, int], fmpq_poly], back: int, size: int, factor: fmpz) -> arb_mat:
    """The matrix that acts on r_(n−back), times `factor`."""
    matrix = arb_mat(size + 2, size + 2 * back)
    for (i, j), p in terms.items():
        if j == back:
            scaled = (p * factor).numer()
            for m in range(max(-i, 0), size):
                matrix[m, m + i] = scaled(m)
    return matrix


def _inverse_weight(terms: dict[tuple[int, int], fmpq_poly], size: int) -> list[list[arb]]:
    """W⁻¹ with W(t0) = 1. By Leibniz's rule it follows from the derivatives of 1/W."""
    lower = {-i: p / terms[0, 0][0] for (i, j), p in terms.items() if j == 0 and i < 0}
    column = [fmpq(1)]
    for m in range(1, size):
        column.append(-sum((p(m) * column[m - i] for i, p in lower.items() if i <= m), fmpq(0)))
    balls = [arb(value) for value in column]
    zeros = [arb(0)] * (size + 2)
    return [[balls[m - k] * comb(m, k) for k in range(m + 1)] + zeros[m + 1 :] for m in range(size)]
