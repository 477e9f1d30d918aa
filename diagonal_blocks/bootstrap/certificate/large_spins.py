"""The claim on all spins of one parity from some spin up. See docs/proofs/all-spins.md."""

from collections import deque
from typing import TYPE_CHECKING, Literal

from flint import fmpq

from diagonal_blocks.arithmetic.balls import precision
from diagonal_blocks.bootstrap.certificate.action import on_quadrant
from diagonal_blocks.bootstrap.certificate.checks import Check
from diagonal_blocks.bootstrap.certificate.claims import Claims
from diagonal_blocks.enclosure.moments import GUARD_BITS
from diagonal_blocks.enclosure.quadrant import Quadrant

if TYPE_CHECKING:
    from diagonal_blocks.arithmetic.square import Box, Square

ACCURACIES = (40, 60, 90, 135, 200)  # the cost grows as their fourth power
MAX_BOXES = 20_000
MAX_SINGLES = 200
_BOXES_AFTER_A_VIOLATION = 150
_FAR_FACTORS = (4, 32, 1024)

Outcome = Literal["covered", "too wide", "stuck"]


def check_tail(claims: Claims, place: tuple[str, int]) -> list[Check]:
    """The claim on `place` and every second spin above it, or else violations at such spins."""
    search = _Search(claims, *place)
    for bits in ACCURACIES:
        with precision(bits + GUARD_BITS):
            outcome = search.attempt(bits)
        if search.violations or outcome != "too wide":
            break
    failures = [check for _, check in sorted(search.singles.items()) if check.status != "proved"]
    status: Literal["proved", "undecided"] = "proved" if outcome == "covered" else "undecided"
    threshold = search.first + search.quadrant.twist
    return failures or [Check("tail", *place, threshold, status, pole=search.pole)]


class _Search:
    """Covers the quadrant with boxes: positive ones, and thin ones whose spins are checked."""

    def __init__(self, claims: Claims, sector: str, first: int) -> None:
        self.claims, self.sector, self.first = claims, sector, first
        self.quadrant = Quadrant(claims.functional.problem.tail(sector)[1], first)
        self.singles: dict[int, Check] = {}
        self.violations: list[int] = []
        self.pole = False

    def attempt(self, bits: int) -> Outcome:
        from diagonal_blocks.arithmetic.square import MAX_DEGREE, Square  # it imports NumPy

        action = on_quadrant(
            self.claims.functional, self.sector, self.quadrant, bits, expanded=True
        )
        self.pole = action.denominator[0, 0] == 0
        for rows in action.minors.values():
            square = Square(rows, self.first)
            outcome = self._cover(square) if max(square.degrees) <= MAX_DEGREE else "stuck"
            if outcome != "covered":
                return outcome
        return "covered"

    def _cover(self, square: "Square") -> Outcome:
        pending, left, far = deque([square.box()]), MAX_BOXES, False
        while pending and left and len(self.singles) < MAX_SINGLES:
            box, left = pending.popleft(), left - 1
            if box.is_faded:
                box = square.box(box.sides)
            if box.is_positive:
                continue
            if (spins := self._few_spins(square, box)) is not None:
                for spin in spins:
                    self._is_violated(spin)
                continue
            corners = [(square.point(box.sides, i, j), s) for i, j, s in box.negative_corners()]
            if not self.violations and not all(sure for _, sure in corners):
                return "too wide"
            finite = [y for (x, y), sure in corners if sure and x is not None and y is not None]
            far |= len(finite) < len(corners)
            if sum(self._is_violated(self._nearest(y), roughly=True) for y in finite):
                left = min(left, _BOXES_AFTER_A_VIOLATION)
            else:
                pending += box.halves(self._axis_of_spin(square, box)) if finite else box.split()
        if self.violations and far:
            for spin in [max(self.violations) * factor for factor in _FAR_FACTORS]:
                self._is_violated(self._nearest(fmpq(spin - self.first)))
        return "stuck" if pending or self.violations else "covered"

    def _nearest(self, y: fmpq) -> int:
        return self.first + 2 * int(((y + 1) / 2).floor())

    def _few_spins(self, square: "Square", box: "Box") -> range | None:
        """The spins of this parity in the closed box, unless it is thick."""
        low, high = (square.point(box.sides, end, end)[1] for end in (0, 1))
        if low is None or high is None or high - low > 2:
            return None
        return range(self.first + 2 * int((low / 2).ceil()), self.first + int(high.floor()) + 1, 2)

    def _axis_of_spin(self, square: "Square", box: "Box") -> int:
        """Along which side the spin changes more."""
        across, up = square.point(box.sides, 1, 0)[1], square.point(box.sides, 0, 1)[1]
        if box.sides[0].end(1) is None:
            return 0
        return int(up is None or (across is not None and up >= across))

    def _is_violated(self, spin: int, roughly: bool = False) -> bool:
        """Checks one spin. With `roughly`, a known violation at a similar spin is enough."""
        if roughly and any(4 * abs(spin - known) < known for known in self.violations):
            return True
        if spin not in self.singles:
            self.singles[spin] = self.claims.continuum((self.sector, spin))
            if self.singles[spin].status == "violated":
                self.violations.append(spin)
        return spin in self.violations
