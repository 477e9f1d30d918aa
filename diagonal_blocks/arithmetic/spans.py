"""Exact numbers and balls in one form: a rectangle with exact rational corners."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from flint import acb, arb, fmpq

from diagonal_blocks.arithmetic.balls import exact_value, precision
from diagonal_blocks.arithmetic.numbers import Complex

_ZERO = fmpq(0)
_CENTRE_BITS = 24


class Span(NamedTuple):
    """The points within `width` of `real` and within `height` of `imag`."""

    real: fmpq
    imag: fmpq = _ZERO
    width: fmpq = _ZERO
    height: fmpq = _ZERO

    @classmethod
    def of(cls, value: fmpq | arb | Complex | acb) -> Span:
        """The span of exactly this number or ball."""
        if isinstance(value, Complex | acb):
            x, y = cls.of(value.real), cls.of(value.imag)
            return cls(x.real, y.real, x.width, y.width)
        if isinstance(value, fmpq):
            return cls(value)
        return cls(exact_value(value.mid()), _ZERO, exact_value(value.rad()))

    def shortened(self) -> Span:
        """A barely larger real span, without digits far below its width: they only cost time."""
        if self.width == 0:
            return self
        unit = power_of_two(self.width) / 2**_CENTRE_BITS
        short = (self.real / unit).round() * unit
        return Span(short, _ZERO, self.width + abs(short - self.real))

    def scaled(self, factor: fmpq) -> Span:
        """A real span times a number."""
        return Span(self.real * factor, _ZERO, self.width * abs(factor))

    def number(self) -> Any:
        """A real span as an `fmpq`, or as an `arb` if it has a width."""
        if self.width == 0:
            return self.real
        with precision(self.real.height_bits() + 64):
            return arb(self.real, self.width)

    @property
    def radius(self) -> fmpq:
        """The span lies within this distance of its centre."""
        return self.width + self.height

    @property
    def is_real(self) -> bool:
        return self.imag == 0 and self.height == 0

    def point(self, offset: fmpq = _ZERO) -> Any:
        """The centre, moved along the real axis: an `fmpq` or a `Complex`."""
        return Complex(self.real + offset, self.imag) if self.imag else self.real + offset

    def offsets(self) -> Any:
        """A ball that holds the span minus its centre."""
        across = arb(0, self.width)
        return across if self.height == 0 else acb(across, arb(0, self.height))

    def halves(self) -> tuple[Span, Span]:
        real, imag, width, height = self
        if width >= height:
            low, high = (Span(real + s * width / 2, imag, width / 2, height) for s in (-1, 1))
        else:
            low, high = (Span(real, imag + s * height / 2, width, height / 2) for s in (-1, 1))
        return low, high


def power_of_two(number: fmpq) -> fmpq:
    """A power of two between a quarter of the positive `number` and `number` itself."""
    return fmpq(2) ** (number.p.bit_length() - number.q.bit_length() - 1)


def disc(radius: fmpq) -> acb:
    """A ball that holds the complex disc of this radius around zero."""
    return acb(arb(0, radius), arb(0, radius))


def as_ball(point: fmpq | Complex) -> Any:
    """An exact point at the working precision: an `arb` if it is real, else an `acb`."""
    return acb(arb(point.real), arb(point.imag)) if isinstance(point, Complex) else arb(point)


def displaced(spans: Sequence[Span], offsets: Sequence[Any]) -> list[Any]:
    """The centres of the spans plus one ball each."""
    return [as_ball(span.point()) + x for span, x in zip(spans, offsets, strict=True)]
