"""From what the cone shows to proposals that the referee accepts."""

from collections.abc import Callable

from flint import arb, fmpq

from diagonal_blocks.arithmetic.balls import exact_value
from diagonal_blocks.bootstrap.model.instance import ConditionId
from diagonal_blocks.bootstrap.solvers.builtin.cone import (
    Combination,
    Cone,
    Functional,
    Question,
    Unresolved,
)
from diagonal_blocks.bootstrap.solvers.builtin.witness import contributions, target_weight
from diagonal_blocks.bootstrap.solvers.referee import Referee

MAX_ATTEMPTS = 40
_SHARPENINGS = 2
_FAR = 10**30  # a Δ to which only a component that should be exactly zero leads the search


class Prover:
    """Hands the cone's answers to the referee, and its objections back to the cone."""

    def __init__(self, cone: Cone, referee: Referee) -> None:
        self.cone, self.referee = cone, referee
        self._attempts = self._doubts = 0
        self.objection = ""

    @property
    def gave_up(self) -> Unresolved | None:
        if self._doubts > _SHARPENINGS or self._attempts >= MAX_ATTEMPTS:
            return Unresolved(f"no proof was found in {self._attempts} attempts: {self.objection}")
        return None

    def accepted(self, answer: Functional | Combination) -> bool:
        """After an objection the cone knows more, or `gave_up` is set."""
        self.cone.show("proving")
        self._attempts += 1
        if isinstance(answer, Functional):
            return self._functional(answer)
        with self.cone.samples.precision():
            listed = contributions(self.cone.model.problem, answer)
        if objection := self.referee.solution(listed):
            self._doubt(objection.reason)
        return objection is None

    def _functional(self, found: Functional) -> bool:
        objection = self.referee.functional(_normalized(self.cone, found), self.cone.model.bits)
        if objection is None:
            return True
        self.objection = objection.reason
        places = [(ConditionId(*key), at) for key, at in objection.places]
        if any(delta > _FAR for _, delta in places):
            self.objection = "functionals keep failing near infinity"
            self._doubts = _SHARPENINGS + 1
        elif not self.cone.learn(found.alpha, places):
            self._doubt(self.objection)
        return False

    def _doubt(self, objection: str) -> None:
        """The checker and the samples disagree, so the samples may not be accurate enough."""
        self.objection, self._doubts = objection, self._doubts + 1
        if self._doubts <= _SHARPENINGS:
            self.cone.sharpen()


