"""The exact numbers that name a block."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from flint import fmpq

from diagonal_blocks import limits
from diagonal_blocks.arithmetic.numbers import rational, short_text
from diagonal_blocks.arithmetic.spans import Span
from diagonal_blocks.errors import InputError, LimitError
from diagonal_blocks.generated.casimir import eigenvalues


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

    @property
    def diagonal_only(self) -> bool:
        """At d = 1, and for a spin that is not whole, a block is defined on the diagonal alone."""
        return self.d == 1 or self.spin.q != 1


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
    # A scan repeats all but Δ. Other types can be equal and yet be read differently.
    is_plain = {type(d), type(spin), type(delta12), type(delta34)} <= {int, str}
    space, ell, a, b = (_remembered if is_plain else _family)(d, spin, delta12, delta34)
    return Parameters(space, parameter(delta, "delta"), ell, a, b)


def _family(d: object, spin: object, delta12: object, delta34: object) -> tuple[fmpq, ...]:
    first = parameter(d, "d"), parameter(spin, "spin")
    return *first, parameter(delta12, "delta12") / -2, parameter(delta34, "delta34") / 2


_remembered = lru_cache(maxsize=64)(_family)


class Family(NamedTuple):
    """The blocks that differ in Δ alone."""

    d: fmpq
    spin: int
    a: fmpq
    b: fmpq

    def at(self, delta: Any) -> Parameters:
        """The member at one Δ, which may be a polynomial."""
        return Parameters(self.d, delta, fmpq(self.spin), self.a, self.b)


def unitarity_bound(d: fmpq, spin: int) -> fmpq:
    """The lowest Δ of a unitary representation.

    For scalars below d = 2 that is 0, where the first descendant's norm changes sign.
    """
    return d - 2 + spin if spin else max(d / 2 - 1, fmpq(0))


def on_diagonal_only(box: Sequence[Span]) -> bool:
    """Whether the blocks with d, Δ, ℓ, a and b in this box exist on the diagonal alone."""
    d, _, spin, _, _ = box
    return d == Span(fmpq(1)) or spin.width != 0 or spin.real.q != 1
