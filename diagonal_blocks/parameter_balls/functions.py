"""Blocks whose parameters or points are balls, in the form that interpolation.py encloses."""

from collections.abc import Callable, Sequence
from functools import cached_property
from math import factorial
from operator import itemgetter
from typing import Any

from flint import arb, fmpq

from diagonal_blocks.arithmetic.balls import maximum, precision
from diagonal_blocks.arithmetic.spans import Span, disc, displaced
from diagonal_blocks.continuation.ray import estimate
from diagonal_blocks.conventions.coordinates import index
from diagonal_blocks.conventions.normalization import constant_factor, divides_by_four, normalized
from diagonal_blocks.conventions.parameters import Parameters, on_diagonal_only
from diagonal_blocks.conventions.plane import Radial, clearance
from diagonal_blocks.errors import require
from diagonal_blocks.parameter_balls.polydisc import Diagonal
from diagonal_blocks.radial.summation import (
    coefficient_count,
    guard_bits,
    moduli,
    partial_sum,
    prefactor,
    radial_value,
)
from diagonal_blocks.radial.tails import Expansion

_PARAMETER_REACH = fmpq(1)
_FEW_LEVELS = 32
ExactTable = Callable[[Parameters, str, Any, int, str, int], Sequence[Any]]


def _reach(spans: Sequence[Span]) -> list[fmpq]:
    """A point may move by a small part of its clearance, and less where z^Δ varies fast."""
    divisor = 16 + abs(spans[1].real).ceil() + abs(spans[2].real).ceil()
    return [_PARAMETER_REACH] * 5 + [clearance(z) / divisor for z in spans[5:]]


def factor_over(normalization: str, box: Sequence[Span], offsets: Sequence[Any]) -> Any:
    """The factor of a normalization, in ball arithmetic."""
    d, delta, _, _, _ = displaced(box, offsets)
    constant = constant_factor(normalization, d, box[2].real) * arb(1)
    return constant * (-delta * arb(4).log()).exp() if divides_by_four(normalization) else constant


class TableFunctions:
    """The entries of a derivative table, as functions of d, Δ, ℓ, a, b and the point."""

    def __init__(
        self, table: ExactTable, normalization: str, order: int, coords: str, spans: Sequence[Span]
    ) -> None:
        self.table, self.spans, self.normalization = table, spans, normalization
        self.order, self.coords = order, coords
        self.diagonal = Diagonal(spans[:5], spans[5])
        self.diagonal_only = on_diagonal_only(spans[:5])
        places = index(coords, order, self.diagonal_only)
        self.keys = list({p: key for key, p in sorted(places.items(), key=itemgetter(1))}.values())

    def reach(self) -> list[fmpq]:
        return _reach(self.spans)

    def bounds(self, radii: Sequence[fmpq]) -> list[arb]:
        h = self.diagonal.table(radii, self.order, self.diagonal_only)
        with precision(64):
            scale = abs(factor_over(self.normalization, self.spans[:5], list(map(disc, radii[:5]))))
            if self.coords != "zzb":
                divisor = 2 if self.coords == "ab" else 1
                return [scale * h[m, n] / divisor ** (m + 2 * n) for m, n in self.keys]
            # t − t0 and √s are both majorised by (|z − t0| + |z̄ − t0|)/2.
            by_order = [arb(0)] * (self.order + 1)
            for (m, n), bound in h.items():
                by_order[m + 2 * n] += bound / (factorial(m) * factorial(n))
            return [scale * by_order[m + n] * factorial(m + n) / 2 ** (m + n) for m, n in self.keys]

    def values(self, point: Sequence[Any], prec: int) -> Sequence[Any]:
        parameters = Parameters(*point[:5])
        found = self.table(parameters, self.normalization, point[5], self.order, self.coords, prec)
        return found[: len(self.keys)]  # a node of a ball of spins can be a whole spin

    @cached_property
    def _estimate(self) -> Callable[[int], float]:
        return estimate(Parameters(*(x.real for x in self.spans[:5])), self.spans[5].point())

    def work(self, prec: int) -> float:
        return self._estimate(prec + 20 + 3 * self.order)

    def bound_work(self) -> float:
        return 2 * self._estimate(0)

    def error(self) -> arb:
        return arb(0)


