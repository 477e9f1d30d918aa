"""What the closed forms share: their limits, their branch and the delivery of a precision."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from flint import acb, arb, fmpq

from diagonal_blocks.arithmetic.balls import precision, refine
from diagonal_blocks.arithmetic.numbers import Complex, integer, point, short_text
from diagonal_blocks.conventions.parameters import Parameters, read_parameters
from diagonal_blocks.errors import InputError, LimitError, PoleError
from diagonal_blocks.theory.fuchsian import touches_cut
from diagonal_blocks.theory.hypergeometric import DivergenceError

Point = fmpq | arb | Complex | acb

CLOSED_FORM_DELTA_LIMIT = 1000
CLOSED_FORM_SPIN_LIMIT = 200
CLOSED_FORM_PREC_LIMIT = 10_000
MAX_GUARD_BITS = 30_000
MAX_PARAMETER_BITS = 4000


def read(d: object, delta: object, spin: object, delta12: object, delta34: object) -> Parameters:
    """Exact parameters with a whole spin, inside the limits of the closed forms."""
    parameters = read_parameters(
        d, delta, integer(spin, "spin", 0, CLOSED_FORM_SPIN_LIMIT), delta12, delta34
    )
    if abs(parameters.delta) > CLOSED_FORM_DELTA_LIMIT:
        raise LimitError(
            f"delta = {short_text(parameters.delta)} is beyond the limit of "
            f"{CLOSED_FORM_DELTA_LIMIT} for closed forms; Block goes further"
        )
    if max(value.height_bits() for value in parameters) > MAX_PARAMETER_BITS:
        raise LimitError(f"closed forms take parameters of up to {MAX_PARAMETER_BITS} bits")
    return parameters


def read_point(value: object, name: str) -> Point:
    """A point where a closed form has one value."""
    z = point(value, name)
    if isinstance(z, fmpq):
        on_cut = z >= 1
    elif isinstance(z, Complex):
        on_cut = False
    else:
        on_cut = touches_cut(acb(z))
        if acb(z).contains(0):
            raise InputError(f"{name} is a ball that contains the branch point 0")
    if on_cut:
        raise InputError(
            f"{name} is on the cut from 1 to infinity; give it an imaginary part to choose a side"
        )
    return z


@contextmanager
def poles_reported(parameters: Parameters) -> Iterator[None]:
    """Turn a series without a limit into the error that users see."""
    try:
        yield
    except DivergenceError:
        raise PoleError(
            f"the spin-{parameters.spin} block in d = {short_text(parameters.d)} has a pole "
            f"at delta = {short_text(parameters.delta)}"
        ) from None


def power(z: acb, exponent: fmpq) -> acb:
    """The principal power, so that the negative axis is reached from above."""
    if z.is_zero():
        if exponent < 0:
            raise InputError("the closed form has a negative power of z, so it cannot be used at 0")
        return acb(1 if exponent == 0 else 0)
    return z ** acb(exponent)


def deliver(
    formula: Callable[..., acb], points: list[Point], delta: fmpq, prec: object
) -> arb | acb:
    """The formula at the points to `prec` bits, or as well as the radii of the points allow."""
    bits = integer(prec, "prec", 1, CLOSED_FORM_PREC_LIMIT)
    is_real = all(isinstance(z, fmpq | arb) and z >= 0 for z in points)

    def balls() -> list[acb]:
        return [acb(z.real, z.imag) if isinstance(z, Complex) else acb(z) for z in points]

    def compute(working: int) -> list[arb | acb]:
        if working > bits + MAX_GUARD_BITS:
            raise LimitError(
                f"the closed form loses more than {MAX_GUARD_BITS} bits here; Block may do better"
            )
        value = formula(*balls())
        return [value.real if is_real else value]

    if all(isinstance(z, fmpq | Complex) for z in points):
        return refine(compute, bits, lambda: abs(balls()[0]).min(1) ** abs(delta))[0]
    return _over_balls(compute, bits)


def _over_balls(compute: Callable[[int], list[arb | acb]], bits: int) -> arb | acb:
    """Raise the precision for as long as it is rounding, not the point, that sets the radius."""
    last = arb("inf")
    for guard in (64, 256, 1024, 4096):
        with precision(bits + guard):
            (value,) = compute(bits + guard)
            if value.is_finite():
                if value.rel_accuracy_bits() > bits or 2 * value.rad() > last:
                    break
                last = value.rad()
    if not value.is_finite():
        raise InputError("the ball around the point is too wide for the closed form")
    return value
