"""The points of a certificate's picture. They are no part of the proof."""

from collections.abc import Sequence
from itertools import pairwise

from flint import arb, arb_poly, fmpq

from diagonal_blocks.arithmetic.balls import precision
from diagonal_blocks.arithmetic.definite import minor
from diagonal_blocks.bootstrap.checker.action import on_half_line
from diagonal_blocks.bootstrap.checker.checks import Check
from diagonal_blocks.bootstrap.checker.claims import Claims
from diagonal_blocks.bootstrap.checker.exact_form import exact_form
from diagonal_blocks.bootstrap.model.assumptions import SpinSet
from diagonal_blocks.bootstrap.model.instance import ConditionId
from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.bootstrap.model.reduction import instance_of
from diagonal_blocks.conventions.parameters import unitarity_bound
from diagonal_blocks.enclosure.moments import GUARD_BITS

_POINTS = 400


def curve(
    problem: Problem, alpha: Sequence[fmpq], check: Check, origin: int
) -> list[tuple[float, float]]:
    """The least pivot of α·V / (4ρ)^Δ (1 + Δ)^order at a check's spin, against Δ − origin.

    It starts at the unitarity bound, so that it shows where α is negative below a gap.
    """
    if not alpha:  # a certificate that release 0.1 pickled holds its points instead
        return [(delta - origin, value) for delta, value in vars(check)["_curve"]]
    instance = instance_of(problem, [SpinSet(frozenset(), 0)])
    line = instance.condition(ConditionId("continuum", check.sector, check.spin))
    if line is None:
        return []
    start = min(unitarity_bound(problem.d, 0 if problem.d == 1 else check.spin), check.delta)
    claims, lowest = Claims.of(instance, alpha), line.first._replace(delta=start)
    order, bits = problem.order, 112 + 8 * problem.order
    with precision(bits + GUARD_BITS):
        forms = exact_form(claims.functional, lowest.matrix)
        exact, matrix = on_half_line(problem.d, forms, lowest, bits)
        rows = [i for i, row in enumerate(forms) if any(row)]
        special = [check.delta - start] * (check.delta > start)
        special += [] if check.at is None else [check.at - start]
        reach = arb(max([fmpq(40 + 4 * order), *(2 * x for x in special)]))
        steps = [((1 + reach) ** fmpq(k, _POINTS) - 1).mid() for k in range(1, _POINTS + 1)]
        denominator, points = arb_poly(exact), []
        for x in [*steps, *map(arb, special)] if rows else ():
            at_x = [[entry(x).mid() for entry in row] for row in matrix]
            values = [arb(1), *(minor(at_x, rows[: k + 1]).mid() for k in range(len(rows)))]
            pivot = min((later / earlier).mid() for earlier, later in pairwise(values))
            scale = denominator(x) * (x + (1 + start)) ** order
            points.append((float(x + (start - origin)), float(pivot / scale)))
    return sorted(points)
