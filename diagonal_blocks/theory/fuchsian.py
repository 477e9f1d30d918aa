"""Continuation of Y' = (B/x + C/(1 - x)) Y over the plane cut along x >= 1.

Arb has no 3F2 outside the unit disc. This fills the gap, and shares nothing with the evaluator of
`Block`, so that the two can check each other. docs/proofs/hypergeometric.md bounds the tail.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from flint import acb, acb_mat, arb, ctx, fmpq, fmpq_mat

from diagonal_blocks.arithmetic.balls import maximum, precision
from diagonal_blocks.errors import LimitError

# Taylor terms along a whole path, weighted by their length; about half a minute.
MAX_WORK = 1_000_000


def touches_cut(x: acb) -> bool:
    """Whether the ball may hold a real point x >= 1."""
    return bool(x.imag.contains(0) and not x.real < 1)


def disc(radius: arb) -> acb:
    """A ball that holds every complex number of modulus at most `radius`."""
    error = arb(0, radius.upper())
    return acb(error, error)


def _clearance(x: acb) -> arb:
    return x.abs_lower().min((1 - x).abs_lower())


def _norm(matrix: acb_mat) -> arb:
    """An upper bound on every entry."""
    return maximum(abs(entry) for entry in matrix.entries())


def _route(x: acb, radius: fmpq) -> list[acb]:
    """Corners of a path from the circle of that radius to the midpoint of x, off the cut."""
    end = x.mid()
    corners = [acb(1, 1 if end.imag > 0 else -1), end] if end.real > 1 else [end]
    return [(corners[0] * radius / abs(corners[0])).mid(), *corners]


def starting_point(x: acb, radius: fmpq) -> acb:
    """An exact point near the circle |x| = radius, from which `transport` reaches x."""
    return _route(x, radius)[0]


@dataclass(frozen=True)
class FuchsianSystem:
    """The residues B and C."""

    at_zero: fmpq_mat
    at_one: fmpq_mat

    @property
    def size(self) -> int:
        """An integer M >= |B| + |C|, in the norm of the largest row sum."""
        norms = (
            max(sum((abs(entry) for entry in row), fmpq(0)) for row in matrix.tolist())
            for matrix in (self.at_zero, self.at_one)
        )
        return int(sum(norms, fmpq(0)).ceil())

    def taylor(
        self, value: acb_mat, centre: acb, step: acb
    ) -> Iterator[tuple[acb_mat, acb_mat, acb_mat]]:
        """Yield (y_n, u_(n-1), v_(n-1)): the terms of Y, hY/x and hY/(1 - x) at centre + h."""
        at_zero, at_one = acb_mat(self.at_zero), acb_mat(self.at_one)
        to_zero, to_one = step / centre, step / (1 - centre)
        y, u, v, n = value, value * 0, value * 0, 0
        while True:
            yield y, u, v
            u, v, n = (y - u) * to_zero, (y + v) * to_one, n + 1
            y = (at_zero * u + at_one * v) / n

    def transition(self, centre: acb, step: acb, bits: int) -> acb_mat:
        """The matrix that takes Y(centre) to Y(centre + step), summed to about 2^-bits."""
        order = self.at_zero.nrows()
        ones = acb_mat(order, order, [1] * order**2)
        if not 3 * step.abs_upper() <= _clearance(centre):
            return ones * acb("nan")
        first, small = 2 * self.size, arb(2) ** -bits
        total = ones * 0
        for n, (y, u, v) in enumerate(self.taylor(ones**0, centre, step)):
            if n >= first and n % 8 == 0:
                bound = _norm(y).max(_norm(u) / 2).max(_norm(v) / 2)
                # From `first` on the bound halves at each term, so the second test is a safe exit.
                if bound < small or n > 3 * first + bits:
                    break
            total += y
        return total + ones * disc(2 * bound)

    def transport(self, value: acb_mat, radius: fmpq, x: acb) -> acb_mat:
        """Y(x), from Y at `starting_point(x, radius)`; not finite if x is too wide a ball."""
        if touches_cut(x) or not 3 * x.rad() < _clearance(x.mid()):
            return value * acb("nan")
        bits = ctx.prec
        # The radii of one step grow like the majorant (3/2)^M.
        working = bits + self.size
        work = (2 * self.size + bits) * (1 + working / 2000) ** 1.5
        path = _subdivide(_route(x, radius), int(MAX_WORK / work))
        with precision(working):
            for here, there in pairwise([*path, x]):
                value = self.transition(here, there - here, bits) * value
        return value


def _subdivide(corners: list[acb], most: int) -> list[acb]:
    """Exact points along the path, each within 0.3 of the last one's clearance."""
    path = corners[:1]
    for corner in corners[1:]:
        while path[-1] != corner:
            if len(path) >= most:
                raise LimitError(
                    "continuing the closed form this far, at these parameters and this precision, "
                    "is past the limit on its cost; Block evaluates the same function"
                )
            here = path[-1]
            fraction = _clearance(here) * fmpq(3, 10) / (corner - here).abs_upper()
            path.append((here + (corner - here) * fraction).mid() if fraction < 1 else corner)
    return path
