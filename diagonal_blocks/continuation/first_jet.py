"""The series in ρ, also where its first terms are too many to be found exactly.

Far below the unitarity bound the majorant starts only after thousands of terms, and as fractions
those grow to millions of bits. Past the last divisor that is zero, balls do as well. The proof is
in docs/proofs/continuation.md.
"""

from collections.abc import Iterator
from math import ceil, log2
from operator import mul
from typing import Any

from flint import acb, acb_poly, arb, arb_poly, fmpq, fmpz, fmpz_poly

from diagonal_blocks import series
from diagonal_blocks.arithmetic.balls import maximum, precision, widened
from diagonal_blocks.arithmetic.power_series import binomial, evaluated
from diagonal_blocks.conventions.parameters import Parameters
from diagonal_blocks.conventions.plane import rho_shift
from diagonal_blocks.errors import LimitError, require
from diagonal_blocks.series.frobenius import Series
from diagonal_blocks.series.majorant import best_majorant

MAX_EXACT_WORK = 4 * 10**9  # terms squared, times the bits of the recursion's coefficients
DEEP = 200  # levels that can be null
_LONGEST = 2000  # bits of a parameter; a longer one can make a divisor as small as it is long
_WIDENING = 2.3  # about the factor by which each term widens a ball


def series_jet(parameters: Parameters, z: Any, count: int, bits: int) -> list[Any]:
    """G^(k)(z)/k! for k < `count`, at a real z in (0, 1) or an `acb` off the cuts."""
    if is_deep(parameters) and max(map(fmpq.height_bits, parameters)) <= _LONGEST:
        return ball_jet(Series(parameters, "reduced"), z, count, bits)
    return series.jet(parameters, z, count, bits)


def is_deep(parameters: Parameters) -> bool:
    return parameters.delta + DEEP < parameters.d + abs(parameters.spin)


def ball_jet(reduced: Series, z: Any, count: int, bits: int) -> list[Any]:
    """`series_jet` for G = (4ρ)^Δ (1 + ρ)^(4a) F(ρ), with the series of F in balls."""
    _, delta, _, a, _ = reduced.parameters
    with precision(bits + 64 + 16 * count):
        z = arb(z) if isinstance(z, fmpq) else z
        rho = z / (1 + (1 - z).sqrt()) ** 2
        polynomial: Any = acb_poly if isinstance(rho, acb) else arb_poly
        size = abs(rho).upper()
        radius = (size + size * (1 - size) / 64).upper()
        require(radius < 1, "the series in rho converges")
        terms, tail = _terms(reduced, radius, bits + 16 * count)
        taylor = []
        for k in range(count):
            # Cauchy's estimate carries the bound on the disk to the Taylor coefficients at ρ.
            taylor.append(widened(evaluated(terms, rho), tail / (radius - size) ** k))
            terms = terms.derivative() * (arb(1) / (k + 1))
        product = polynomial(taylor) * polynomial(binomial(delta, rho, count))
        product *= polynomial(binomial(4 * a, 1 + rho, count))
        factor = ((4 * rho).log() * delta + rho.log1p() * (4 * a)).exp()
        result = product.truncate(count)(rho_shift(z, 1 + rho, 1 - rho, count)) * factor
        return [result[k] for k in range(count)]


def _exact_terms(reduced: Series) -> Iterator[tuple[fmpz, fmpz]]:
    """The terms up to the last divisor that is zero, which only exact numbers can pass."""
    zeros = [int(n) for n in reduced.resonances if n.q == 1 and n.p % reduced.step == 0]
    last = max([0, *zeros])
    height = fmpz_poly(reduced.coefficients.entries()).height_bits()
    if (last // reduced.step) ** 2 * height > MAX_EXACT_WORK:
        raise LimitError(
            f"level {last} can be null at exactly this delta, and the exact coefficients up to it "
            "are beyond the limit; move delta slightly, or give the parameters with fewer digits"
        )
    return reduced.exact(last + 1)


def _terms(reduced: Series, radius: arb, bits: int) -> tuple[arb_poly, arb]:
    """The first terms of F, and a bound near 2^−bits for the rest on the disk of this radius."""
    majorant, step = best_majorant(reduced, radius), reduced.step
    decay = -float(radius.log_base(2))
    leading, *others = map(fmpz_poly, reduced.coefficients.tolist())
    # Terms may be large, and another pass would repeat the exact ones, so leave some room.
    stop = majorant.start + ceil((bits + majorant.growth_bits) / decay)
    while True:
        indices = range(step, stop + step, step)
        terms: list[Any] = [arb(0)] * len(others)
        with precision(bits + 64 + ceil(stop * max(log2(_WIDENING) - decay, 0))):
            terms += [arb(p) / arb(q) for p, q in _exact_terms(reduced)]
            for n in indices[len(terms) - len(others) - 1 :]:
                terms.append(-sum(map(mul, [p(n) for p in others], reversed(terms))) / leading(n))
        last = maximum(map(abs, terms[-len(others) :]))
        tail = majorant.truncation([1], indices[-1] + step) * last
        if tail < arb(2) ** -bits:
            spaced = [arb(0)] * (indices[-1] + 1)
            spaced[::step] = terms[len(others) :]
            return arb_poly(spaced), tail
        stop += stop // 2
