"""The single claims of a certificate. Each is retried with more accuracy until it is decided."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from flint import arb, arb_poly, fmpq

from diagonal_blocks.arithmetic.balls import precision
from diagonal_blocks.bootstrap.certificate.action import Action, on_continuum, on_operators
from diagonal_blocks.bootstrap.certificate.minors import Minor, doubts, leading_minors
from diagonal_blocks.bootstrap.certificate.report import Check, Role, Status, showing
from diagonal_blocks.bootstrap.crossing import Operator
from diagonal_blocks.bootstrap.problem import Problem
from diagonal_blocks.enclosure.half_line_table import MAX_BITS

_GUARD_BITS = 64
_WITNESS_BITS = 12
_CURVE_POINTS = 400


@dataclass(frozen=True)
class Claims:
    """A functional and the problem that it is meant for. It pickles, for the workers."""

    problem: Problem
    alpha: tuple[fmpq, ...]

    def accuracies(self) -> Iterator[int]:
        """Doubling numbers of bits. The last is past what the solver's input could resolve."""
        bits = 80 + 6 * self.problem.order
        while bits < min(self.problem.prec, MAX_BITS):
            yield bits
            bits *= 2
        yield min(bits, MAX_BITS)

    def value(self, operator: Operator) -> arb:
        """α on an operator with one OPE coefficient."""
        with precision(max(self.accuracies()) + _GUARD_BITS):
            return on_operators(self.problem, self.alpha, [operator])[0][0][0]

    def positive(self, role: Role, operator: Operator) -> Check:
        """The claim that α is strictly positive on an operator with one OPE coefficient."""
        value = self.value(operator)
        status: Status = "proved" if value > 0 else "violated" if value <= 0 else "undecided"
        place = operator.sector, operator.spin, operator.delta
        return showing(Check(role, *place, status, _group=(operator,)), value)

    def isolated(self, group: Sequence[Operator]) -> Check:
        """The claim that α is positive semidefinite on a group of isolated operators."""
        first = group[0]
        check = Check(
            "operator", first.sector, first.spin, first.delta, "proved", _group=tuple(group)
        )
        with precision(max(self.accuracies()) + _GUARD_BITS):
            minors = leading_minors(on_operators(self.problem, self.alpha, group))
        for minor in minors:
            if minor.value[0] < 0:
                return showing(replace(check, status="violated", rows=minor.rows), minor.value[0])
        return check if all(m.value[0] > 0 for m in minors) else replace(check, status="undecided")

    def continuum(self, place: tuple[str, int]) -> Check:
        """The claim that α is positive semidefinite on one spin, from its threshold up."""
        sector, spin = self.problem.system.sector(place[0]), place[1]
        for bits in self.accuracies():
            with precision(bits + _GUARD_BITS):
                action = on_continuum(self.problem, self.alpha, sector, spin, bits)
                minors = leading_minors(action.matrix)
                check = _decide(sector.name, spin, action, minors)
                check = replace(check, _curve=_curve(action, minors, check.at, self.problem.order))
            if check.status != "undecided":
                break
        return check


def _decide(sector: str, spin: int, action: Action, minors: Sequence[Minor]) -> Check:
    threshold = action.threshold
    check = Check("continuum", sector, spin, threshold, "proved", pole=action.denominator[0] == 0)
    for minor, x in doubts(minors):
        # A short decimal is easier to quote, and to check with `Block`.
        for delta in _decimals(threshold + x):
            offset = delta - threshold
            if offset > 0 and _is_negative(minor.value(arb(offset))):
                value = minor.value(arb(offset)) * action.prefactor(offset) ** len(minor.rows)
                if _is_negative(value):
                    return showing(
                        replace(check, status="violated", at=delta, rows=minor.rows), value
                    )
        if check.status == "proved":
            check = replace(check, status="undecided", at=threshold + x, rows=minor.rows)
    return check


def _is_negative(ball: arb) -> bool:
    """Whether the ball is below zero, with room to stay so when written in decimal."""
    return ball < 0 and ball.rel_accuracy_bits() >= _WITNESS_BITS


def _decimals(number: fmpq) -> Iterator[fmpq]:
    """`number` rounded to more and more places, and then itself."""
    for places in range(2, number.q.bit_length() // 3 + 3):
        yield fmpq((number * 10**places + fmpq(1, 2)).floor(), 10**places)
    yield number


def _curve(
    action: Action, minors: Sequence[Minor], marked: fmpq | None, order: int
) -> tuple[tuple[float, float], ...]:
    """Points to draw, no part of the proof: the least pivot of α·V / (4ρ)^Δ (1 + Δ)^order."""
    if not minors:
        return ()
    special = [] if marked is None else [marked - action.threshold]
    reach = arb(max([fmpq(40 + 4 * order), *(2 * x for x in special)]))
    steps = [fmpq(k, _CURVE_POINTS) for k in range(1, _CURVE_POINTS + 1)]
    denominator, curve = arb_poly(action.denominator), []
    for x in [((1 + reach) ** step - 1).mid() for step in steps] + [arb(x) for x in special]:
        values = [arb(1), *(minor.value(x).mid() for minor in minors)]
        pivot = min((later / earlier).mid() for earlier, later in pairwise(values))
        delta = x + action.threshold
        scale = denominator(x) * (1 + delta) ** order
        curve.append((float(delta), float(pivot / scale)))
    return tuple(sorted(curve))
