"""Points of the cut plane: which ones are allowed, and their radial coordinate ρ."""

from typing import Any

from flint import acb, acb_poly, arb, arb_poly, fmpq

from diagonal_blocks.arithmetic.numbers import Complex
from diagonal_blocks.arithmetic.spans import Span, as_ball
from diagonal_blocks.errors import InputError, LimitError

MAX_EXPONENT = 100  # |1 − z| lies between 10^−100 and 10^100


def require_in_plane(z: Span, name: str) -> None:
    """Refuse a point, or a ball, on which a block has no single value."""
    if abs(z.imag) <= z.height:
        if z.radius == 0 and z.real == 1:
            raise InputError(f"{name} = 1 is a singular point of the block")
        if z.real + z.width >= 1:
            raise InputError(
                f"{name} {'touches' if z.radius else 'lies on'} the cut from 1 to infinity, where "
                "the two sides differ; choose one with an imaginary part, as in 2+1e-40j"
            )
        if z.radius != 0 and abs(z.real) <= z.width:
            raise InputError(f"the ball {name} contains the branch point 0")
        if z.height != 0 and z.real < 0 and z.imag < z.height:
            raise InputError(f"the ball {name} lies across the cut along the negative axis")
    if not fmpq(100) ** -MAX_EXPONENT <= (1 - z.real) ** 2 + z.imag**2 <= 101**MAX_EXPONENT:
        raise LimitError(
            f"|1 - {name}| is beyond the limits 1e-{MAX_EXPONENT} and 1e{MAX_EXPONENT}"
        )


def is_conjugate(z: fmpq | Complex, zbar: fmpq | Complex) -> bool:
    return isinstance(z, Complex) and zbar == Complex(z.real, -z.imag)


def clearance(z: Span) -> fmpq:
    """A lower bound for the distance from the centre to 0 and to 1."""
    return max(abs(z.imag), min(abs(z.real), abs(1 - z.real)))


def plane_bits(z: fmpq | Complex) -> int:
    """A precision that leaves 64 bits of 1 − ρ and 1 + ρ, and of their cubes."""
    gap = max(abs(z.imag), abs(1 - z.real)) if isinstance(z, Complex) else abs(1 - z)
    return 64 + 2 * abs(gap.p.bit_length() - gap.q.bit_length())


class Radial:
    """ρ(z + offset) and log 4ρ, continued from the exact point z to a small ball around it."""

    def __init__(self, z: fmpq | Complex, offset: Any = 0) -> None:
        self.centre, self.offset = as_ball(z), offset
        rest = as_ball(Complex(1 - z.real, -z.imag) if isinstance(z, Complex) else 1 - z)
        self.root = rest.sqrt() * (1 - offset / rest).sqrt()  # √(1 − z)
        # 1 + ρ and 1 − ρ. Neither of these cancels as z goes to 1 or to infinity.
        self.plus = 2 / (1 + self.root)
        self.minus = self.root * self.plus
        small = abs(self.centre) < 0.25
        self.rho = (self.centre + offset) * self.plus**2 / 4 if small else self.plus - 1

    def log(self) -> Any:
        """log 4ρ, with the negative axis taken from above."""
        centre = self.centre
        if isinstance(centre, arb) and centre < 0:
            centre = acb(centre)
        return centre.log() + (1 + self.offset / self.centre).log() + 2 * self.plus.log()


def typed(value: Any, *points: fmpq | arb | Complex | acb) -> arb | acb:
    """An `arb` if all the points are real and not negative, and else an `acb`."""
    real = all(isinstance(z, fmpq | arb) and z >= 0 for z in points)
    return value if real else acb(value)


def rho_shift(z: Any, plus: Any, minus: Any, count: int) -> Any:
    """ρ(z + u) − ρ(z) below u^count, from `plus` = 1 + ρ(z) and `minus` = 1 − ρ(z)."""
    # z (1 + ρ)² = 4ρ fixes each Taylor coefficient from the earlier ones.
    polynomial: Any = acb_poly if isinstance(plus, acb) else arb_poly
    here, slope, terms = polynomial([z, 1]), 4 * minus / plus, [0]
    for k in range(1, count):
        terms.append((here * (polynomial(terms) + plus) ** 2)[k] / slope)
    return polynomial(terms)
