"""Taylor coefficients of a long integer polynomial at a ball."""

from typing import Any

from flint import acb, acb_poly, arb_poly, fmpq, fmpz, fmpz_poly

from diagonal_blocks.arithmetic.power_series import binomial, evaluated


class PartialSum:
    """Σ terms[k] ρ^(k·step) and its derivatives at ρ, from terms that arrive in batches."""

    def __init__(self, rho: Any, step: int, count: int, trace: fmpz | None) -> None:
        """`trace` is ρ + 1/ρ if that is a small integer."""
        self._polynomial: Any = acb_poly if isinstance(rho, acb) else arb_poly
        self._rho, self._step, self._count = rho, step, count
        self._x = rho**step
        self._trace = trace if trace is None or step == 1 else trace**2 - 2
        self._total = self._polynomial()
        self._length = 0

    def add(self, terms: list[fmpz]) -> None:
        x, count, power = self._x, self._count, self._length
        self._length += len(terms)
        if self._trace is not None and len(terms) > 128:
            # The batch is x^degree · reverse(1/x), and 1/x is a root of the quadratic. So the
            # remainder has the same first Taylor coefficients there, without a long product.
            remainder = fmpz_poly(terms[::-1]) % fmpz_poly([1, -self._trace, 1]) ** count
            power += len(terms) - remainder.length()
            terms = remainder.coeffs()[::-1]
        part = self._polynomial(_taylor(fmpz_poly(terms), x, count))
        if power:
            part = (part * self._polynomial(binomial(fmpq(power), x, count))).truncate(count)
            part *= x**power
        self._total += part

    def taylor(self) -> Any:
        """The sum at ρ + v as a polynomial in v, cut after `count` terms."""
        if self._step == 1:
            return self._total
        return self._total(self._polynomial([0, 2 * self._rho, 1])).truncate(self._count)


def _taylor(polynomial: fmpz_poly, x: Any, count: int) -> list[Any]:
    values = [evaluated(polynomial, x)]
    factorial = 1
    for k in range(1, count):
        polynomial = polynomial.derivative()
        factorial *= k
        values.append(evaluated(polynomial, x) / factorial)
    return values
