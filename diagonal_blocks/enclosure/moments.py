"""The ρ series at the crossing point, enclosed for every Δ = start + x with x >= 0.

G(z, z) = (4ρ)^Δ (1 + ρ)^(4a) Σ u_n ρ^n, and its moments are S_k = Σ n^k u_n ρ^n for k < 4. Each
u_n is an exact rational function of x, and the last few that are kept bound all later ones.
Lemmas 1 and 2 of docs/proofs/approximation.md.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from math import lcm
from typing import Any, NamedTuple

from flint import arb, arb_poly, fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly, fmpz_poly

from diagonal_blocks.arithmetic.balls import precision
from diagonal_blocks.arithmetic.caching import exact_cache
from diagonal_blocks.arithmetic.numbers import short_text
from diagonal_blocks.conventions.crossing_point import crossing_rho
from diagonal_blocks.conventions.parameters import Family, unitarity_bound
from diagonal_blocks.enclosure.casimir_form import SEEDS
from diagonal_blocks.errors import LimitError, PoleError, require
from diagonal_blocks.generated.recursions import reduced_scalar, reduced_spinning

GROWTH = 4  # past the cut, |u_n| grows no faster than GROWTH^n; 1/ρ is 5.83
MIN_TERMS = 16  # from here on GROWTH · ρ · (1 + 1/N)³ < 1
MAX_TERMS = 1200
BITS_PER_TERM = fmpq(5, 2)  # just under log2(1/ρ)
MAX_BITS = int(MAX_TERMS * BITS_PER_TERM)
GUARD_BITS = 64
_LAST_ZERO = 2  # for later n, p_0 > 0 from the unitarity bound on

VARIABLES = fmpq_mpoly_ctx.get(("x", "y", "n"))


class Moments(NamedTuple):
    """With x = Δ − start ≥ 0, `sums[k]` encloses S_k · denominator(x).

    The denominator is monic and positive for x > 0. Its zeros are true poles of the block.
    """

    denominator: fmpq_poly
    sums: list[arb_poly]


class Series(NamedTuple):
    """Enclosures of Q · S_k, split so that they serve both signs of b."""

    denominator: Any
    even: list[arb_poly]  # with the whole tail
    odd: list[arb_poly]

    def sums(self, b: fmpq) -> list[arb_poly]:
        """Turning b into −b turns u_n into (−1)^n u_n."""
        return [e - o if b < 0 else e + o for e, o in zip(self.even, self.odd, strict=True)]


def oriented(a: fmpq, b: fmpq) -> tuple[fmpq, fmpq]:
    """G is symmetric in a and b, but the u_n are not. This order makes them cheapest."""
    return (a, b) if (abs(b), a) <= (abs(a), b) else (b, a)


def growth_is_proved(recursion: Sequence[fmpq_mpoly], cut: int) -> bool:
    """Whether p_0 > 0 and Σ_(j≥1) |p_j| / GROWTH^j ≤ p_0 for n > `cut`, the rest being ≥ 0."""
    x, y, n = VARIABLES.gens()
    slack, *others = (row.compose(x, y, n + cut + 1) for row in recursion)
    for j, row in enumerate(others, 1):
        slack -= VARIABLES.from_dict({powers: abs(c) for powers, c in row.terms()}) / GROWTH**j
    return bool(slack[0, 0, 0] > 0 and min(slack.coeffs()) >= 0)


def first_cut(recursion: Sequence[fmpq_mpoly], bits: int) -> int:
    """How many terms to sum: enough for about `bits` bits, and for the bound on the rest."""
    cut = max(int(bits / BITS_PER_TERM), MIN_TERMS)
    while cut <= MAX_TERMS:
        if growth_is_proved(recursion, cut):
            return cut
        cut += cut // 4
    raise LimitError(f"this proof needs more than the limit of {MAX_TERMS} terms of the ρ series")


def whole(recursion: Sequence[fmpq_mpoly]) -> list[fmpq_mpoly]:
    """The same recursion with integer coefficients."""
    scale = lcm(*(int(c.q) for row in recursion for c in row.coeffs()))
    return [row * scale for row in recursion]


def tails(last: dict[int, arb_poly], cut: int) -> list[arb_poly]:
    """Enclosures of Σ_(n>cut) n^k u_n ρ^n for k < 4, from the last terms u_n before it."""
    rho = crossing_rho()
    size = arb_poly()
    for n, term in last.items():
        size += arb_poly([c.abs_upper() for c in term.coeffs()]) * GROWTH ** (cut - n)
    ratios = [GROWTH * rho * fmpq(cut + 1, cut) ** k for k in range(SEEDS)]
    return [size * (arb(0, 1) * rho**cut * cut**k * r / (1 - r)) for k, r in enumerate(ratios)]


def summed(
    recursion: Sequence[fmpq_mpoly],
    cut: int,
    rows_at: Callable[[int], list[Any]],
    balls: Callable[[Any], arb_poly],
) -> Series:
    """The moments, from `cut` exact terms and a bound on the rest, at the working precision.

    `rows_at(n)` gives the p_j as integer polynomials, and `balls` turns those into balls.
    """
    step = 1 if any(recursion[1::2]) else 2  # with b = 0 the odd terms vanish
    rho, denominator = crossing_rho(), rows_at(1)[0] ** 0
    parts = [[arb_poly([int(k == odd == 0)]) for k in range(SEEDS)] for odd in (0, 1)]
    done = 0
    for factor, exact in _runs(rows_at, denominator, step, cut):
        denominator, weight = denominator * factor, balls(factor)
        last = {n: balls(term) for n, term in exact.items()}
        parts = [[total * weight for total in part] for part in parts]
        for n in range(done + step, max(last) + 1, step):
            term = last[n] * rho**n
            parts[n % 2] = [total + term * n**k for k, total in enumerate(parts[n % 2])]
        done = max(last)
    even = [total + tail for total, tail in zip(parts[0], tails(last, cut), strict=True)]
    return Series(denominator, even, parts[1])


def _runs(
    rows_at: Callable[[int], list[Any]], one: Any, step: int, cut: int
) -> Iterator[tuple[Any, dict[int, Any]]]:
    """Every few steps: what the denominator has gained, and the last u_n's numerators over it."""
    last, gained = [one], one  # latest first
    for n in range(step, cut + 1, step):
        leading, *others = rows_at(n)[::step]
        first, *rest = (p * u for p, u in zip(others, last, strict=False))
        term = sum(rest, first)
        # Exact cancellation removes every singularity that is not a pole.
        common = term.gcd(leading)
        factor = leading / common
        if min(factor.coeffs()) < 0:
            raise PoleError("the block has a pole")
        last = [term / -common] + [u * factor for u in last[: len(others) - 1]]
        gained *= factor
        if n // step % len(others) == 0 or n + step > cut:
            yield gained, dict(zip(range(n, -1, -step), last, strict=False))
            gained = one


