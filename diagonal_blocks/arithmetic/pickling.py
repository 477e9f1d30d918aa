"""Balls that pickle, so that a process pool can return them. python-flint's own do not.

Pickles name `real_ball` and its module, so neither may be renamed.
"""

import copyreg
from typing import Any

from flint import acb, arb

_RADIUS_BITS = 30  # in the mantissa of Arb's radii
Dyadic = tuple[int, int] | str  # mantissa and exponent, or the name of a number that is not finite


def _dyadic(number: arb) -> Dyadic:
    if not number.is_finite():
        return str(float(number))
    mantissa, exponent = number.man_exp()
    return int(mantissa), int(exponent)


def real_ball(midpoint: Dyadic, radius: Dyadic) -> arb:
    """The ball with exactly this midpoint and radius, at any working precision."""
    centre: Any = float(midpoint) if isinstance(midpoint, str) else midpoint
    if isinstance(radius, str):
        return arb(centre, arb.pos_inf())
    if radius[0] == 0:
        return arb(centre)
    # Arb rounds a radius up even if it fits, so ask for a little less, and check what came of it.
    mantissa, exponent = radius
    spare = _RADIUS_BITS + 2
    ball = arb(centre, ((mantissa << spare) - 1, exponent - spare))
    return ball if _dyadic(ball.rad()) == radius else arb(centre, radius)


def register() -> None:
    """Teach `pickle` and `copy` about `arb` and `acb`."""
    copyreg.pickle(arb, lambda x: (real_ball, (_dyadic(x.mid()), _dyadic(x.rad()))))
    copyreg.pickle(acb, lambda z: (acb, (z.real, z.imag)))
