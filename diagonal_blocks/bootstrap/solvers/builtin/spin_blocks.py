"""The blocks of one spin, for every Δ, from the seeds of enclosure/."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property

from flint import arb, arb_poly, ctx, fmpq, fmpq_poly

from diagonal_blocks.arithmetic.balls import precision
from diagonal_blocks.bootstrap.solvers.builtin.features import Kernel, kernel, unit_bits
from diagonal_blocks.bootstrap.vectors import Differences
from diagonal_blocks.conventions.crossing_point import crossing_rho
from diagonal_blocks.conventions.parameters import Family, unitarity_bound
from diagonal_blocks.enclosure.half_line_table import common_denominator
from diagonal_blocks.enclosure.moments import moments
from diagonal_blocks.enclosure.seeds import first_derivatives
from diagonal_blocks.generated.casimir import eigenvalues

_PARTS = (0.3, -0.2, 0.25, 0.4)
_KEPT = 2000  # operators whose kernels a spin remembers


class SpinBlocks:
    """Of some families, over one `denominator` and (4ρ)^Δ. Here x = Δ − `start`.

    All of it runs at the caller's working precision.
    """

    def __init__(
        self,
        d: fmpq,
        order: int,
        spin: int,
        families: Sequence[Differences],
        bits: int,
        length: int,
    ) -> None:
        self.order, self.spin, self.start = order, spin, unitarity_bound(d, spin)
        self._length, self._unit = length, unit_bits(d, order)
        self._families = [Family(d, spin, x / -2, y / 2) for x, y in families]
        found = [moments(family, self.start, bits) for family in self._families]
        common = common_denominator(each.denominator for each in found)
        self.denominator = arb_poly(common)
        self._sums = [
            [s * arb_poly(common / each.denominator) for s in each.sums] for each in found
        ]
        self._jets = self._seeds(lambda _, ball: ball.mid())
        self._casimirs = eigenvalues(fmpq_poly([self.start, 1]), spin, d / 2 - 1)
        self._known: dict[tuple[int, int], tuple[Kernel, float]] = {}

    def at(self, delta: fmpq) -> tuple[Kernel, float]:
        """The kernel, and the logarithm of a factor that makes its features smooth in Δ."""
        key = int(delta.p), int(delta.q)
        if key not in self._known:
            if len(self._known) > _KEPT:
                self._known.clear()
            x = arb(delta - self.start)
            found = self._kernel(delta, self._jets)
            mantissa, exponent = (found.size / self.denominator(x + 1)).mid().man_exp()
            self._known[key] = found, math.log(abs(int(mantissa))) + int(exponent) * math.log(2)
        return self._known[key]

    def errors(self, delta: fmpq) -> Kernel:
        """How the features would change if the series' sums moved by a part of their radii."""
        return self._kernel(delta, self._moved)

    @cached_property
    def _moved(self) -> list[list[arb_poly]]:
        return self._seeds(lambda k, ball: ball.rad() * _PARTS[k])

    def _seeds(self, number: Callable[[int, arb], arb]) -> list[list[arb_poly]]:
        """With a number in place of each ball of the k-th sum."""
        return [
            first_derivatives(
                family,
                self.start,
                [arb_poly([number(k, c) for c in s.coeffs()]) for k, s in enumerate(sums)],
            )
            for family, sums in zip(self._families, self._sums, strict=True)
        ]

    def _kernel(self, delta: fmpq, jets: Sequence[Sequence[arb_poly]]) -> Kernel:
        x = delta - self.start
        (c2, c4), ball = (each(x) for each in self._casimirs), arb(x)
        runs = [[jet(ball) for jet in run] for run in jets]
        return kernel((c2, c4), runs, self.order, self._unit, self._length)

    def prefactor(self, delta: fmpq) -> arb:
        """What the blocks have been divided by."""
        with precision(ctx.prec + delta.ceil().bit_length()):
            power = ((4 * crossing_rho()).log() * delta).exp()
        return power / self.denominator(arb(delta - self.start))

    def combination(self, family: int, weights: Sequence[arb]) -> arb_poly:
        """Σ weights · c2^p c4^q h[k, 0], as a polynomial in x."""
        c2, c4 = map(arb_poly, self._casimirs)
        total, place = arb_poly(), 0
        for k, jet in enumerate(self._jets[family][: self.order + 1]):
            runs = []
            for rest in range(self.order - k, -1, -4):
                runs.append(arb_poly(list(weights[place : place + rest // 2 + 1])))
                place += rest // 2 + 1
            factor = arb_poly()
            for run in reversed(runs):
                factor = factor * c4 + run(c2)
            total += factor * jet
        return total
