"""The proof that a listed spectrum solves the truncated equations: docs/proofs/allowed.md."""

import os
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from functools import partial
from pathlib import Path

from flint import arb, arb_mat, fmpq

from diagonal_blocks.arithmetic.balls import precision
from diagonal_blocks.arithmetic.numbers import exact_text, rational
from diagonal_blocks.bootstrap.checker.allowed_terms import (
    crossing_columns,
    identity_parts,
    parts,
)
from diagonal_blocks.bootstrap.model.independence import independent_places
from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.bootstrap.records import RECORD, load_problem, problem_record
from diagonal_blocks.display.notebook import summary_html
from diagonal_blocks.errors import InputError, PoleError
from diagonal_blocks.formats.allowed_json import (
    ALLOWED,
    Contribution,
    contribution_record,
    read_allowed,
)
from diagonal_blocks.runs.engine import Engine

FORMAT = {"format": "diagonal-blocks allowed certificate", "version": 1}
MAX_BITS = 6000
_DIGITS = 30
_BATCH = 64  # operators in one task


@dataclass(frozen=True, repr=False)
class AllowedCertificate:
    """The outcome of ``certify(…, allowed=True)``. Printing it gives the report.

    If ``proved``, the listed operators solve the equations up to the problem's order with positive
    λ². With an objective, ``attained`` is the value of its quantity in that solution.
    """

    problem: Problem
    operators: tuple[Contribution, ...]
    failure: str | None
    attained: Decimal | None = field(default=None)

    @property
    def proved(self) -> bool:
        return self.failure is None

    @property
    def statement(self) -> str:
        if self.failure is not None:
            return f"NOT PROVED: {self.failure}."
        order = self.problem.order
        found = (
            f"PROVED: {len(self.operators)} operators that the problem admits solve its crossing "
            f"equations in all {len(self.problem.components)} components that a functional of "
            f"order {order} has, with real OPE coefficients"
        )
        if self.problem._objective_is_external:
            found += " (those of sigma and epsilon are not tied to each other, nor in the bound)"
        if self.attained is None:
            meaning = f". So no functional of order {order} excludes this spectrum."
        else:
            value = f"{self.problem.quantity.name} = {self.attained:f}"
            meaning = f" and {value}. So no functional of order {order} gives a stronger bound."
        return f"{found}{meaning} That does not mean that a conformal field theory has it."

    def as_json(self) -> dict[str, object]:
        """The data that ``diagonal-blocks certify --allowed --json`` prints."""
        return FORMAT | {
            "proved": self.proved,
            "statement": self.statement,
            **({} if self.attained is None else {"attained": f"{self.attained:f}"}),
            "operators": list(map(contribution_record, self.operators)),
            "problem": problem_record(self.problem),
        }

    def __repr__(self) -> str:
        return textwrap.fill(self.statement, 96, break_on_hyphens=False)

    def _repr_html_(self) -> str:
        headline, _, rest = self.statement.partition(": ")
        return summary_html(headline.lower(), [("", rest)], "good" if self.proved else "bad")


def certify_allowed(directory: str | os.PathLike[str], engine: Engine) -> AllowedCertificate:
    """Check the solution that the built-in solver left in a folder."""
    folder = Path(directory).expanduser()
    if not ((folder / ALLOWED).is_file() and (folder / RECORD).is_file()):
        raise InputError(
            f"{folder} holds no {ALLOWED} with its {RECORD}: only the built-in solver writes one, "
            "when its verdict is allowed or optimal"
        )
    return prove_allowed(load_problem(folder / RECORD), read_allowed(folder / ALLOWED), engine)


def prove_allowed(
    problem: Problem, operators: Sequence[Contribution], engine: Engine | None = None
) -> AllowedCertificate:
    """Solve for the λ² that are marked as solved, with true blocks, and check their signs."""
    try:
        attained = _attained(problem, operators)
        failure = _failure(problem, operators, engine or Engine())
    except (InputError, PoleError) as error:
        failure = str(error)
    return AllowedCertificate(problem, tuple(operators), failure, None if failure else attained)


def _attained(problem: Problem, operators: Sequence[Contribution]) -> Decimal | None:
    """The quantity at the target's λ², rounded away from the bound."""
    listed = [each for each in operators if each.kind == "objective"]
    if problem.target is None and not listed:
        return None
    if len(listed) != 1 or listed[0].solved or listed[0].direction != (fmpq(1),):
        raise InputError(
            "a solution lists the objective once, with a fixed weight, if there is one"
        )
    value = problem.quantity.of(rational(listed[0].weight, "the objective's weight"))
    rounding = ROUND_CEILING if problem.quantity.relation == ">=" else ROUND_FLOOR
    return Context(prec=_DIGITS, rounding=rounding).divide(int(value.p), int(value.q))


def _failure(problem: Problem, operators: Sequence[Contribution], engine: Engine) -> str | None:
    if not all(arb(each.weight) > 0 for each in operators):
        return "a listed weight is not positive"
    terms = [identity_parts(problem), *(parts(problem, each) for each in operators)]
    entries = [part.entry for term in terms for part in term]
    places = independent_places(problem.components, entries)
    unknowns = [k for k, each in enumerate(operators) if each.solved]
    if len(unknowns) != len(places):
        return f"{len(unknowns)} weights are to be solved for, from {len(places)} equations"
    bits = 64 * (3 + problem.order // 6)
    while bits <= MAX_BITS:
        batches = [terms[first : first + _BATCH] for first in range(0, len(terms), _BATCH)]
        found = engine.map(partial(crossing_columns, problem, places, bits), batches, "operators")
        identity, *columns = (arb_mat(len(places), 1, each) for batch in found for each in batch)
        with precision(bits):
            rest, matrix = -identity, []
            for each, column in zip(operators, columns, strict=True):
                weighted = column * arb(each.weight)
                if each.solved:
                    matrix.append(weighted.entries())
                else:
                    rest -= weighted
            # Each unknown is the true weight over the listed one.
            ratios = arb_mat(matrix).transpose().solve(rest, nonstop=True).entries()
        if all(ratio > 0 for ratio in ratios):
            return None
        for k, ratio in zip(unknowns, ratios, strict=True):
            if ratio < 0:
                _, _, sector, spin, delta, *_ = operators[k]
                place = f"{sector}, spin {spin}, delta = {exact_text(delta)}"
                return f"the equations give a negative lambda^2 for the operator in {place}"
        bits *= 2
    return f"the equations are singular for these operators, or too nearly so for {MAX_BITS} bits"
