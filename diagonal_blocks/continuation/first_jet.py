"""The series in ρ, also where its first terms are too many to be found exactly.

Far below the unitarity bound the majorant starts only after thousands of terms, and as fractions
those grow to millions of bits. If no divisor among them is zero, balls do as well. The proof is in
docs/proofs/continuation.md.
"""

from math import ceil, log2
from operator import mul
from typing import Any

from flint import acb, acb_poly, arb, arb_poly, fmpq, fmpz_poly

from diagonal_blocks import series
from diagonal_blocks.arithmetic.balls import maximum, precision, widened
from diagonal_blocks.arithmetic.power_series import binomial, evaluated
from diagonal_blocks.conventions.parameters import Parameters
from diagonal_blocks.conventions.plane import rho_shift
from diagonal_blocks.errors import require
from diagonal_blocks.series.frobenius import Series
from diagonal_blocks.series.majorant import best_majorant

DEEP = 200  # levels that can be null
_LONGEST = 2000  # bits of a parameter; a longer one can make a divisor as small as it is long
_WIDENING = 2.3  # about the factor by which each term widens a ball


def series_jet(parameters: Parameters, z: Any, count: int, bits: int) -> list[Any]:
    """G^(k)(z)/k! for k < `count`, at a real z in (0, 1) or an `acb` off the cuts."""
    if is_deep(parameters) and max(map(fmpq.height_bits, parameters)) <= _LONGEST:
        reduced = Series(parameters, "reduced")
        if not any(n > 0 and n.q == 1 and n.p % reduced.step == 0 for n in reduced.resonances):
            return ball_jet(reduced, z, count, bits)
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


def _terms(reduced: Series, radius: arb, bits: int) -> tuple[arb_poly, arb]:
    """The first terms of F, and a bound near 2^−bits for the rest on the disk of this radius."""
    majorant, step = best_majorant(reduced, radius), reduced.step
    decay = -float(radius.log_base(2))
    leading, *others = map(fmpz_poly, reduced.coefficients.tolist())
    stop = max(majorant.start, ceil((bits + majorant.growth_bits) / decay))
    while True:
        indices = range(step, stop + step, step)
        terms: list[Any] = [arb(0)] * len(others) + [arb(1)]
        with precision(bits + 64 + ceil(stop * max(log2(_WIDENING) - decay, 0))):
            for n in indices:
                terms.append(-sum(map(mul, [p(n) for p in others], reversed(terms))) / leading(n))
        last = maximum(map(abs, terms[-len(others) :]))
        tail = majorant.truncation([1], indices[-1] + step) * last
        if tail < arb(2) ** -bits:
            spaced = [arb(0)] * (indices[-1] + 1)
            spaced[::step] = terms[len(others) :]
            return arb_poly(spaced), tail
        stop += stop // 2
