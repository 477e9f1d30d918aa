"""The exact numbers that name a block."""

from __future__ import annotations

from typing import NamedTuple

from flint import fmpq

from . import limits
from .errors import InputError, LimitError
from .generated.casimir import eigenvalues
from .numbers import rational, short_text


class Parameters(NamedTuple):
    """d, Δ, ℓ, a = −Δ12/2 and b = Δ34/2, as in arXiv:1305.1321."""

    d: fmpq
    delta: fmpq
    spin: fmpq
    a: fmpq
    b: fmpq

    @property
    def eps(self) -> fmpq:
        return self.d / 2 - 1

    @property
    def c2(self) -> fmpq:
        return fmpq(eigenvalues(self.delta, self.spin, self.eps)[0])

    @property
    def c4(self) -> fmpq:
        return fmpq(eigenvalues(self.delta, self.spin, self.eps)[1])


_RANGES = {
    "d": (1, limits.MAX_D),
    "delta": (limits.MIN_DELTA, limits.MAX_DELTA),
    "spin": (0, limits.MAX_SPIN),
    "delta12": (-limits.MAX_DIFFERENCE, limits.MAX_DIFFERENCE),
    "delta34": (-limits.MAX_DIFFERENCE, limits.MAX_DIFFERENCE),
}


def parameter(value: object, name: str) -> fmpq:
    """Read one of d, delta, spin, delta12 and delta34, and hold it to its limits."""
    number = rational(value, name)
    low, high = _RANGES[name]
    if low <= number <= high:
        return number
    if number < low and name in ("d", "spin"):
        raise InputError(f"{name} must be at least {low}, not {short_text(number)}")
    raise LimitError(f"{name} = {short_text(number)} is beyond the limits {low} and {high}")


def read_parameters(
    d: object, delta: object, spin: object, delta12: object = 0, delta34: object = 0
) -> Parameters:
    """Parameters from the numbers that a user gives."""
    return Parameters(
        parameter(d, "d"),
        parameter(delta, "delta"),
        parameter(spin, "spin"),
        parameter(delta12, "delta12") / -2,
        parameter(delta34, "delta34") / 2,
    )
