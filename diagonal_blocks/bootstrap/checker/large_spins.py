"""The claim on all spins of one parity from some spin up. See docs/proofs/all-spins.md."""

from collections import deque
from dataclasses import replace
from typing import TYPE_CHECKING, Literal

from flint import arb_poly

from diagonal_blocks.arithmetic.balls import precision
from diagonal_blocks.arithmetic.bivariate import times
from diagonal_blocks.arithmetic.definite import balanced
from diagonal_blocks.bootstrap.checker.action import on_quadrant
from diagonal_blocks.bootstrap.checker.checks import Check, claim
from diagonal_blocks.bootstrap.checker.claims import Claims
from diagonal_blocks.bootstrap.checker.exact_form import reduced_form
from diagonal_blocks.bootstrap.model.instance import Condition
from diagonal_blocks.enclosure.moments import GUARD_BITS
from diagonal_blocks.enclosure.quadrant import OFFSETS, Quadrant

if TYPE_CHECKING:
    from diagonal_blocks.arithmetic.square import Box, Point, Square

ACCURACIES = (40, 60, 90, 135, 200)  # the cost grows as their fourth power
MAX_BOXES = 20_000
MAX_SINGLES = 200
_BOXES_AFTER_A_VIOLATION = 150
_MAX_VIOLATIONS = 6
_FAR_FACTORS = (1, 4, 64, 4096)

Outcome = Literal["covered", "too wide", "stuck"]


def check_tail(claims: Claims, tail: Condition) -> list[Check]:
    """The claim on a tail, or else violations at some of its spins."""
    search = _Search(claims, tail)
    for bits in ACCURACIES:
        with precision(bits + GUARD_BITS):
            outcome = search.attempt(bits)
        if search.violations or outcome != "too wide":
            break
    failures = [check for _, check in sorted(search.singles.items()) if check.status != "proved"]
    check = claim(tail, "proved" if outcome == "covered" else "undecided")
    return failures or [replace(check, pole=search.pole)]


class _Search:
    """Covers the quadrant with boxes: positive ones, and thin ones whose spins are checked."""

    def __init__(self, claims: Claims, tail: Condition) -> None:
        self.claims, self.tail, self.first = claims, tail, tail.first.spin
        self.singles: dict[int, Check] = {}
        self.violations: list[int] = []
        self.pole = False

    def attempt(self, bits: int) -> Outcome:
        from diagonal_blocks.arithmetic.square import Square  # it imports NumPy

        functional, lowest = self.claims.functional, self.tail.first
        if not (forms := reduced_form(functional, lowest.matrix)):
            return "covered"
        quadrant = Quadrant(lowest.delta - self.first, self.first)
        denominator, matrix = on_quadrant(functional.d, forms, quadrant, bits)
        self.pole = denominator[0, 0] == 0
        square = Square(levelled(matrix), self.first)
        return self._cover(square) if square.is_within_limits else "stuck"

    def _cover(self, square: "Square") -> Outcome:
        pending, left = deque([square.box()]), MAX_BOXES
        unsure: set[Point] = set()  # corners at which the enclosure holds zero
        while pending and left and not self._has_enough:
            box, left = pending.popleft(), left - 1
            if faded := box.faded:
                box = square.box(box.sides, faded)
            if box.is_positive:
                continue
            if (spins := thin_spins(square, box)) is not None:
                for spin in spins:
                    self._is_violated(spin)
                continue
            corners = dict(box.negative_corners())
            # One such point is no obstacle if thin boxes can hold it: they are checked finely.
            unsure.update(point for point, sure in corners.items() if not sure)
            if (len(unsure) > 1 or None in map(square.height, unsure)) and not self.violations:
                return "too wide"
            if sum(self._fails_at(square, point) for point, sure in corners.items() if sure):
                left = min(left, _BOXES_AFTER_A_VIOLATION)
            else:  # A negative corner lies between two spins, so the box must get thinner.
                pending += box.halves(axis_of_spin(square, box)) if corners else box.split()
        return "stuck" if pending or self.violations else "covered"

    @property
    def _has_enough(self) -> bool:
        return len(self.singles) >= MAX_SINGLES or len(self.violations) >= _MAX_VIOLATIONS

    def _fails_at(self, square: "Square", corner: "Point") -> bool:
        """Whether a spin near a negative corner is violated, or some on the way to it."""
        if (y := square.height(corner)) is not None:
            heights = [y]
        elif (y := square.negative_towards(corner)) is not None:
            heights = [y * factor for factor in _FAR_FACTORS]
        else:
            return False
        spins = [self.first + 2 * int(((y + 1) / 2).floor()) for y in heights]
        return sum(self._is_similar(spin) or self._is_violated(spin) for spin in spins) > 0

    def _is_similar(self, spin: int) -> bool:
        """Whether a violation is known near this spin, so that one more would say little."""
        return any(2 * max(spin, known) < 3 * min(spin, known) for known in self.violations)

    def _is_violated(self, spin: int) -> bool:
        if spin not in self.singles:
            self.singles[spin] = self.claims.check(self.tail.at_spin(spin))
            if self.singles[spin].status == "violated":
                self.violations.append(spin)
        return spin in self.violations


def levelled(matrix: list[list[list[arb_poly]]]) -> list[list[list[arb_poly]]]:
    """Rows may grow differently at large spin, and again at large twist."""
    x, y = OFFSETS.gens()

    def total_degree(entry: list[arb_poly]) -> int:
        return max([0, *(row.degree() + j for j, row in enumerate(entry))])

    matrix = balanced(matrix, len, lambda entry, k: times(entry, (1 + x + y) ** k))
    return balanced(matrix, total_degree, lambda entry, k: times(entry, (1 + x) ** k))


def thin_spins(square: "Square", box: "Box") -> range | None:
    """The spins of the tail in the closed box, unless it is thick."""
    low, high = (square.height(box.corner(end, end)) for end in (0, 1))
    if low is None or high is None or high - low > 2:
        return None
    first = square.scale
    return range(first + 2 * int((low / 2).ceil()), first + int(high.floor()) + 1, 2)


def axis_of_spin(square: "Square", box: "Box") -> int:
    """The side along which the spin changes more."""
    across, up = square.height(box.corner(1, 0)), square.height(box.corner(0, 1))
    if box.sides[0].end(1) is None or across is None:
        return 0
    return int(up is None or up >= across)
