"""What a bisection varies and between which ends, read and refused before any work."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from flint import fmpq

from diagonal_blocks.arithmetic.numbers import exact_text, rational
from diagonal_blocks.bootstrap.model.assumptions import Gap
from diagonal_blocks.bootstrap.model.placing import placed_gaps
from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.bootstrap.searches.ranges import varied_name
from diagonal_blocks.bootstrap.searches.sweeps import Bisected, Sweep
from diagonal_blocks.conventions.parameters import unitarity_bound
from diagonal_blocks.errors import BlockError, InputError

_MAX_STEPS = 200
_NEAR = fmpq(1, 1_000_003)  # of an interval: so short a step from its end stays legal


class Bracket(NamedTuple):
    """An end that should be allowed, one that should be excluded, and the width to reach."""

    allowed: fmpq
    excluded: fmpq
    width: fmpq


def read_bisected(problem: Problem, name: object, sector: object, spin: object) -> Bisected:
    if problem.objective is not None:
        raise InputError("a bisection asks what is allowed: remove the problem's objective")
    if (name is None) == (sector is None) or (name is not None and spin is not None):
        raise InputError(
            "a bisection varies one thing: give either a parameter, or the sector and spin of a gap"
        )
    if name is not None:
        return varied_name(problem, name)
    (gap,) = placed_gaps([Gap(str(sector), spin, 0)], problem.system, problem.d)
    return gap.sector, gap.spin


def read_bracket(bisected: Bisected, between: object, width: object) -> Bracket:
    if not isinstance(between, tuple | list) or len(between) != 2:
        raise InputError(f"between is a pair (allowed, excluded), not {between!r}")
    first, last = (rational(end, "an end of the interval") for end in between)
    goal = rational(width, "width")
    if first >= last and not isinstance(bisected, str):
        raise InputError(f"the interval needs {exact_text(first)} below {exact_text(last)}")
    if first == last:
        raise InputError(f"the interval needs two different ends, not {exact_text(first)} twice")
    if goal * 2**_MAX_STEPS < abs(last - first):
        raise InputError(f"width must be positive, and reached in at most {_MAX_STEPS} steps")
    return Bracket(first, last, goal)


def legal(sweep: Sweep, bracket: Bracket) -> tuple[Bracket, str]:
    """The bracket that the sweep can take, and a note if its lower end had to be raised."""
    low, high = sorted(bracket[:2])
    sweep.stated_at(high)
    least, note = low, ""
    if sweep.bisected != "order":
        with suppress(BlockError):  # the problem itself then says what is wrong with the end
            least = _unitary_end(sweep, low, high)
    if least != low:
        note = (
            f"the lower end {exact_text(low)} was raised to {exact_text(least)}, "
            "where a dimension meets its unitarity bound"
        )
    sweep.stated_at(least)
    first, last = (least if end == low else end for end in bracket[:2])
    return Bracket(first, last, bracket.width), note


def _unitary_end(sweep: Sweep, low: fmpq, high: fmpq) -> fmpq:
    """Follow each dimension down along its tangent, which is exact for a linear expression."""
    step = (high - low) * _NEAR
    upper, lower = (_room(sweep.at(high - k * step)) for k in (1, 2))
    roots = [
        high - step - above * step / (above - below)
        for above, below in zip(upper, lower, strict=False)
        if above > below >= 0
    ]
    least = max([low, *roots])
    is_met = least > low and _room(sweep.at(least)).count(fmpq(0)) > upper.count(fmpq(0))
    return least if is_met else low


def _room(problem: Problem) -> Sequence[fmpq]:
    """How far each stated dimension lies above its unitarity bound."""

    def above(delta: fmpq, spin: int) -> fmpq:
        return delta - unitarity_bound(problem.d, spin)

    def of_gap(gap: Gap) -> fmpq:
        spins = [spin for spin in gap.spin_set.first_spins if problem.d > 1 or spin < 2]
        return max(above(gap.at(spin, problem.parameters), spin) for spin in spins)

    return [
        *map(of_gap, problem.gaps),
        *(above(each.delta, each.spin) for group in problem.isolated for each in group),
        *(above(each.low, each.spin) for each in problem.intervals),
        *(above(term.power, 0) for term in problem.system.terms),
    ]
