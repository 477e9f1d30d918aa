"""Crude bounds for a block on the diagonal when its parameters and z range over complex discs.

They may be too large by hundreds of bits; interpolation.py makes up for that. A bound that is not
finite says that the block was not shown to be analytic. See docs/proofs/parameter-balls.md.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from math import prod
from typing import Any, NamedTuple

from flint import acb, acb_poly, arb, fmpq

from diagonal_blocks.arithmetic.balls import maximum, precision
from diagonal_blocks.arithmetic.spans import Span, disc, displaced
from diagonal_blocks.continuation.path import (
    discs,
    equation_in_rho,
    operator_in_rho,
    starting_point,
)
from diagonal_blocks.continuation.stepper import Disc, growth_rate, local_rows
from diagonal_blocks.conventions.parameters import Parameters, on_diagonal_only
from diagonal_blocks.conventions.plane import Radial, clearance, plane_bits
from diagonal_blocks.conventions.ratios import FREE, Ratio, collapsed, opening_limit, variables
from diagonal_blocks.derivatives.any_ring import across
from diagonal_blocks.errors import LimitError, require
from diagonal_blocks.generated import recursions
from diagonal_blocks.radial.summation import prefactor
from diagonal_blocks.radial.tails import Expansion

_RADIUS = fmpq(9, 20)  # here the recursion converges even with absolute coefficients
_DIRECT = fmpq(2, 5)
_START = 0.33
_MIDDLING, _FAR = 0.6, 0.96  # between these |ρ|, the radial expansion gives a bound too
_LATE_START = 0.88
_SINGULAR = -1, 0, 1
_OFFSETS = FREE.context().gens()[:-1]
_MAX_TERMS = 2**14
_INFINITY = arb.pos_inf()


class _Around(NamedTuple):
    """A ball of ρ, in the form of a `Radial`."""

    rho: acb
    plus: acb
    minus: acb
    log: Callable[[], acb]


class Diagonal:
    """G(z, z) around a real box of parameters and a span of points."""

    def __init__(self, box: Sequence[Span], z: Span) -> None:
        self.box, self.z = box, z
        self.scalar = box[2] == Span(fmpq(0))
        d, delta, spin, a, b = self.symbols = [x.top for x in variables(box)]
        recursion = recursions.reduced_scalar if self.scalar else recursions.reduced_spinning
        self.rows = recursion(FREE, delta, spin, d / 2 - 1, a, b)
        self.opening = self._opening()
        self._chains: dict[complex, list[Disc]] = {}  # by their start

    def resonances(self, offsets: Sequence[Any]) -> Any:
        """The roots of the leading factor of the recursion, other than n = 0."""
        d, delta, spin, _, _ = displaced(self.box, offsets)
        find = recursions.resonances_scalar if self.scalar else recursions.resonances_spinning
        return find(delta, spin, d / 2 - 1)

    def _opening(self) -> list[Ratio]:
        """The coefficients of the reduced series up to the resonances, as rational functions."""
        limit = opening_limit(self.box)
        with precision(64 + max(span.real.height_bits() for span in self.box)):
            roots = self.resonances([span.offsets() for span in self.box])
            top = max(int(root.upper().ceil().unique_fmpz()) for root in roots)
            if any(root.contains(n) for root in roots for n in range(limit, top + 1)):
                raise LimitError(
                    "the ball holds a point where the series can have a pole at a level beyond "
                    f"the limit of {limit - 1}; give delta exactly, or nearer the unitarity bound"
                )
            # Those of the unitarity bound always pay. A smaller polydisc avoids the others.
            near = [n for n in range(limit) if any(x.overlaps(arb(n, 1 / 16)) for x in roots)]
            last = max([min(top + 1, 2), *near])
        terms = [Ratio(FREE**0)]
        for n in range(1, last + 1):
            leading, *others = (row.subs({"free": fmpq(n)}) for row in self.rows)
            total = sum(u * p for p, u in zip(others, reversed(terms), strict=False))
            terms.append(total / Ratio(-leading))
            terms[-1].require_finite(self.box)
        return terms

    def sup(self, offsets: Sequence[acb], radius: fmpq) -> arb:
        """A bound for |G| with these offsets of the parameters, within `radius` of z."""
        here = Radial(self.z.point(), disc(radius))
        if not here.rho.is_finite():
            return _INFINITY
        bound = self._by_equation(offsets, here)
        if here.rho.abs_upper() > _MIDDLING and self._expansion:
            direct = abs(Radial(self.z.point()).rho) < _FAR
            other = (self._by_expansion if direct else self._from_expansion)(offsets, here)
            if other.is_finite() and not other >= bound:
                return other
        return bound

    @cached_property
    def _expansion(self) -> Expansion | None:
        d = self.box[0]
        if d.width != 0 or on_diagonal_only(self.box):
            return None
        try:
            return Expansion(self.box)
        except LimitError:
            return None

    def _by_expansion(self, offsets: Sequence[acb], here: Any) -> arb:
        """From the majorant of the radial expansion, which is the tighter one at middling |ρ|."""
        larger = here.rho.abs_upper()
        if not (self._expansion and larger < 0.98 and (1 - here.rho**2).real > 0):
            return _INFINITY
        wide = self._expansion.on_polydisc(offsets)
        if not wide.head(wide.settled, larger).is_finite():
            return _INFINITY
        try:
            kept = wide.truncation(larger, larger, 0)
        except LimitError:
            return _INFINITY
        outer = prefactor(displaced(self.box, offsets), here, here) * larger**wide.spin
        return maximum([abs(outer) * (wide.head(kept.depth, larger) + kept.error)])

    def _from_expansion(self, offsets: Sequence[acb], here: Radial) -> arb:
        """Beyond the reach of the expansion, the equation can start where that ends."""
        return self._from(_LATE_START, offsets, here, lambda x: self._by_expansion(offsets, x))

    def _from(
        self, modulus: float, offsets: Sequence[acb], here: Radial, bound: Callable[[Any], arb]
    ) -> arb:
        """Along the equation, from a `bound` for |G| around the point of this modulus."""
        centre = Radial(self.z.point())
        start = starting_point(acb(centre.rho), modulus)
        step = arb(1) / (32 + abs(self.box[1].real))
        rho = start + acb(arb(0, step), arb(0, step))
        log_4rho = centre.log() + (rho / centre.rho).log()
        largest = bound(_Around(rho, 1 + rho, 1 - rho, lambda: log_4rho))
        # Cauchy's estimate gives the derivatives at the start.
        jet = [largest * arb.fac_ui(j) / step**j for j in range(3 if self.scalar else 4)]
        return self._continued(offsets, start, jet, here.rho)

    def _by_equation(self, offsets: Sequence[acb], here: Radial) -> arb:
        size = self._series_bound(offsets)
        _, delta, _, a, _ = displaced(self.box, offsets)

        def near_zero(x: Any) -> arb:
            power = (delta * x.log() + 4 * a * (1 + x.rho).log()).real.upper().exp()
            return arb(size * power / (1 - x.rho.abs_upper() / _RADIUS)).upper()

        if not size.is_finite():
            return _INFINITY
        if here.rho.abs_upper() < _DIRECT:
            return near_zero(here)
        return self._from(_START, offsets, here, near_zero)

    def _series_bound(self, offsets: Sequence[acb]) -> arb:
        """A bound for |u_n| · _RADIUS^n, for all n."""
        leading, *rows = (collapsed(row, offsets) for row in self.rows)
        roots = [acb(0), *self.resonances(offsets)]
        top = leading[len(roots)].abs_lower()  # p_0 = top · Π (n − root)
        powers = [arb(_RADIUS) ** k for k in range(1, len(rows) + 1)]
        sizes = [(abs(u.enclose(offsets)) * _RADIUS**n).upper() for n, u in enumerate(self.opening)]
        stop = 32
        while not _contracts(rows, powers, top, roots, stop):
            stop *= 2
            if stop > _MAX_TERMS:
                return _INFINITY
        for n in range(len(sizes), stop):
            terms = zip(rows, powers, reversed(sizes), strict=False)
            total = sum(abs(row(n)) * power * size for row, power, size in terms) / top
            for root in roots:
                total /= (n - root).abs_lower()
            if not total.is_finite():
                return _INFINITY
            sizes.append(total.upper())
        return maximum(sizes)

    @cached_property
    def _operator(self) -> list[tuple[Any, list[tuple[int, int]]]]:
        """Each row of the ODE without its zeros at the singular points, and their orders."""
        rows = []
        for row in operator_in_rho(FREE, self.symbols, self.scalar):
            zeros = dict.fromkeys(_SINGULAR, 0)
            for point in _SINGULAR:
                while not row.is_zero() and (row % (FREE - point)).is_zero():
                    row, zeros[point] = row / (FREE - point), zeros[point] + 1
            rows.append((row, list(zeros.items())))
        return rows

    def _continued(self, offsets: Sequence[acb], start: acb, jet: list[arb], end: acb) -> arb:
        """Grönwall's inequality along the path of the central block, from bounds on derivatives."""
        equation = equation_in_rho(Parameters(*(span.real for span in self.box)))
        target = acb(Radial(self.z.point()).rho).mid()
        if (key := complex(start)) not in self._chains:
            self._chains[key] = discs(equation, start, target, 400)
        last = (abs(end - target) * 1.01).upper()
        if not last < equation.clearance(target) * 0.6:
            return _INFINITY
        with precision(16):
            last = (last * 1.01).upper()
        # Expanded around the nearest singular point, the coefficients cancel least in balls.
        expansions: dict[int, list[acb_poly]] = {}
        circles = [(part.centre, part.radius) for part in self._chains[key]] + [(target, last)]
        ends = [centre for centre, _ in circles[1:]] + [end]
        for (centre, radius), goal in zip(circles, ends, strict=True):
            nearest = min(_SINGULAR, key=lambda point: abs(centre - point).mid())
            if nearest not in expansions:
                shifted = (row.compose(*_OFFSETS, FREE + nearest) for row, _ in self._operator)
                expansions[nearest] = [collapsed(row, offsets) for row in shifted]
            rows = local_rows(expansions[nearest], centre - nearest, radius)
            for j, (_, zeros) in enumerate(self._operator):
                rows[j] *= prod(acb_poly([centre - point, radius]) ** m for point, m in zeros)
            # The leading row does not depend on the parameters: `equation` has a multiple of it.
            scale = expansions[nearest][-1].coeffs()[-1] / equation.coefficients[-1].coeffs()[-1]
            rate = growth_rate(rows, (equation.floor(centre, radius) * abs(scale)).lower())
            rate = (rate / radius).upper()
            size = maximum(value / rate**j for j, value in enumerate(jet))
            size *= (rate * abs(goal - centre)).upper().exp()
            jet = [size * rate**j for j in range(len(jet))]
        return jet[0].upper()

    def table(
        self, radii: Sequence[fmpq], order: int, diagonal_only: bool
    ) -> dict[tuple[int, int], arb]:
        """Bounds for |h[m, n]| with m + 2n ≤ order on the polydisc of d, Δ, ℓ, a, b and z."""
        *offsets, shift = map(disc, radii)
        with precision(plane_bits(self.z.point()) + max(s.real.height_bits() for s in self.box)):
            step = clearance(self.z) / (8 + 8 * abs(self.box[1].real).ceil() // (order + 8))
            largest = self.sup(offsets, radii[-1] + (step if order else 0))
            bounds = [largest * arb.fac_ui(m) / arb(step) ** m for m in range(order + 1)]
            if diagonal_only:
                return {(m, 0): bound for m, bound in enumerate(bounds)}
            *parameters, t = displaced([*self.box, self.z], [*offsets, shift])
            return across(bounds, parameters, t, _largest_solution)


def _largest_solution(leading: acb, terms: list[tuple[acb, arb]]) -> arb:
    return arb(sum(abs(p) * bound for p, bound in terms) / leading.abs_lower()).upper()


def _contracts(
    rows: Sequence[acb_poly], powers: Sequence[arb], top: arb, roots: Sequence[acb], stop: int
) -> bool:
    """Whether Σ_k |p_k(n)/p_0(n)| · _RADIUS^k ≤ 1 for every n ≥ stop."""
    if not all(root.real < stop for root in roots):
        return False
    # As polynomials in n − stop, compare coefficient by coefficient with a lower bound for |p_0|.
    lower = acb_poly.from_roots([(root.real - stop).upper() for root in roots]) * top
    total = arb(0)
    for row, power in zip(rows, powers, strict=True):
        shifted = row(acb_poly([stop, 1]))
        require(shifted.degree() <= lower.degree(), "the leading factor has the highest degree")
        total += power * maximum(abs(shifted[i] / c) for i, c in enumerate(lower.coeffs()))
    return bool(total <= 1)