def _normalized(cone: Cone, found: Functional) -> tuple[fmpq, ...]:
    """Decimals, scaled to about ±1 on the problem's unit."""
    model = cone.model
    with cone.samples.precision():
        unit = model.target or model.channels.get(ConditionId("normalization"), model.identity)
        size = abs(unit.action(found.alpha)[0][0])  # type: ignore[attr-defined]
        parts = [
            (x / (size if size > 0 else 1)).mid().mid_rad_10exp(cone.samples.bits * 3 // 10)
            for x in found.alpha
        ]
    return tuple(mantissa * fmpq(10) ** int(exponent) for mantissa, _, exponent in parts)


def feasibility(cone: Cone, referee: Referee) -> Unresolved | None:
    """None once the referee has accepted a functional or a solution."""
    prover = Prover(cone, referee)
    while prover.gave_up is None:
        if isinstance(answer := cone.decide(Question()), Unresolved):
            return answer
        if prover.accepted(answer):
            return None
    return prover.gave_up


def optimum(
    cone: Cone, referee: Referee, accuracy: fmpq, show: Callable[[str], None]
) -> Unresolved | None:
    """Both sides of the best bound on the target's λ², within a relative `accuracy`."""
    prover = Prover(cone, referee)
    while not isinstance(answer := cone.decide(Question()), Combination):
        if isinstance(answer, Unresolved):
            return answer
        if prover.accepted(answer):
            return None
        if prover.gave_up:
            return prover.gave_up
    bracket = _Bracket(cone, answer, show)
    while prover.gave_up is None:
        if unresolved := bracket.narrow(accuracy / 2):
            return unresolved
        if bracket.outer is None or not prover.accepted(bracket.outer):
            bracket.reopen()
        elif prover.accepted(bracket.inner):
            return None
        else:
            bracket.retreat()
    return prover.gave_up


class _Bracket:
    """A λ² that a solution attains and one that a functional rules out.

    Fixing λ² turns the target into a part of the identity, and the optimum into a bisection.
    """

    def __init__(self, cone: Cone, first: Combination, show: Callable[[str], None]) -> None:
        self.cone, self.show = cone, show
        self.sign = 1 if cone.model.problem.direction == "upper" else -1
        self.outer: Functional | None = None
        self._take(first)
        self.bound, self._step, self._reach = self.attained, self.attained, self.attained * 10**4

    def _take(self, found: Combination) -> None:
        with self.cone.samples.precision():
            self.inner, self.attained = found, exact_value(target_weight(found))

    def reopen(self) -> None:
        """Forget the functional, which the checker has refuted."""
        self.outer, self._step = None, abs(self.bound - self.attained)

    def retreat(self) -> None:
        """Look for the solution again, in better samples."""
        step = abs(self.bound - self.attained)
        while step < self.attained:
            answer = self.cone.decide(Question(self.attained - self.sign * step, self.sign))
            if isinstance(answer, Combination):
                return self._take(answer)
            step *= 16

    def narrow(self, accuracy: fmpq) -> Unresolved | None:
        while self.outer is None:
            if unresolved := self._step_outwards():
                return unresolved
        # A bound past the attained value has a dip, which the checker will name.
        while (width := self.sign * (self.bound - self.attained)) > accuracy * min(
            self.bound, self.attained
        ):
            self.show(f"relative width {float(width / self.attained):.0e}")
            middle = (self.bound + self.attained) / 2
            # The optimum may be the middle itself, so the second try is beside it.
            if self._ask(middle) and (unresolved := self._ask(middle + width / 7)):
                reached = float(2 * width / min(self.bound, self.attained))
                return Unresolved(
                    f"the accuracy stops near {reached:.0e}, so ask for less: {unresolved.reason}"
                )
            if self.attained * 2**200 < self._reach:
                return Unresolved("the best bound on this lambda^2 is zero, or too near zero")
        return None

    def _step_outwards(self) -> Unresolved | None:
        shift, self._step = self.attained + self.sign * self._step, 4 * self._step
        if shift <= 0:
            if not isinstance(answer := self.cone.decide(Question(fmpq(0), -1)), Functional):
                return _unbounded(answer, "no lower bound above 0 on this lambda^2")
        elif shift > self._reach:
            if not isinstance(answer := self.cone.decide(Question(fmpq(1), 1, 0)), Functional):
                return _unbounded(answer, "no bound on this lambda^2")
        else:
            return self._ask(shift)
        self._bounded_by(answer)
        return None

    def _ask(self, shift: fmpq) -> Unresolved | None:
        with self.cone.samples.precision():
            shift = exact_value(arb(shift).mid())
        answer = self.cone.decide(Question(shift, self.sign))
        if isinstance(answer, Unresolved):
            return answer
        if isinstance(answer, Functional):
            self._bounded_by(answer)
            return None
        self._take(answer)
        if self.outer is not None and self.sign * (self.bound - self.attained) <= 0:
            self.reopen()  # the new solution lies in a dip that the search had missed
        return None

    def _bounded_by(self, found: Functional) -> None:
        model = self.cone.model
        with self.cone.samples.precision():
            on_identity, on_target = (
                each.action(found.alpha)[0][0] for each in (model.identity, model.target) if each
            )
            self.outer, self.bound = found, exact_value((-on_identity / on_target).mid())


def _unbounded(answer: Combination | Unresolved, what: str) -> Unresolved:
    if isinstance(answer, Unresolved) and not answer.boundary:
        return answer
    return Unresolved(f"there is {what} at this order")
