"""The claims by which one functional excludes a box: Theorem 1 of docs/proofs/regions.md."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from flint import arb, arb_poly, fmpq, fmpq_mpoly

from diagonal_blocks.arithmetic.balls import precision
from diagonal_blocks.arithmetic.bivariate import packed, unpacked
from diagonal_blocks.bootstrap.box_checker.hulls import WHOLE, Hull, Place, extent
from diagonal_blocks.bootstrap.box_checker.parametric import Demand, Member, Parametric
from diagonal_blocks.bootstrap.box_checker.taylor_model import Taylor
from diagonal_blocks.bootstrap.box_checker.varying_form import Entries, VaryingForm
from diagonal_blocks.bootstrap.box_checker.varying_series import Labels
from diagonal_blocks.bootstrap.checker.claims import doubt_on_line
from diagonal_blocks.bootstrap.checker.exact_form import Candidate
from diagonal_blocks.bootstrap.checker.large_spins import axis_of_spin, levelled, thin_spins
from diagonal_blocks.bootstrap.model.instance import ConditionId
from diagonal_blocks.conventions.crossing_point import crossing_rho
from diagonal_blocks.conventions.parameters import unitarity_bound
from diagonal_blocks.enclosure.moments import GUARD_BITS
from diagonal_blocks.errors import LimitError


class Effort(NamedTuple):
    """The accuracy of the blocks, and the degrees in t of the models and of their hulls."""

    bits: int
    degree: int
    hull: int


# No proof depends on these. A tail leaves out the last effort, which would take minutes.
EFFORTS = (Effort(40, 3, 2), Effort(40, 5, 4), Effort(60, 7, 5), Effort(100, 10, 7))
HALVINGS = {"point": 6, "interval": 2, "half-line": 2, "tail": 1}  # of the box, for a hull
MAX_PIECES = 1500  # of a tail's square, for one vertex of a hull
_STARTS = 16  # a series starts at a multiple of 1/16 above the unitarity bound, to be shared

Test = Callable[[Place, list[list[arb_poly]]], "Doubt | None"]


class Doubt(NamedTuple):
    """A condition that is not proved, and about where. It may hold nonetheless."""

    condition: ConditionId
    t: Place = (fmpq(0),) * 3
    reason: str = ""


class BoxClaims:
    """A functional on a box."""

    def __init__(self, family: Parametric, alpha: Sequence[fmpq]) -> None:
        problem = family.problem
        self.family, self.d = family, problem.d
        self.form = VaryingForm(Candidate(self.d, problem.order, problem.components, tuple(alpha)))
        self._spins: dict[tuple[str, int], Doubt | None] = {}

    def doubts(self) -> Iterator[Doubt]:
        """The box is excluded if there are none."""
        return filter(None, map(self.check, [self.family.identity, *self.family.demands]))

    def check(self, demand: Demand) -> Doubt | None:
        """None if it is proved."""
        for effort in EFFORTS[: -1 if demand.shape == "tail" else None]:
            try:
                with precision(effort.bits + GUARD_BITS):
                    doubt = self._attempt(demand, effort)
            except LimitError as error:
                return Doubt(demand.id, reason=str(error))
            if doubt is None or doubt.condition != demand.id or self.is_hopeless(demand, doubt):
                break
        return doubt

    def is_hopeless(self, demand: Demand, doubt: Doubt) -> bool:
        """A search may know that more effort is wasted."""
        return False

    def _attempt(self, demand: Demand, effort: Effort) -> Doubt | None:
        test: Test
        if demand.id.kind == "identity":
            entries = {(0, 0): self.form.on_identity(demand.members[0].matrix, effort.degree)}
            test = _is_positive
        elif demand.shape == "tail":
            _, entries, stride = self.enclosed(demand.members[0], effort, is_tail=True)
            test = partial(self._on_quadrant, demand, stride)
        elif demand.shape == "half-line" and self._holds_from_least(demand, effort):
            return None
        else:
            entries, reach = (self.point if demand.shape == "point" else self.line)(demand, effort)
            test = partial(_on_line, demand.id, reach)
        return _on_hull(entries, effort.hull, demand, test)

    def _holds_from_least(self, demand: Demand, effort: Effort) -> bool:
        """A threshold that moves far makes a poor model. Its least value may do instead."""
        (member,) = demand.members
        if member.delta.is_constant():
            return False
        least = member._replace(delta=self.family.value(extent(member.delta)[0]))
        return self._attempt(demand._replace(members=(least,)), effort) is None

    def _start(self, spin: int, *deltas: fmpq_mpoly) -> fmpq:
        """A Δ from the unitarity bound up, which is below these throughout the box."""
        bound, least = unitarity_bound(self.d, spin), min(extent(each)[0] for each in deltas)
        if least < bound:
            raise LimitError("its dimension may be below the unitarity bound")
        return bound + fmpq(((least - bound) * _STARTS).floor(), _STARTS)

    def enclosed(
        self, member: Member, effort: Effort, start: fmpq | None = None, is_tail: bool = False
    ) -> tuple[arb_poly, Entries, int]:
        """Q and Q α·V / (4ρ)^Δ from `start` up, and their stride."""
        spin = 0 if self.d == 1 else member.spin  # there it stands for the parity alone
        labels = Labels(self.d, spin, extent(member.delta)[0] if start is None else start, is_tail)
        common, entries, stride = self.form.enclosed(member.matrix, labels, *effort[:2])
        return packed(common, stride), entries, stride

    def line(self, demand: Demand, effort: Effort) -> tuple[Entries, fmpq | None]:
        """A positive multiple of α·V at low + x, or at low + x (high − low) up to x = 1."""
        (member,), high = demand.members, demand.high
        if high is not None and extent(high)[0] <= unitarity_bound(self.d, member.spin):
            raise LimitError("its interval may end at the unitarity bound")
        start = self._start(member.spin, member.delta, member.delta if high is None else high)
        _, entries, _ = self.enclosed(member, effort, start)
        if high is None and member.delta == start:
            return entries, None
        low = Taylor.of(member.delta - start, effort.degree)
        slope = low.constant(1) if high is None else Taylor.of(high - member.delta, effort.degree)
        x = low + slope * arb_poly([0, 1])
        reach = None if high is None else fmpq(1)
        return {place: each.at(x) for place, each in entries.items()}, reach

    def point(self, demand: Demand, effort: Effort) -> tuple[Entries, fmpq | None]:
        """A positive multiple of α·V on a group. A member that meets a pole keeps its x."""
        denominator, reach = Taylor([], effort.degree).constant(1), None
        total = dict.fromkeys(demand.members[0].matrix.entries, denominator * 0)
        for member in demand.members:
            start = self._start(member.spin, member.delta)
            common, entries, _ = self.enclosed(member, effort, start)
            own, (least, most) = denominator.constant(common), extent(member.delta - start)
            if least > 0 or common[0] > 0:
                x = Taylor.of(member.delta - start, effort.degree)
                own, entries = own.at(x), {place: each.at(x) for place, each in entries.items()}
            elif reach is None:
                reach = most or fmpq(1, 2**20)
            else:
                raise LimitError("two operators of its group meet a pole")
            power = (Taylor.of(member.delta, effort.degree) * arb(4 * crossing_rho()).log()).exp()
            weight = power * denominator
            total = {place: total[place] * own + entries[place] * weight for place in total}
            denominator *= own
        return total, reach

    def _on_quadrant(
        self, tail: Demand, stride: int, t: Place, matrix: list[list[arb_poly]]
    ) -> Doubt | None:
        """Covers the square with pieces: positive ones, and thin ones whose spins are proved."""
        from diagonal_blocks.arithmetic.square import Square  # it imports NumPy

        if not matrix:
            return None
        rows = [[unpacked(entry, stride) for entry in row] for row in matrix]
        square = Square(levelled(rows), tail.id.spin)
        pending = deque([square.box()] if square.is_within_limits else [])
        for _ in range(MAX_PIECES * len(pending)):
            piece = pending.popleft()
            piece = square.box(piece.sides, faded) if (faded := piece.faded) else piece
            if piece.is_positive:
                pass
            elif (spins := thin_spins(square, piece)) is not None:
                doubts = (self._spin(tail.id.sector, spin) for spin in spins)
                if doubt := next(filter(None, doubts), None):
                    return doubt
            elif heights := [square.height(corner) for corner, _ in piece.negative_corners()]:
                if any(y is None or y > tail.id.spin * 4 for y in heights):
                    break  # thin pieces would not mend that
                pending += piece.halves(axis_of_spin(square, piece))
            else:
                pending += piece.split()
            if not pending:
                return None
        return Doubt(tail.id, t)

    def _spin(self, sector: str, spin: int) -> Doubt | None:
        if (sector, spin) not in self._spins:
            self._spins[sector, spin] = self.check(self.family.continuum(sector, spin))
        return self._spins[sector, spin]


def _is_positive(t: Place, matrix: list[list[arb_poly]]) -> Doubt | None:
    return None if matrix and matrix[0][0][0] > 0 else Doubt(ConditionId("identity"), t)


def _on_line(
    key: ConditionId, reach: fmpq | None, t: Place, matrix: list[list[arb_poly]]
) -> Doubt | None:
    return Doubt(key, t) if matrix and doubt_on_line(matrix, reach) is not None else None


def _on_hull(entries: Entries, degree: int, demand: Demand, test: Test) -> Doubt | None:
    """Covers the box with parts, on each of which every vertex of the hull passes the test."""
    rows = sorted({row for place, entry in entries.items() if entry.terms for row in place})
    hull, pending = Hull(list(entries.values()), degree), [(WHOLE, 0)]
    while pending:
        part, halvings = pending.pop()
        for t, is_corner, values in hull.vertices(part):
            upper = dict(zip(entries, values, strict=True))
            if doubt := test(t, [[upper[min(i, j), max(i, j)] for j in rows] for i in rows]):
                # A corner is a value, and stays one in a smaller part.
                if is_corner or doubt.condition != demand.id or halvings == HALVINGS[demand.shape]:
                    return doubt
                pending += [(half, halvings + 1) for half in hull.halves(part)]
                break
    return None
