"""The Taylor coefficients of crossing equations that a functional uses."""

from typing import NamedTuple


def is_component(order: int, sign: int, m: int) -> bool:
    """Whether a functional uses the Taylor coefficients (m, n) of F₋ (sign -1) or F₊ (sign 1).

    Crossing sends t to 1 - t and fixes s, so F₋ has only odd m and F₊ only even m. At an even
    order, (order, 0) of F₊ would outgrow every F₋ at large Δ with both signs. Positivity then
    forces its coefficient to zero, which leaves SDPB no interior to move in, so it is left out.
    """
    return (-1) ** m == sign and not (sign == 1 and m == order)


class Component(NamedTuple):
    """The Taylor coefficient ∂ₜᵐ ∂ₛⁿ / (m! n! 2^(m+2n)) of one equation, at t = 1/2, s = 0."""

    equation: int
    m: int
    n: int
