"""Enclosing analytic functions over a box, from their values at exact points.

Ball arithmetic through a long recursion overestimates a variation by many orders of magnitude.
Here it only has to bound the function on a larger complex polydisc, however crudely: that bound
enters the remainder of a Newton series. The proof is in docs/proofs/parameter-balls.md.
"""

from collections.abc import Callable, Sequence
from functools import reduce
from math import log2
from typing import Any, NamedTuple, Protocol, runtime_checkable

from flint import acb, arb, fmpq

from diagonal_blocks.arithmetic.balls import precision, widened
from diagonal_blocks.arithmetic.spans import Span, power_of_two
from diagonal_blocks.continuation.ray import allowance
from diagonal_blocks.errors import LimitError

MAX_EVALUATIONS = 4000
MAX_PIECES = 128
_MAX_DEGREE = 128
_NODE_BITS = 9  # nodes are at most radius/2^9 apart, so all lie within radius/4 of the centre

Node = tuple[int, ...]


class Analytic(Protocol):
    """Some functions that are analytic around one box."""

    def reach(self) -> list[fmpq]:
        """For each variable, the largest radius to try in `bounds`."""

    def bounds(self, radii: Sequence[fmpq]) -> list[arb]:
        """Bounds for the functions on this polydisc, finite only if they are analytic there."""

    def values(self, point: Sequence[Any], prec: int) -> Sequence[Any]:
        """The functions at an exact point."""

    def error(self) -> arb:
        """How far, on the box, the functions are from the ones that are wanted."""


@runtime_checkable
class Costly(Protocol):
    """Functions that can estimate their work, in the units of `ray.allowance`."""

    def work(self, prec: int) -> float:
        """That of one call of `values`."""

    def bound_work(self) -> float:
        """That of one call of `bounds`."""


class _Plan(NamedTuple):
    """The nodes of a Newton series, its remainders, and the accuracy that its values need."""

    indices: list[Node]
    remainders: list[arb]
    bits: int

    @property
    def node_bits(self) -> int:
        """Differences of order k lose k·(_NODE_BITS + 3) bits at most."""
        return self.bits + (_NODE_BITS + 3) * max(map(sum, self.indices))


class _Budget:
    """Counts work before it is done, in the search for a plan as in the plan itself."""

    def __init__(self, prec: int) -> None:
        self.left = allowance(prec)

    def values(self, functions: Analytic, count: int, bits: int) -> None:
        if isinstance(functions, Costly):
            self._charge(count * functions.work(bits))

    def bounds(self, functions: Analytic) -> None:
        if isinstance(functions, Costly):
            self._charge(functions.bound_work())

    def _charge(self, work: float) -> None:
        self.left -= work
        if self.left < 0:
            raise LimitError(
                "at this point, enclosing the block over these balls is beyond the limit on "
                "its work; narrow them, make some exact, or raise prec, which raises that limit"
            )


def enclose(
    family: Callable[[Sequence[Span]], Analytic], box: Sequence[Span], prec: int
) -> list[Any]:
    """Balls that hold the functions of `family(box)` on the whole box."""
    # All pieces are planned before any is evaluated, so that a refusal comes early.
    pending, planned, evaluations = [list(box)], [], 0
    budget = _Budget(prec)
    while pending:
        piece = pending.pop()
        functions = family(piece)
        plan = _best_plan(functions, piece, prec, budget)
        if plan is None:
            sizes = [
                s.radius and s.radius / r for s, r in zip(piece, functions.reach(), strict=True)
            ]
            k = sizes.index(max(sizes))
            pending += [[*piece[:k], half, *piece[k + 1 :]] for half in piece[k].halves()]
        else:
            planned.append((functions, piece, plan))
            evaluations += len(plan.indices)
            budget.values(functions, len(plan.indices), plan.node_bits)
        if len(pending) + len(planned) > MAX_PIECES or evaluations > MAX_EVALUATIONS:
            raise _too_wide()
    enclosures = [_newton_series(*work) for work in planned]
    with precision(prec + 32):
        return [reduce(_union, balls) for balls in zip(*enclosures, strict=True)]


def _too_wide() -> LimitError:
    return LimitError(
        "the balls are too wide, or too near a singularity, to be enclosed within the limits of "
        f"{MAX_EVALUATIONS} evaluations and {MAX_PIECES} pieces; narrow them, or make some exact"
    )


def _union(first: Any, second: Any) -> Any:
    if isinstance(first, arb) and isinstance(second, arb):
        return first.union(second)
    return acb(first.real.union(second.real), first.imag.union(second.imag))


def _newton_series(functions: Analytic, box: Sequence[Span], plan: _Plan) -> list[Any]:
    """The value at the centre, widened by all later terms and by the remainder."""
    steps = [span.radius and power_of_two(span.radius) / 2**_NODE_BITS for span in box]
    bits = plan.node_bits
    table = {
        index: functions.values(
            [span.point(k * step) for span, k, step in zip(box, index, steps, strict=True)], bits
        )
        for index in plan.indices
    }
    with precision(bits + 32):
        _difference(table)
        first = table.pop(plan.indices[0])
        errors = [remainder + functions.error() for remainder in plan.remainders]
        for index, differences in table.items():
            weight = arb(1)  # a bound for Π binomial(x/step, k) on the box
            for span, k, step in zip(box, index, steps, strict=True):
                weight *= arb(span.radius / step).rising(k) / arb.fac_ui(k) if k else 1
            errors = [e + weight * abs(x) for e, x in zip(errors, differences, strict=True)]
        real = all(span.is_real for span in box)
        return [widened(x if real else acb(x), e) for x, e in zip(first, errors, strict=True)]


