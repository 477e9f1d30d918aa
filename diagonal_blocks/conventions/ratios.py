"""Exact rational functions of the parameters, to cancel removable singularities."""

from __future__ import annotations

from collections.abc import Sequence
from math import isqrt
from typing import Any

from flint import acb_poly, arb, fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from diagonal_blocks.arithmetic.numbers import short_text
from diagonal_blocks.arithmetic.spans import Span
from diagonal_blocks.errors import PoleError, require

# The variables are the distances of the parameters from the centre of their box, and one more,
# which stands for the index n or for ρ.
_RING = fmpq_mpoly_ctx.get(("d", "delta", "spin", "a", "b", "free"))
*_OFFSETS, FREE = _RING.gens()
_ORIGIN = [fmpq(0)] * 6
_DELTA = 1
_ONE = _RING.constant(1)

# How many coefficients may be rational functions: of Δ alone, and of several parameters.
MAX_OPENING = 32
MAX_JOINT_OPENING = 6


class Ratio:
    """A quotient of coprime polynomials."""

    def __init__(self, top: fmpq_mpoly, bottom: fmpq_mpoly = _ONE) -> None:
        common = top.gcd(bottom) * bottom.leading_coefficient()
        self.top, self.bottom = top / common, bottom / common

    def __add__(self, other: Any) -> Ratio:
        other = _ratio(other)
        return Ratio(self.top * other.bottom + other.top * self.bottom, self.bottom * other.bottom)

    def __mul__(self, other: Any) -> Ratio:
        other = _ratio(other)
        return Ratio(self.top * other.top, self.bottom * other.bottom)

    def __truediv__(self, other: Any) -> Ratio:
        other = _ratio(other)
        return Ratio(self.top * other.bottom, self.bottom * other.top)

    def __pow__(self, power: int) -> Ratio:
        return Ratio(self.top**power, self.bottom**power)

    def __neg__(self) -> Ratio:
        return self * -1

    def __sub__(self, other: Any) -> Ratio:
        return self + -_ratio(other)

    def __rsub__(self, other: Any) -> Ratio:
        return -self + _ratio(other)

    def __rtruediv__(self, other: Any) -> Ratio:
        return _ratio(other) / self

    __radd__ = __add__
    __rmul__ = __mul__

    def __eq__(self, other: object) -> bool:
        return (self - other).top.is_zero()

    def enclose(self, offsets: Sequence[Any]) -> Any:
        """A ball with the values for all offsets in these balls; not finite near a pole."""
        constant, factors = self.bottom.factor()
        value = evaluate(self.top, offsets) / constant
        for factor, power in factors:
            for _ in range(power):
                value /= evaluate(factor, offsets)
        return value

    def require_finite(self, box: Sequence[Span]) -> None:
        """Raise `PoleError` if there is a pole in the real box of parameters."""
        for factor, _ in self.bottom.factor()[1]:
            require(factor.total_degree() == 1, "each pole is linear in the parameters")
            slopes = [fmpq(factor.derivative(k)(*_ORIGIN)) for k in range(5)]
            value = fmpq(factor(*_ORIGIN))
            if abs(value) <= sum(abs(s) * span.width for s, span in zip(slopes, box, strict=True)):
                place = box[_DELTA].real - value / slopes[_DELTA]
                where = " within the balls given" if any(span.width for span in box) else ""
                raise PoleError(f"the block has a pole at delta = {short_text(place)}{where}")


def _ratio(value: Any) -> Ratio:
    return value if isinstance(value, Ratio) else Ratio(_ONE * value)


def variables(box: Sequence[Span]) -> list[Ratio]:
    """d, Δ, ℓ, a and b. Exact ones are constants, except Δ, in which limits are taken."""
    return [
        Ratio(span.real + offset * int(k == _DELTA or span.width != 0))
        for k, (span, offset) in enumerate(zip(box, _OFFSETS, strict=True))
    ]


def opening_limit(box: Sequence[Span]) -> int:
    """How many levels can be afforded as rational functions: fewer for long parameters."""
    joint = any(span.width != 0 for k, span in enumerate(box) if k != _DELTA)
    affordable = max(3, isqrt(2**16 // max(span.real.height_bits() for span in box)))
    return min(MAX_JOINT_OPENING if joint else MAX_OPENING, affordable)


def collapsed(polynomial: fmpq_mpoly, offsets: Sequence[Any]) -> acb_poly:
    """A polynomial in `FREE` whose coefficients hold the values for all these offsets."""
    coefficients = []
    while not polynomial.is_zero():
        polynomial, constant = divmod(polynomial, FREE)
        coefficients.append(evaluate(constant, offsets))
    return acb_poly(coefficients)


def evaluate(polynomial: fmpq_mpoly, offsets: Sequence[Any]) -> Any:
    """A polynomial without `FREE`, at balls around zero."""
    total = arb(0)
    for powers, coefficient in polynomial.terms():
        term = arb(coefficient)
        for offset, power in zip(offsets, powers, strict=False):
            for _ in range(power):
                term = term * offset
        total = total + term
    return total
