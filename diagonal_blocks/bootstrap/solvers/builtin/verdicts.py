"""From what the cone shows to verdicts that the checkers have proved."""

from collections.abc import Callable
from typing import NamedTuple

from flint import arb, fmpq

from diagonal_blocks.arithmetic.balls import exact_value
from diagonal_blocks.bootstrap.certifying import prove
from diagonal_blocks.bootstrap.checker.allowed import AllowedCertificate, prove_allowed
from diagonal_blocks.bootstrap.reports.report import Certificate
from diagonal_blocks.bootstrap.solvers.builtin.cone import (
    Answer,
    Combination,
    Cone,
    Functional,
    Question,
    Unresolved,
)
from diagonal_blocks.bootstrap.solvers.builtin.witness import contributions, target_weight
from diagonal_blocks.formats.allowed_json import Source
from diagonal_blocks.runs.engine import Engine

MAX_ATTEMPTS = 40
_SHARPENINGS = 2
_FAR = 10**30  # a Δ to which only a component that should be exactly zero leads the search


class Proofs(NamedTuple):
    """A proved functional, a proved solution, both for an optimum, or why there is neither."""

    alpha: tuple[fmpq, ...] | None = None
    excluding: Certificate | None = None
    allowing: AllowedCertificate | None = None
    unresolved: Unresolved | None = None


class Prover:
    """Hands the cone's answers to the checkers, and their objections back to the cone."""

    def __init__(self, cone: Cone, engine: Engine) -> None:
        self.cone, self.engine = cone, engine
        self._attempts = self._doubts = 0
        self.objection = ""

    @property
    def gave_up(self) -> Unresolved | None:
        if self._doubts > _SHARPENINGS or self._attempts >= MAX_ATTEMPTS:
            return Unresolved(f"no proof was found in {self._attempts} attempts: {self.objection}")
        return None

    def check(self, answer: Answer) -> Proofs | None:
        """None if the checker objects. The cone then knows more, or `gave_up` is set."""
        if isinstance(answer, Unresolved):
            return Proofs(unresolved=answer)
        self.cone.show("proving")
        self._attempts += 1
        if isinstance(answer, Functional):
            return self._functional(answer)
        problem = self.cone.model.problem
        with self.cone.samples.precision():
            listed = contributions(problem, answer)
        certificate = prove_allowed(problem, listed, self.engine)
        if certificate.proved:
            return Proofs(allowing=certificate)
        self._doubt(str(certificate.failure))
        return None

    def _functional(self, found: Functional) -> Proofs | None:
        model = self.cone.model
        alpha = _normalized(self.cone, found)
        certificate = prove(model.problem, alpha, self.engine, bits=model.bits)
        if certificate.proved:
            return Proofs(alpha, certificate)
        first = certificate.failures[0]
        self.objection = f"a claim on spin {first.spin} of sector {first.sector} is {first.status}"
        places = [
            (_source(self.cone, check.role, check.sector, check.spin, check.at), check.at)
            for check in certificate.failures
            if check.at is not None
        ]
        if any(delta > _FAR for _, delta in places):
            self.objection, self._doubts = (
                "functionals keep failing near infinity",
                _SHARPENINGS + 1,
            )
        elif not self.cone.learn(found.alpha, places):
            self._doubt(self.objection)
        return None

    def _doubt(self, objection: str) -> None:
        """The checker and the samples disagree, so the samples may not be accurate enough."""
        self.objection, self._doubts = objection, self._doubts + 1
        if self._doubts <= _SHARPENINGS:
            self.cone.sharpen()


def _source(cone: Cone, role: str, sector: str, spin: int, at: fmpq) -> Source:
    for number, each in enumerate(cone.model.problem.intervals if role == "interval" else ()):
        if (each.sector, each.spin) == (sector, spin) and each.low <= at <= each.high:
            return Source("interval", number=number)
    return Source("continuum", sector, spin)


def _normalized(cone: Cone, found: Functional) -> tuple[fmpq, ...]:
    """Decimals, scaled to about ±1 on the problem's unit."""
    model = cone.model
    with cone.samples.precision():
        unit = model.target or model.channels.get(Source("normalization"), model.identity)
        size = abs(unit.action(found.alpha)[0][0])  # type: ignore[attr-defined]
        parts = [
            (x / (size if size > 0 else 1)).mid().mid_rad_10exp(cone.samples.bits * 3 // 10)
            for x in found.alpha
        ]
    return tuple(mantissa * fmpq(10) ** int(exponent) for mantissa, _, exponent in parts)


def feasibility(cone: Cone, engine: Engine) -> Proofs:
    """Excluded or allowed."""
    prover = Prover(cone, engine)
    while prover.gave_up is None:
        if proofs := prover.check(cone.decide(Question())):
            return proofs
    return Proofs(unresolved=prover.gave_up)


def optimum(cone: Cone, engine: Engine, accuracy: fmpq, show: Callable[[str], None]) -> Proofs:
    """Both sides of the best bound on the target's λ², within a relative `accuracy`."""
    prover = Prover(cone, engine)
    while not isinstance(answer := cone.decide(Question()), Combination):
        if proofs := prover.check(answer) or (prover.gave_up and Proofs(unresolved=prover.gave_up)):
            return proofs
    bracket = _Bracket(cone, answer, show)
    while prover.gave_up is None:
        if unresolved := bracket.narrow(accuracy / 2):
            return Proofs(unresolved=unresolved)
        if bracket.outer is None or (bounding := prover.check(bracket.outer)) is None:
            bracket.reopen()
        elif (attaining := prover.check(bracket.inner)) is not None:
            return bounding._replace(allowing=attaining.allowing)
        else:
            bracket.retreat()
    return Proofs(unresolved=prover.gave_up)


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
