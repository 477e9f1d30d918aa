"""The single claims of a certificate. Each is retried with more accuracy until it is decided."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from flint import arb, arb_poly, fmpq

from diagonal_blocks.arithmetic.balls import precision
from diagonal_blocks.bootstrap.checker.action import Action, at_point, on_continuum
from diagonal_blocks.bootstrap.checker.checks import Check, Status, claim, showing
from diagonal_blocks.bootstrap.checker.exact_form import Candidate
from diagonal_blocks.bootstrap.checker.minors import doubts, leading_minors
from diagonal_blocks.bootstrap.model.instance import Condition, Instance
from diagonal_blocks.enclosure.moments import GUARD_BITS, MAX_BITS

_WITNESS_BITS = 12


@dataclass(frozen=True)
class Claims:
    """A functional, and the first and last accuracy of the blocks. No proof depends on those."""

    functional: Candidate
    first_bits: int
    last_bits: int

    @staticmethod
    def of(
        instance: Instance, alpha: Sequence[fmpq], first: int | None = None, last: int = 0
    ) -> "Claims":
        """The last accuracy is also past what the digits of the functional could resolve."""
        usual = 56 + 4 * instance.order  # decides most claims
        first = min(first or usual, MAX_BITS)
        last = max(last, 2 * first, 2 * usual, *(a.height_bits() + GUARD_BITS for a in alpha))
        functional = Candidate(instance.d, instance.order, instance.components, tuple(alpha))
        return Claims(functional, first, min(last, MAX_BITS))

    def accuracies(self) -> Iterator[int]:
        bits, last = self.first_bits, self.last_bits
        while bits < last:
            yield bits
            bits += bits // 2 + 1
        yield last

    def _matrix(self, point: Condition) -> list[list[arb]]:
        bits = min(self.last_bits + 2 * GUARD_BITS, MAX_BITS)
        with precision(bits + GUARD_BITS):
            return at_point(self.functional, point.exchanges, bits).tolist()

    def value(self, point: Condition) -> arb:
        """α on an operator with one OPE coefficient."""
        return self._matrix(point)[0][0]

    def point(self, point: Condition) -> Check:
        """The claim that α is positive semidefinite on a group of isolated operators."""
        with precision(self.last_bits + GUARD_BITS):
            minors = leading_minors([[arb_poly([x]) for x in row] for row in self._matrix(point)])
        for rows, value in minors:
            if value[0] < 0:
                return showing(replace(claim(point, "violated"), rows=rows), value[0])
        return claim(point, "proved" if all(m.value[0] > 0 for m in minors) else "undecided")

    def line(self, line: Condition) -> Check:
        """The same claim on a half-line or an interval."""
        for attempt, bits in enumerate(self.accuracies()):
            with precision(bits + GUARD_BITS):
                action = on_continuum(self.functional, line.first, bits, attempt > 0)
                check = _decide(claim(line, "proved"), action)
            if check.status != "undecided":
                break
        return check


def signed(point: Condition, value: arb, sign: int) -> Check:
    """The claim that α, which has this value on the identity or the target, has this sign."""
    holds, fails = (value > 0, value <= 0) if sign > 0 else (value < 0, value >= 0)
    status: Status = "proved" if holds else "violated" if fails else "undecided"
    check = claim(point, status)
    return showing(
        replace(check, role="identity" if point.id.kind == "identity" else "objective"), value
    )


def _decide(check: Check, action: Action) -> Check:
    threshold = action.threshold
    check = replace(check, pole=action.denominator[0] == 0)
    reach = None if check.high is None else check.high - threshold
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
