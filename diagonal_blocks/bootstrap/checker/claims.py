"""The single claims of a certificate. Each is retried with more accuracy until it is decided."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from flint import arb, arb_mat, arb_poly, ctx, fmpq

from diagonal_blocks.arithmetic.balls import precision
from diagonal_blocks.arithmetic.definite import (
    balanced,
    bounding_minors,
    is_semidefinite,
    negative_minor,
)
from diagonal_blocks.arithmetic.halfline import doubtful_point
from diagonal_blocks.bootstrap.checker.action import at_point, on_half_line, on_identity
from diagonal_blocks.bootstrap.checker.checks import Check, Status, claim, showing
from diagonal_blocks.bootstrap.checker.exact_form import Candidate, exact_form, reduced_form
from diagonal_blocks.bootstrap.model.instance import Condition, Exchange, Instance
from diagonal_blocks.enclosure.moments import GUARD_BITS, MAX_BITS

_ZERO = fmpq(0)
_FIRST_BITS = 40  # the errors of a table's entries go together, so this decides most claims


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
        first = min(first or _FIRST_BITS, MAX_BITS)
        digits = (value.height_bits() + GUARD_BITS for value in alpha)
        last = max(last, 2 * first, 112 + 8 * instance.order, *digits)
        functional = Candidate(instance.d, instance.order, instance.components, tuple(alpha))
        return Claims(functional, first, min(last, MAX_BITS))

    def accuracies(self) -> Iterator[int]:
        bits, last = self.first_bits, self.last_bits
        while bits < last:
            yield bits
            bits += bits // 2 + 1
        yield last

    def _matrix(self, exchanges: Sequence[Exchange], bits: int) -> list[list[arb]]:
        """α on the sum of some operators' crossing vectors."""
        functional, matrices = self.functional, []
        for each in exchanges:
            if each.is_identity:
                matrices.append(arb_mat([[on_identity(functional, each.matrix[0][0])]]))
            else:
                forms = exact_form(functional, each.matrix)
                matrices.append(arb_mat(at_point(functional.d, forms, each, bits)))
        return sum(matrices[1:], matrices[0]).tolist()

    def matrix(self, point: Condition) -> list[list[arb]]:
        """α on a point, to all the digits of a bound."""
        bits = min(self.last_bits + 2 * GUARD_BITS, MAX_BITS)
        with precision(bits + GUARD_BITS):
            return self._matrix(point.exchanges, bits)

    def value(self, point: Condition) -> arb:
        """The same with one OPE coefficient."""
        return self.matrix(point)[0][0]

    def check(self, condition: Condition) -> Check:
        """The claim that α is positive semidefinite at a point, or on an interval or half-line."""
        for bits in self.accuracies():
            with precision(bits + GUARD_BITS):
                check = (self._point if condition.shape == "point" else self._line)(condition, bits)
            if check.status != "undecided":
                break
        return check

    def _point(self, point: Condition, bits: int) -> Check:
        matrix, (first, *others) = self._matrix(point.exchanges, bits), point.exchanges
        holds = is_semidefinite(matrix)
        if not (holds or others or first.is_identity):  # it may be singular
            forms = reduced_form(self.functional, first.matrix)
            holds = is_semidefinite(at_point(self.functional.d, forms, first, bits))
        return claim(point, "proved") if holds else _refuted(claim(point, "undecided"), matrix)

    def _line(self, line: Condition, bits: int) -> Check:
        lowest, forms = line.first, reduced_form(self.functional, line.first.matrix)
        denominator, matrix = on_half_line(self.functional.d, forms, lowest, bits)
        check = replace(claim(line, "proved"), pole=denominator[0] == 0)
        reach = None if line.high is None else line.high - lowest.delta
        if (doubt := doubt_on_line(matrix, reach, lowest.delta)) is None:
            return check
        at = doubt_on_line(matrix, reach, lowest.delta, above=True) or doubt
        check = replace(check, status="undecided", at=at)
        with precision(bits + 2 * GUARD_BITS):
            return _refuted(
                check, self._matrix([lowest._replace(delta=at)], min(bits + GUARD_BITS, MAX_BITS))
            )


def signed(point: Condition, value: arb, sign: int) -> Check:
    """The claim that α, which has this value on the identity or the target, has this sign."""
    holds, fails = (value > 0, value <= 0) if sign > 0 else (value < 0, value >= 0)
    status: Status = "proved" if holds else "violated" if fails else "undecided"
    check = claim(point, status)
    return showing(
        replace(check, role="identity" if point.id.kind == "identity" else "objective"), value
    )


def _zeros_at_threshold(entry: arb_poly) -> int:
    return next((k for k, c in enumerate(entry.coeffs()) if not c == 0), 0)  # noqa: SIM201


def doubt_on_line(
    matrix: list[list[arb_poly]], reach: fmpq | None, low: fmpq = _ZERO, above: bool = False
) -> fmpq | None:
    """None if it is proved semidefinite for 0 ≤ x ≤ `reach`, and else `low` + an x in doubt.

    With `above` the upper end of the enclosure is asked, so that the doubt is a likely violation.
    """
    # Rows may grow differently at infinity, and vanish differently at the threshold.
    matrix = balanced(matrix, arb_poly.degree, lambda p, k: p * arb_poly([1, 1]) ** k)
    matrix = balanced(matrix, _zeros_at_threshold, arb_poly.left_shift)
    for size, exact in enumerate(bounding_minors(matrix, above) if matrix else (), 1):
        with precision(size * ctx.prec):  # each row may cancel by itself
            minor = arb_poly(exact)
            if (x := doubtful_point(minor, reach)) is not None:
                # A short decimal is easier to quote, and to check with `Block`.
                depth, near = minor(arb(x)), (delta - low for delta in _decimals(low + x))
                inside = (y for y in near if y > 0 and (reach is None or y <= reach))
                return low + next((y for y in inside if minor(arb(y)) < depth / 2 < 0), x)
    return None


def _refuted(undecided: Check, matrix: list[list[arb]]) -> Check:
    """The check as violated, if this value of α·V shows that."""
    if (found := negative_minor(matrix)) is None:
        return undecided
    return showing(replace(undecided, status="violated", rows=found[0]), found[1])


def _decimals(number: fmpq) -> Iterator[fmpq]:
    """`number` rounded to more and more places."""
    for places in range(2, number.q.bit_length() // 3 + 3):
        yield fmpq((number * 10**places + fmpq(1, 2)).floor(), 10**places)
