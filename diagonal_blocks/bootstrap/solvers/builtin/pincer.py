"""A λ² that a solution attains and one that a functional rules out, brought together."""

from collections.abc import Callable

from flint import fmpq

from diagonal_blocks.bootstrap.solvers.builtin.exploring import Explorer
from diagonal_blocks.bootstrap.solvers.builtin.questions import (
    Answer,
    Functional,
    Question,
    Unresolved,
    Witness,
)

_ESTIMATES = 6  # after these, only bisection is left
_STRIDE = 8
_REACH = 10**4
_HALVINGS = 300


class Pincer:
    """Starts from the solution `inner`. Nothing here is proved.

    `sign` is 1 for the largest λ² and −1 for the least. `tolerance` gives the width that is wanted
    around a value. With `signed`, λ² may be negative.
    """

    def __init__(
        self,
        explorer: Explorer,
        inner: Witness,
        sign: int,
        tolerance: Callable[[fmpq], fmpq],
        signed: bool = False,
    ) -> None:
        self.explorer, self.inner, self.sign = explorer, inner, sign
        self.tolerance, self.signed = tolerance, signed
        self.outer: Functional | None = None
        self._step = fmpq(1) if signed else self.attained * _STRIDE
        self._reach, self._estimates = self._step * _REACH, 0

    @property
    def attained(self) -> fmpq:
        return self.inner.attained or fmpq(0)

    @property
    def bound(self) -> fmpq:
        return (self.outer and self.outer.bound) or fmpq(0)

    @property
    def width(self) -> fmpq:
        return self.sign * (self.bound - self.attained)

    def reopen(self) -> None:
        """Forget the functional, which the checker or a solution has refuted."""
        self.outer, self._step = None, max(abs(self.width), self.tolerance(self.attained) / 2)

    def retreat(self) -> None:
        """Look for the solution again, in better samples."""
        step = self.tolerance(self.attained) / 4
        while step < abs(self.attained):
            answer = self.explorer.decide(Question(self.attained - self.sign * step, self.sign))
            if isinstance(answer, Witness):
                self.inner = answer
                return
            step *= 16

    def narrow(self) -> Witness | Unresolved | None:
        """None once it is narrow. A spectrum shows that there is no bound: it lacks the identity
        if the sign is 1, and else the target."""
        for _ in range(_HALVINGS):
            if self.outer is None:
                if (obstacle := self._step_outwards()) is not None:
                    return obstacle
            elif self.width <= self.tolerance(min(self.bound, self.attained)):
                return None
            elif unresolved := self._close_in(self.outer):
                return unresolved
        return self._stopped(Unresolved(f"the search reached its limit of {_HALVINGS} questions"))

    def _step_outwards(self) -> Witness | Unresolved | None:
        shift, self._step = self.attained + self.sign * self._step, _STRIDE * self._step
        if shift <= 0 and not self.signed:
            question = Question(sign=0)
        elif abs(shift) > self._reach:
            question = Question(sign=self.sign, identity=False)
        else:
            return self._ask(shift)
        answer = self.explorer.decide(question)
        return self._take(answer) if isinstance(answer, Functional) else answer

    def _close_in(self, outer: Functional) -> Unresolved | None:
        width = self.width
        if self._estimates < _ESTIMATES:
            self._estimates += 1
            question = Question(self.bound, self.sign)
            estimate = self.explorer.approach(
                outer.face, question, lambda x: self.tolerance(x) / 10
            )
            for shift in self._beside(estimate) if estimate is not None else ():
                if self.outer and 0 < self.sign * (shift - self.attained) < self.width:
                    self._ask(shift)
        if self.outer is None or self.width < width / 2:
            return None
        middle = (self.bound + self.attained) / 2
        # The optimum may be the middle itself, so the second try is beside it.
        unresolved = self._ask(middle) and self._ask(middle + self.width / 7)
        return unresolved and self._stopped(unresolved)

    def _beside(self, estimate: fmpq) -> list[fmpq]:
        step = self.sign * self.tolerance(estimate) * fmpq(2, 5)
        return [estimate + step, estimate - step]

    def _stopped(self, cause: Unresolved) -> Unresolved:
        if self.outer is None:
            return cause
        return Unresolved(
            f"the search puts the optimum of lambda^2 near {float(self.bound):.6g}, within "
            f"{float(self.width):.0e}, and got no nearer: {cause.reason}. Ask for less accuracy"
        )

    def _ask(self, shift: fmpq) -> Unresolved | None:
        unit = fmpq(2) ** (abs(shift.p).bit_length() - shift.q.bit_length() - 128)
        return self._take(self.explorer.decide(Question((shift / unit).floor() * unit, self.sign)))

    def _take(self, answer: Answer) -> Unresolved | None:
        if isinstance(answer, Unresolved):
            return answer
        if isinstance(answer, Functional):
            self.outer = answer
        else:
            self.inner = answer
        if self.outer is not None and self.width <= 0:
            self.reopen()  # the solution lies in a dip that the search had missed
        return None
