"""The single claims of a certificate. Each is retried with more accuracy until it is decided."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from flint import arb, fmpq

from diagonal_blocks.arithmetic.balls import precision
from diagonal_blocks.bootstrap.checker.action import (
    Action,
    on_continuum,
    on_operators,
)
from diagonal_blocks.bootstrap.checker.checks import Check, Role, Status, showing
from diagonal_blocks.bootstrap.checker.exact_form import Functional
from diagonal_blocks.bootstrap.checker.minors import doubts, leading_minors
from diagonal_blocks.bootstrap.model.problem import Interval
from diagonal_blocks.bootstrap.model.system import Operator
from diagonal_blocks.enclosure.moments import GUARD_BITS, MAX_BITS

_WITNESS_BITS = 12


@dataclass(frozen=True)
class Claims:
    """What is claimed of a functional. `bits` is the first accuracy tried."""

    functional: Functional
    bits: int | None = None

    @property
    def first_bits(self) -> int:
        return min(self.bits or self.functional.usual_bits, MAX_BITS)

    @property
    def last_bits(self) -> int:
        """Past what the problem's `prec`, or the digits of the functional, could resolve."""
        problem, alpha = self.functional.problem, self.functional.alpha
        digits = max(value.height_bits() for value in alpha)
        least = 2 * max(self.first_bits, self.functional.usual_bits)
        return min(max(problem.prec, digits + GUARD_BITS, least), MAX_BITS)

    def accuracies(self) -> Iterator[int]:
        bits, last = self.first_bits, self.last_bits
        while bits < last:
            yield bits
            bits += bits // 2 + 1
        yield last

    def value(self, operator: Operator) -> arb:
        """α on an operator with one OPE coefficient."""
        with precision(self.last_bits + 2 * GUARD_BITS):
            return on_operators(self.functional, [operator])[0][0][0]

    def isolated(self, group: Sequence[Operator]) -> Check:
        """The claim that α is positive semidefinite on a group of isolated operators."""
        first = group[0]
        check = Check(
            "operator", first.sector, first.spin, first.delta, "proved", _group=tuple(group)
        )
        with precision(self.last_bits + GUARD_BITS):
            minors = leading_minors(on_operators(self.functional, group))
        for minor in minors:
            if minor.value[0] < 0:
                return showing(replace(check, status="violated", rows=minor.rows), minor.value[0])
        return check if all(m.value[0] > 0 for m in minors) else replace(check, status="undecided")

    def continuum(self, place: tuple[str, int]) -> Check:
        """The claim that α is positive semidefinite on one spin, from its threshold up."""
        threshold = self.functional.problem.threshold(*place)
        return self._settled(Check("continuum", *place, threshold, "proved"))

    def interval(self, interval: Interval) -> Check:
        """The same claim between two dimensions, along the interval's `ope`."""
        sector, spin, low, high, ope = interval
        group = (Operator(sector, spin, low, ope),)
        return self._settled(
            Check("interval", sector, spin, low, "proved", high=high, _group=group)
        )

    def _settled(self, claim: Check) -> Check:
        place, ope = (claim.sector, claim.spin), claim._group[0].ope if claim._group else None
        for attempt, bits in enumerate(self.accuracies()):
            with precision(bits + GUARD_BITS):
                action = on_continuum(self.functional, place, claim.delta, bits, ope, attempt > 0)
                check = _decide(claim, action)
            if check.status != "undecided":
                break
        return check


def signed(role: Role, operator: Operator, value: arb, sign: int = 1) -> Check:
    """The claim that α, which has this value on the operator, strictly has this sign."""
    holds, fails = (value > 0, value <= 0) if sign > 0 else (value < 0, value >= 0)
    status: Status = "proved" if holds else "violated" if fails else "undecided"
    place = operator.sector, operator.spin, operator.delta
    return showing(Check(role, *place, status, _group=(operator,)), value)


def _decide(claim: Check, action: Action) -> Check:
    threshold = action.threshold
    check = replace(claim, pole=action.denominator[0] == 0)
    reach = None if claim.high is None else claim.high - threshold
    for minor, x in doubts(action.minors, reach):
        depth = minor.value(arb(x))
        # A short decimal is easier to quote, and to check with `Block`.
        for delta in _decimals(threshold + x) if _is_negative(depth) else ():
            offset = delta - threshold
            if offset > 0 and (reach is None or offset <= reach):
                value = minor.value(arb(offset))
                is_deep = value < depth / 2
                value *= action.prefactor(offset) ** len(minor.rows)
                if is_deep and _is_negative(value):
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
