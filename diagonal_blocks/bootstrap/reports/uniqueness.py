"""Unique external operators in words: the assumption, a solution's direction, and a cover."""

from collections.abc import Sequence
from decimal import Decimal

from flint import fmpq, fmpq_mat

from diagonal_blocks.bootstrap.checker.allowed import is_unique
from diagonal_blocks.bootstrap.model.operator import Operator
from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.bootstrap.model.reduction import instance_of
from diagonal_blocks.bootstrap.model.validation import crowded_externals
from diagonal_blocks.display.notebook import decimal_text
from diagonal_blocks.formats.allowed_json import Contribution

ASSUMPTION = "each external operator is the only primary of its sector, spin and dimension"


def coefficient_names(problem: Problem, operator: Operator) -> list[str]:
    """Of an exchanged external operator, as in lambda_sigma_sigma_epsilon."""
    origin = problem.system.origin
    if origin is None:
        return []
    pairs = zip(origin.exchanged, problem._externals, strict=True)
    stated = next(
        x for x, at in pairs if (at.sector, at.delta) == (operator.sector, operator.delta)
    )
    name = str(stated.delta).removeprefix("delta_")
    return [f"{each}_{name}" for each in origin.contents[operator.sector].at(0)]


def objective_name(problem: Problem) -> str:
    """The coefficient whose square is bounded, if it is one among unique operators."""
    picked = [any(row) for row in problem.system.ope_matrix(problem.unit)].index(True)
    return coefficient_names(problem, problem.unit)[picked]


def coefficients(problem: Problem, operators: Sequence[Contribution]) -> dict[str, Decimal]:
    """Those of the unique operators in a solution, rounded. Empty if there is nothing to tell."""
    found: dict[str, Decimal] = {}
    for listed in (each for each in operators if is_unique(instance_of(problem), each)):
        size, mu = Decimal(listed.weight).sqrt(), fmpq_mat([[x] for x in listed.direction])
        for each in problem._unique:
            values = (fmpq_mat(list(map(list, problem.system.ope_matrix(each)))) * mu).entries()
            for name, x in zip(coefficient_names(problem, each), values, strict=True):
                # An operator is listed several times if a factor in its λ is not rational.
                part, before = size * int(x.p) / int(x.q), found.get(name, Decimal(0))
                found[name] = (before**2 + part**2).sqrt().copy_sign(before or part)
    return {name: Decimal(f"{value:.9g}") for name, value in found.items()}


def solution_text(problem: Problem, operators: Sequence[Contribution]) -> str:
    """What a solution says about the unique operators."""
    text = "each external operator occurs once"
    if instance_of(problem).unique is not None:
        listed = ", ".join(f"{name} = {x}" for name, x in coefficients(problem, operators).items())
        text += f", with about {listed}" if listed else ", and those coefficients vanish"
    if crowded_externals(problem):
        text += "; where no gap separates it from others, they may lie arbitrarily near it"
    return text


def cover_text(count: int, size: int) -> str:
    return (
        f"each direction of the {size} free OPE coefficients among the external operators is ruled "
        f"out by one of {count} functionals"
    )


def hole_text(corners: Sequence[Sequence[fmpq]]) -> str:
    middle = [sum(column, fmpq(0)) / len(corners) for column in zip(*corners, strict=True)]
    return f"not shown near mu = ({', '.join(decimal_text(x, 6) for x in middle)})"