def _difference(table: dict[Node, Sequence[Any]]) -> None:
    """Replace values on a lower set of the lattice by their forward differences at the origin."""
    indices = sorted(table, reverse=True)
    for axis in range(len(indices[0])):
        for order in range(1, max(index[axis] for index in indices) + 1):
            for index in indices:
                if index[axis] >= order:
                    below = table[(*index[:axis], index[axis] - 1, *index[axis + 1 :])]
                    table[index] = [x - y for x, y in zip(table[index], below, strict=True)]


def _best_plan(
    functions: Analytic, box: Sequence[Span], prec: int, budget: _Budget
) -> _Plan | None:
    """Try smaller and smaller polydiscs for as long as the number of nodes falls."""
    largest = [
        r if span.radius else fmpq(0) for span, r in zip(box, functions.reach(), strict=True)
    ]
    relative = max(span.radius / r for span, r in zip(box, largest, strict=True) if r)
    best = None
    targets: list[arb] = []
    bits = 0
    for halvings in _halvings(relative):
        radii = [r / 2**halvings for r in largest]
        budget.bounds(functions)
        bounds = functions.bounds(radii)
        if all(bound.is_finite() for bound in bounds):
            if not targets:
                targets, bits = _targets(functions, box, relative, prec, budget)
            plan = _plan(box, radii, bounds, targets, bits)
            if best is not None and (plan is None or len(plan.indices) >= len(best.indices)):
                break
            best = plan
            if best is not None and len(best.indices) <= 4:
                break
    return best


def _targets(
    functions: Analytic, box: Sequence[Span], relative: fmpq, prec: int, budget: _Budget
) -> tuple[list[arb], int]:
    """Errors that are small against each function's variation, and the bits that they amount to.

    These are estimates. They choose the number of nodes, and no bound depends on them.
    """
    bits = min(prec + 4, 32 + 3 * (1 / relative).ceil().bit_length())
    budget.values(functions, 1 + sum(span.radius != 0 for span in box), bits)
    points = [span.point() for span in box]
    centre = functions.values(points, bits)
    moved = [
        functions.values([*points[:k], span.point(span.radius / 4), *points[k + 1 :]], bits)
        for k, span in enumerate(box)
        if span.radius
    ]
    with precision(bits + 32):
        largest = max(x.abs_upper() for x in centre)
        scale = largest if largest > 0 else arb(1)
        targets = []
        for x, *others in zip(centre, *moved, strict=True):
            floor = (scale if x.contains(0) else x.abs_upper()) * arb(2) ** -bits
            targets.append(max(floor.mid(), arb(sum(abs(y - x) / 4 for y in others)).mid()))
    return targets, bits + 16


def _halvings(relative: fmpq) -> list[int]:
    """0, 2, 4, 6, 9, 13, …, for as long as the polydisc stays four times the size of the box."""
    most = (1 / (4 * relative)).floor().bit_length() - 1
    found = [0]
    while found[-1] < most:
        found.append(min(max(found[-1] + 2, found[-1] * 3 // 2), most))
    return found if most >= 0 else []


def _plan(
    box: Sequence[Span],
    radii: Sequence[fmpq],
    bounds: Sequence[arb],
    targets: Sequence[arb],
    bits: int,
) -> _Plan | None:
    """The nodes that bring the remainders down to their targets, unless they are too many."""
    # The term with index k is at most bound · constant · Π ratios^k.
    ratios, constant, whole = [], fmpq(1), fmpq(1)
    for span, radius in zip(box, radii, strict=True):
        inner = radius - span.radius / 4
        ratios.append(radius and span.radius * 5 / 4 / inner)
        constant *= radius / inner if radius else 1
        whole /= 1 - ratios[-1]
    with precision(64):
        gains = [-float(arb(q).log_base(2)) if q else 0.0 for q in ratios]
        excess = max((b / t).abs_upper() for b, t in zip(bounds, targets, strict=True)).max(2)
        needed = float(excess.log_base(2))
    indices = _lower_set(gains, needed + len(box) * log2(2 + needed / max(gains)) / 2)
    if indices is None:
        return None
    with precision(int(needed + max(gains)) + 128):
        rest = arb(whole)
        for index in indices:
            term = arb(1)
            for q, k in zip(ratios, index, strict=True):
                term *= arb(q) ** k
            rest -= term
        return _Plan(indices, [bound * constant * rest for bound in bounds], bits)


def _lower_set(gains: Sequence[float], total: float) -> list[Node] | None:
    """All k with Σ gains·k ≤ total, the origin first. An axis without a gain stays at 0."""
    found: list[tuple[Node, float]] = [((), total)]
    for gain in gains:
        if gain and total / gain > _MAX_DEGREE:
            return None
        found = [
            ((*index, k), left - k * gain)
            for index, left in found
            for k in range(int(max(left, 0) / gain) + 1 if gain else 1)
        ]
        if len(found) > MAX_EVALUATIONS:
            return None
    return [index for index, _ in found]
