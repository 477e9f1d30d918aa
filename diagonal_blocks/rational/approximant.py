"""A block's derivatives at the crossing point, as functions of Δ."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from math import log2
from types import MappingProxyType
from typing import Any

from flint import arb, arb_poly, fmpq, fmpq_poly, fmpz_poly

from diagonal_blocks.arithmetic.balls import exact_value, precision
from diagonal_blocks.arithmetic.numbers import real, short_text
from diagonal_blocks.conventions.coordinates import Index, index
from diagonal_blocks.conventions.crossing_point import HALF, crossing_rho
from diagonal_blocks.conventions.normalization import constant_factor, divides_by_four
from diagonal_blocks.conventions.parameters import Family
from diagonal_blocks.derivatives.table import DerivativeTable
from diagonal_blocks.errors import InputError, PoleError
from diagonal_blocks.rational.error_bound import Approximation, error_bound


@dataclass(frozen=True, kw_only=True)
class RationalBlock:
    """h[m, n] ≈ base^Δ · numerators[m, n](Δ) / Π (Δ − pole) at t = 1/2, for Δ ≥ delta_min.

    The base is 4ρ = 12 − 8√2, or ρ in the normalizations that divide by 4^Δ. `error_estimate`
    is measured at some values of Δ, and `error_bound` is proved for all.

    >>> from diagonal_blocks import rational_block
    >>> rational_block(d=3, spin=2, order=3, poles=3).poles
    (2, 1/2, -3)
    """

    d: fmpq
    spin: int
    order: int
    delta12: fmpq
    delta34: fmpq
    tolerance: fmpq | None
    prec: int
    delta_min: fmpq
    normalization: str
    poles: tuple[fmpq, ...]
    numerators: Mapping[Index, fmpq_poly] = field(repr=False, hash=False)
    error_estimate: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "poles", tuple(self.poles))
        object.__setattr__(self, "numerators", MappingProxyType(dict(self.numerators)))

    def __reduce__(self) -> tuple[Any, ...]:
        # FLINT's polynomials do not pickle.
        state = {item.name: getattr(self, item.name) for item in fields(self)}
        state["numerators"] = {
            key: ([int(c) for c in poly.numer().coeffs()], int(poly.denom()))
            for key, poly in self.numerators.items()
        }
        return _restore, (state,)

    def evaluate(self, delta: object) -> DerivativeTable:
        """The approximation to h[m, n] at one Δ, prefactor included.

        The balls contain the approximation. Their radii leave out its error.

        >>> from diagonal_blocks import rational_block
        >>> float(rational_block(d=3, spin=0, order=5).evaluate("1.412625")[0, 0])
        0.6060700785572787
        """
        value = real(delta, "delta")
        centre = value if isinstance(value, fmpq) else exact_value(value.mid())
        spread = fmpq(0) if isinstance(value, fmpq) else exact_value(value.rad())
        for pole in self.poles:
            if abs(centre - pole) <= spread:
                raise PoleError(f"the spin {self.spin} block has a pole at Δ = {short_text(pole)}")
        if centre - spread < self.delta_min:
            raise InputError(
                f"delta = {short_text(centre - spread)} is below delta_min = "
                f"{short_text(self.delta_min)}, where this approximation starts; use Block there"
            )
        # Rounding must stay below the error of the approximation, whatever prec is.
        bits = max(self.prec, int(-log2(min(self.error_estimate, 1) or 1)))
        with precision(bits + 64 + centre.floor().bit_length()):
            offset = arb(0, spread)
            base = crossing_rho() * (1 if divides_by_four(self.normalization) else 4)
            prefactor = base ** (centre + offset)
            for pole in self.poles:
                prefactor /= centre - pole + offset
            shift = fmpq_poly([centre, 1])
            polynomials = [self.numerators[key] for key in index("ts", self.order, self.d == 1)]
            values = [
                prefactor * (arb_poly(poly(shift))(offset) if spread else poly(centre))
                for poly in polynomials
            ]
        return DerivativeTable(values, self.order, HALF, "ts", self.prec, self.d == 1)

    def error_bound(self) -> arb:
        """A proved upper bound on the error for every Δ ≥ delta_min.

        Where the block itself has a zero, no error relative to it is bounded. Within about 1e-7
        of that Δ the bound is relative to a small multiple of the next derivatives instead.

        >>> from diagonal_blocks import rational_block
        >>> rational_block(d=3, spin=2, order=3, tolerance="1e-10").error_bound() < 1e-6
        True
        """
        family = Family(self.d, self.spin, self.delta12 / -2, self.delta34 / 2)
        # The factor 4^−Δ of some normalizations is in the base, on both sides.
        constant = constant_factor(self.normalization, self.d, self.spin)
        fit = self.delta_min, self.poles, self.numerators, constant, self.error_estimate
        return error_bound(Approximation(family, self.order, *fit))


def _restore(state: dict[str, Any]) -> RationalBlock:
    state["numerators"] = {
        key: fmpq_poly(fmpz_poly(top), bottom) for key, (top, bottom) in state["numerators"].items()
    }
    return RationalBlock(**state)