class RadialFunctions:
    """A fixed part of the radial expansion, as a function of d, Δ, ℓ, a, b, z and z̄."""

    def __init__(self, spans: Sequence[Span], normalization: str, prec: int) -> None:
        self.spans, self.normalization = spans, normalization
        self.expansion = Expansion(spans[:5])
        # A tail far below the variation does no harm.
        relative = max(s.radius / r for s, r in zip(spans, self.reach(), strict=True) if s.radius)
        self.bits = min(prec + 8, 24 + 2 * (1 / relative).ceil().bit_length())
        # On a box too wide to be interpolated, ρ as a ball means nothing yet.
        self.narrow = relative <= fmpq(1, 4)
        offsets = [span.offsets() if self.narrow else arb(0) for span in spans]
        with precision(self.expansion.bits):
            x, y = (
                Radial(z.point(), shift) for z, shift in zip(spans[5:], offsets[5:], strict=True)
            )
            self.larger, smaller = moduli(x, y)
            self.kept = self.expansion.truncation(
                self.larger, smaller, self.bits - self.expansion.surplus_bits()
            )
        with precision(self.expansion.bits + 64):
            size = self._outer(offsets, x, y) * self.larger**self.expansion.spin
            self._error = size * self.kept.error

    def _outer(self, offsets: Sequence[Any], x: Radial, y: Radial) -> arb:
        box, offsets = self.spans[:5], offsets[:5]
        outer = prefactor(displaced(box, offsets), x, y)
        return arb(abs(outer * factor_over(self.normalization, box, offsets))).upper()

    def reach(self) -> list[fmpq]:
        return _reach(self.spans)

    def bounds(self, radii: Sequence[fmpq]) -> list[arb]:
        offsets = list(map(disc, radii))
        with precision(self.expansion.bits + guard_bits(self.expansion, self.kept, self.larger)):
            x, y = (
                Radial(z.point(), shift)
                for z, shift in zip(self.spans[5:], offsets[5:], strict=True)
            )
            if not (1 - x.rho * y.rho).real > 0:  # else its logarithm need not be analytic
                return [arb.pos_inf()]
            if self._by_majorant:
                larger = maximum([abs(x.rho), abs(y.rho)])
                total = self.expansion.on_polydisc(offsets[:5]).head(self.kept.depth, larger)
                total *= larger**self.expansion.spin
            else:
                s, p = x.rho + y.rho, x.rho * y.rho
                total = partial_sum(self.expansion, offsets[:5], self.kept, s, p)
            return [self._outer(offsets, x, y) * total.abs_upper()]

    @property
    def _by_majorant(self) -> bool:
        """Balls widen with each level, so for many levels the majorant gives the better bound."""
        return self.kept.depth > _FEW_LEVELS and self.spans[0].width == 0

    def values(self, point: Sequence[Any], prec: int) -> Sequence[Any]:
        offsets = [value - span.real for value, span in zip(point[:5], self.spans, strict=False)]
        value = radial_value(self.expansion, offsets, point[5:], prec + 2, self.kept)
        return [normalized(value, Parameters(*point[:5]), self.normalization, prec)]

    def work(self, prec: int) -> float:
        # Short expansions are held by the limit on evaluations alone.
        share = min(self.kept.depth / 200, 1) / (1 if self._by_majorant else 4)
        return coefficient_count(self.expansion, self.kept) * (500 + prec / 2) * share

    def bound_work(self) -> float:
        return 4000 * self.kept.depth if self._by_majorant else 4 * self.work(0)

    def error(self) -> arb:
        require(self.narrow, "the tail was bounded on the whole box")
        return self._error