def moments(family: Family, start: fmpq, bits: int) -> Moments:
    """Enclosures about 2^−`bits` wide, of the series with a and b `oriented`. They are kept."""
    a, b = oriented(family.a, family.b)
    series = _series(family.d, family.spin, a, abs(b), start, bits)
    with precision(bits + GUARD_BITS):
        top = series.denominator.leading_coefficient()
        sums = [total * (1 / arb(top)) for total in series.sums(b)]
    return Moments(fmpq_poly(series.denominator) / top, sums)


def common_denominator(denominators: Iterable[fmpq_poly]) -> fmpq_poly:
    """The least common multiple of monic polynomials."""
    common = fmpq_poly([1])
    for denominator in denominators:
        common *= denominator / common.gcd(denominator)
    return common


def moments_at(family: Family, delta: fmpq, bits: int) -> list[arb]:
    """The S_k at one Δ. Where p_0 vanishes and the block does not diverge, they are the limit."""
    require(delta >= unitarity_bound(family.d, family.spin), "an operator obeys unitarity")
    a, b = oriented(family.a, family.b)
    series = _series(family.d, family.spin, a, abs(b), delta, bits, True)
    if series.denominator[0] == 0:
        raise PoleError(f"the spin {family.spin} block has a pole at Δ = {short_text(delta)}")
    with precision(bits + GUARD_BITS):
        return [total[0] / series.denominator[0] for total in series.sums(b)]


def half_line_recursion(family: Family, start: fmpq) -> list[fmpq_mpoly]:
    """The p_j of Σ_j p_j u_(n−j) = 0 as polynomials in x = Δ − start and n."""
    d, spin, a, b = family
    x, _, n = VARIABLES.gens()
    recursion = reduced_spinning if spin else reduced_scalar
    return whole(recursion(n, x + start, fmpq(spin), d / 2 - 1, a, b))


@exact_cache(1024)
def _series(
    d: fmpq, spin: int, a: fmpq, b: fmpq, start: fmpq, bits: int, at_start: bool = False
) -> Series:
    """With `at_start` it is right at x = 0 only, and far cheaper."""
    recursion = half_line_recursion(Family(d, spin, a, b), start)
    table = [[fmpz_poly() for _ in range(row.degrees()[0] + 1)] for row in recursion]
    for row, in_n in zip(recursion, table, strict=True):
        for (power_of_x, _, power_of_n), coefficient in row.terms():
            in_n[power_of_x][power_of_n] = coefficient.p

    def rows_at(n: int) -> list[fmpz_poly]:
        powers = 1 if at_start and n > _LAST_ZERO else None
        return [fmpz_poly([p(n) for p in row[:powers]]) for row in table]

    try:
        with precision(bits + GUARD_BITS):
            return summed(recursion, first_cut(recursion, bits), rows_at, arb_poly)
    except PoleError:
        raise PoleError(f"the spin {spin} block has a pole above Δ = {short_text(start)}") from None
