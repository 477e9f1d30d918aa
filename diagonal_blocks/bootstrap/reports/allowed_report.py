"""What a checked solution of the truncated equations says, as values, as JSON data and as text."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from diagonal_blocks import __version__
from diagonal_blocks.arithmetic.numbers import exact_text
from diagonal_blocks.bootstrap.checker.allowed import MAX_BITS, Refusal
from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.bootstrap.records import problem_record
from diagonal_blocks.bootstrap.reports import uniqueness
from diagonal_blocks.bootstrap.reports.theorem import RELEASE, assumptions, filled, listed
from diagonal_blocks.display.notebook import summary_html
from diagonal_blocks.formats.allowed_json import Contribution, contribution_record

FORMAT = {"format": "diagonal-blocks allowed certificate", "version": 1}


@dataclass(frozen=True, repr=False)
class AllowedCertificate:
    """The outcome of ``certify(…, allowed=True)``. Printing it gives the report.

    If ``proved``, the listed operators solve the equations up to the problem's order with positive
    λ². With an objective, ``attained`` is the value of its quantity in that solution. If
    ``unbounded``, they solve them without the identity, which shows only that no functional of
    that order bounds the objective.
    """

    problem: Problem
    operators: tuple[Contribution, ...]
    failure: str | None
    attained: Decimal | None = None
    unbounded: bool = False

    @property
    def proved(self) -> bool:
        return self.failure is None

    @property
    def statement(self) -> str:
        if self.failure is not None:
            return self._result
        return f"{self._result} Assumed: {'; '.join(assumptions(self.problem))}."

    @property
    def _result(self) -> str:
        if self.failure is not None:
            return f"NOT PROVED: {self.failure}."
        order = self.problem.order
        found = (
            f"PROVED: {len(self.operators)} operators that the problem admits solve its crossing "
            f"equations in all {len(self.problem.components)} components that a functional of "
            f"order {order} has, with real OPE coefficients"
        )
        caveat = "That does not mean that a conformal field theory has it."
        if self.unbounded:
            meaning = (
                ", with the objective and without the identity. "
                f"So no functional of order {order} gives a bound."
            )
            caveat = "That does not show that the spectrum is allowed."
        elif self.attained is None:
            meaning = f". So no functional of order {order} excludes this spectrum."
        else:
            value = f"{self.problem.quantity.name} = {self.attained:f}"
            meaning = f" and {value}. So no functional of order {order} gives a stronger bound."
        if self.problem.system.unique_externals:
            caveat += f" In the solution, {uniqueness.solution_text(self.problem, self.operators)}."
        elif self.problem.system.isolate_externals:
            caveat += (
                " The solution may hold several copies of an external operator, with different "
                "ratios of OPE coefficients."
            )
        return f"{found}{meaning} {caveat} Checked by {RELEASE}."

    def as_json(self) -> dict[str, object]:
        """The data that ``diagonal-blocks certify --allowed --json`` prints."""
        return FORMAT | {
            "proved": self.proved,
            "statement": self.statement,
            "release": __version__,
            "assumptions": assumptions(self.problem),
            **({} if self.attained is None else {"attained": f"{self.attained:f}"}),
            **({"unbounded": True} if self.unbounded else {}),
            "operators": list(map(contribution_record, self.operators)),
            "problem": problem_record(self.problem),
        }

    def __repr__(self) -> str:
        assumed = [listed("Assumed", assumptions(self.problem))] if self.proved else []
        return "\n\n".join([filled(self._result), *assumed])

    def _repr_html_(self) -> str:
        headline, _, rest = self._result.partition(": ")
        rows = [("", rest), *(("assumed", line) for line in assumptions(self.problem))]
        return summary_html(headline.lower(), rows, "good" if self.proved else "bad")


def refusal_text(refusal: Refusal, operators: Sequence[Contribution]) -> str:
    cause, number = refusal
    if cause in ("not admitted", "negative"):
        _, kind, sector, spin, delta, *_ = operators[number]
        place = f"operator in {sector}, spin {spin}, delta = {exact_text(delta)}"
        if cause == "negative":
            return f"the equations give a negative lambda^2 for the {place}"
        return f"the problem does not admit the {kind} {place}"
    unknowns = sum(each.solved for each in operators)
    return {
        "objective": "a solution lists the objective once, with a fixed weight, if there is one",
        "copies": "unique external operators are listed once, and with a fixed weight if the "
        "objective is among their coefficients",
        "weight": "a listed weight is not positive",
        "unknowns": f"{unknowns} weights are to be solved for, from {number} equations",
        "singular": "the equations are singular for these operators, or too nearly so for "
        f"{MAX_BITS} bits",
    }[cause]
