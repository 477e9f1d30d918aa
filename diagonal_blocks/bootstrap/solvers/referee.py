"""What stands between a solver and the checkers. Only what passes here is ever called proved."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

from flint import fmpq

from diagonal_blocks.bootstrap.certifying import prove, prove_allowed, prove_unbounded
from diagonal_blocks.bootstrap.checker.allowed import check_solution, condition_of
from diagonal_blocks.bootstrap.covers import from_members, prove_member
from diagonal_blocks.bootstrap.model.instance import ConditionId, Instance
from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.bootstrap.reports.allowed_report import AllowedCertificate, refusal_text
from diagonal_blocks.bootstrap.reports.report import Certificate
from diagonal_blocks.bootstrap.solvers.state_file import StateFile
from diagonal_blocks.formats.allowed_json import Contribution
from diagonal_blocks.formats.functional import Cover
from diagonal_blocks.runs.engine import Engine


class Objection(NamedTuple):
    """Why a proposal is not proved, and each condition and Δ at which a functional fails."""

    reason: str
    places: tuple[tuple[ConditionId, fmpq], ...] = ()


@dataclass
class Referee:
    """Keeps the last proposal of each kind that was proved.

    A solver works on `instance`, which may lack some conditions of `problem`. Proofs are always
    for the whole problem.
    """

    problem: Problem
    instance: Instance
    engine: Engine
    excluding: Certificate | None = None
    allowing: AllowedCertificate | None = None
    boundless: Sequence[Contribution] | None = None  # they show that no functional gives a bound
    state_file: StateFile = field(default_factory=StateFile)
    _members: dict[tuple[tuple[fmpq, ...], bool], Certificate] = field(default_factory=dict)

    def quiet(self) -> None:
        """Leave the line of progress to the solver."""
        self.engine = replace(self.engine, progress=False)

    def certificate(self, alpha: Sequence[fmpq], bits: int | None = None) -> Certificate:
        """The checker's findings on a functional. `bits` is the accuracy to try first."""
        found = prove(self.problem, alpha, self.engine, bits)
        if found.proved:
            self.excluding = found
        return found

    def functional(self, alpha: Sequence[fmpq], bits: int | None = None) -> Objection | None:
        """None if it holds on every condition of the instance."""
        return self._objection(self.certificate(alpha, bits))

    def member(self, alpha: Sequence[fmpq], level: fmpq | None) -> Objection | None:
        """The same for a functional of a cover, which need not hold on the unique operators."""
        return self._objection(self._member(level, tuple(alpha)))

    def _member(self, level: fmpq | None, alpha: tuple[fmpq, ...]) -> Certificate:
        if (key := (alpha, level is None)) not in self._members:
            self._members[key] = prove_member(self.problem, alpha, level, self.engine)
        return self._members[key]

    def cover(self, cover: Cover) -> bool:
        """Whether it is proved. No `member` is checked a second time."""
        found = from_members(self.problem, cover, partial(self._member, cover.level))
        if found.proved:
            self.excluding = found
        return found.proved

    def _objection(self, found: Certificate) -> Objection | None:
        failures = [(each._condition or self.instance.identity.id, each) for each in found.failures]
        failures = [(key, each) for key, each in failures if self.instance.condition(key)]
        if not failures:
            return None
        first = failures[0][1]
        return Objection(
            f"a claim on spin {first.spin} of sector {first.sector} is {first.status}",
            tuple((key, each.at) for key, each in failures if each.at is not None),
        )

    def solution(self, operators: Sequence[Contribution]) -> Objection | None:
        """None if these operators are of the instance, and solve the equations."""
        for each in operators:
            if condition_of(self.instance, each) is None:
                return Objection(f"spin {each.spin} of sector {each.sector} is not admitted")
        found = prove_allowed(self.problem, operators, self.engine)
        if not found.proved:
            return Objection(str(found.failure))
        self.allowing = found
        return None

    def no_bound(self, operators: Sequence[Contribution]) -> Objection | None:
        """None if they are a solution without the identity or, for a lower bound, the target."""
        if self.instance.sign > 0:
            failure = prove_unbounded(self.problem, operators, self.engine).failure
        else:
            run = partial(self.engine.map, label="operators")
            refusal = check_solution(replace(self.instance, target=None), operators, run)
            failure = refusal and refusal_text(refusal, operators)
        if failure is not None:
            return Objection(failure)
        self.boundless = operators
        return None
