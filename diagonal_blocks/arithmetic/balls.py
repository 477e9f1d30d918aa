"""Delivering a requested accuracy, and handing balls to people and other programs."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from functools import lru_cache
from typing import Any, TypeVar

from flint import acb, arb, ctx, fmpq, fmpz

from diagonal_blocks.errors import InputError, LimitError
from diagonal_blocks.limits import MAX_WORKING_BITS

Ball = TypeVar("Ball", bound=arb | acb)
DEFAULT_PREC = 256


def precision(bits: int) -> AbstractContextManager[Any]:
    """Work at `bits` bits inside a `with` block."""
    # FLINT's own manager is compiled, so Ctrl-C cannot land between its entry and its work.
    return ctx.workprec(bits)


@lru_cache(maxsize=512)
def power_of_two(exponent: int) -> arb:
    return arb((1, exponent))


def refine(
    compute: Callable[[int], Sequence[Ball]], prec: int, scale: Callable[[], arb], guard: int = 32
) -> Sequence[Ball]:
    """Call `compute(bits)` at rising working precision until each ball has `prec` good bits.

    A ball that still contains zero is accepted once its radius is below
    2^−(2·prec + 256) · `scale()`. The first attempt has `guard` extra bits.
    """
    bits = prec + guard
    while bits <= MAX_WORKING_BITS:
        with precision(bits):
            balls = compute(bits)
            # Two spare bits turn a radius relative to the midpoint into one relative to the value.
            short = [ball for ball in balls if ball.rel_accuracy_bits() < prec + 2]
            if not short:
                return balls
            floor = abs(scale()).lower() * arb(2) ** (-2 * prec - 256)
            missing = max(_missing_bits(ball, prec, floor, bits) for ball in short)
        if missing == 0:
            return balls
        bits += missing + 32
    raise LimitError(f"this needs a working precision beyond the limit of {MAX_WORKING_BITS} bits")


def _missing_bits(ball: arb | acb, prec: int, floor: arb, bits: int) -> int:
    if not ball.is_finite():
        return bits
    if not ball.contains(0):
        return prec + 2 - int(ball.rel_accuracy_bits())
    return 0 if ball.rad() <= floor else bits


def maximum(values: Iterable[arb]) -> arb:
    """An exact upper bound for all the balls. Python's `max` would drop a NaN among them.

    >>> maximum([arb(1), arb(3)]) == 3, maximum([arb(1), arb.nan()]).is_finite()
    (True, False)
    """
    return max(value.upper() if value.is_finite() else arb.pos_inf() for value in values)


def exact_value(number: arb) -> fmpq:
    """The rational that a ball without a radius stands for."""
    mantissa, exponent = number.man_exp()
    return mantissa * fmpq(2) ** int(exponent)


def ball_json(ball: arb | acb) -> dict[str, Any]:
    """Decimal midpoint and radius of an interval that contains the ball.

    >>> ball_json(arb(3) / 8)
    {'mid': '3.75e-1', 'rad': '0'}
    """
    if isinstance(ball, acb):
        return {"real": ball_json(ball.real), "imag": ball_json(ball.imag)}
    if ball.is_exact():  # enough for all its decimals
        good = min(ball.bits() + 4 * abs(int(ball.man_exp()[1])), MAX_WORKING_BITS)
    else:
        good = min(max(ball.rel_accuracy_bits(), 0), MAX_WORKING_BITS)
    mid, rad, exponent = ball.mid_rad_10exp(good * 31 // 100 + 5)
    surplus = max(len(str(rad)) - 3, 0)
    rad = -(-rad // fmpz(10) ** surplus)  # three digits, rounded up
    return {"mid": _scientific(mid, exponent), "rad": _scientific(rad, exponent + surplus)}


def _scientific(mantissa: fmpz, exponent: fmpz) -> str:
    if mantissa == 0:
        return "0"
    digits = str(abs(mantissa))
    body = f"{digits[0]}.{digits[1:]}".rstrip("0").rstrip(".")
    return f"{'-' if mantissa < 0 else ''}{body}e{exponent + len(digits) - 1}"


def ball_text(ball: arb | acb, digits: int) -> str:
    """At most `digits` digits, all correct up to one unit in the last place.

    >>> ball_text(arb(2).sqrt(), 6), ball_text(arb(0, 1e-30), 6)
    ('1.41421', '0 ± 1.01e-30')
    """
    if isinstance(ball, acb):
        real, imag = (ball_text(part, digits) for part in (ball.real, ball.imag))
        real, imag = (f"({text})" if "±" in text else text for text in (real, imag))
        return f"{real} - {imag[1:]}j" if imag[0] == "-" else f"{real} + {imag}j"
    if ball.rel_accuracy_bits() < 8:
        text = ball.str(3).strip("[]").replace("+/-", "±")
        return "0 " + text if text[0] == "±" else text
    return ball.str(digits, radius=False)


def to_mpmath(value: Any) -> Any:
    """The exact midpoint of a ball as `mpf` or `mpc`; for a table, a dictionary of them.

    >>> from diagonal_blocks import Block
    >>> import mpmath
    >>> mpmath.nstr(mpmath.exp(to_mpmath(Block(d=1, delta=1, spin=0).diagonal("1/2"))))  # of log 2
    '2.0'
    """
    import mpmath

    if isinstance(value, Mapping):
        return {key: to_mpmath(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [to_mpmath(entry) for entry in value]
    if isinstance(value, acb):
        return mpmath.mp.make_mpc((to_mpmath(value.real)._mpf_, to_mpmath(value.imag)._mpf_))
    if not isinstance(value, arb):
        raise InputError(f"to_mpmath takes a ball or a table of balls; got {type(value).__name__}")
    if not value.is_finite():
        raise InputError("to_mpmath takes finite balls only")
    mantissa, exponent = value.mid().man_exp()
    return mpmath.mp.make_mpf(mpmath.libmp.from_man_exp(int(mantissa), int(exponent)))


def widened(ball: Any, error: arb) -> Any:
    """A ball of the same kind that also holds every point within `error` of `ball`."""
    margin = arb(0, error.abs_upper())
    return ball + (acb(margin, margin) if isinstance(ball, acb) else margin)
