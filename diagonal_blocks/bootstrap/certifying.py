"""From a problem and a proposed proof to a certificate."""

from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from functools import partial

from flint import fmpq

from diagonal_blocks.arithmetic.numbers import rational
from diagonal_blocks.arithmetic.rounding import rounded
from diagonal_blocks.bootstrap.checker.allowed import check_solution, is_unique
from diagonal_blocks.bootstrap.checker.checks import Check
from diagonal_blocks.bootstrap.checker.claims import Claims
from diagonal_blocks.bootstrap.checker.cover import product_of
from diagonal_blocks.bootstrap.checker.exclusion import Map, check_functional
from diagonal_blocks.bootstrap.model.assumptions import SpinSet, read_spins, spin_set
from diagonal_blocks.bootstrap.model.instance import Instance
from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.bootstrap.model.reduction import instance_of
from diagonal_blocks.bootstrap.reports.allowed_report import AllowedCertificate, refusal_text
from diagonal_blocks.bootstrap.reports.report import Certificate
from diagonal_blocks.errors import PoleError
from diagonal_blocks.formats.allowed_json import Contribution
from diagonal_blocks.runs.engine import Engine

_BOUND_DIGITS = 40
_ATTAINED_DIGITS = 30


def prove(
    problem: Problem,
    alpha: Sequence[fmpq],
    engine: Engine | None,
    bits: int | None = None,
    spins: str | Iterable[object] = (),
    earlier: Sequence[SpinSet] = (),
    check: Callable[..., tuple[list[Check], fmpq | None]] = check_functional,
) -> Certificate:
    """`certify` for a functional in hand. `bits` only says which accuracy to try first.

    The `spins` and the `earlier` ones are checked besides the problem's own.
    """
    further = [each for each in (*earlier, _spin_set(spins)) if each != _spin_set(())]
    instance = instance_of(problem, further)
    claims = Claims.of(instance, alpha, bits, problem.prec)
    run: Map = map if engine is None else partial(engine.map, label="certifying")
    checks, square = check(instance, claims, run)
    asked = [*further, _spin_set(problem.spins)]
    covered = {spin for each in asked for spin in each.listed if problem.d > 1 or spin < 2}
    covered.update(each.first.spin for each in instance.of_shape("half-line"))
    start = min((each.start for each in asked if each.start is not None), default=None)
    bound = None if square is None else rounded_bound(problem, square)
    return Certificate(problem, tuple(sorted(covered)), tuple(checks), bound, tuple(alpha), start)


def _spin_set(spins: str | Iterable[object]) -> SpinSet:
    if isinstance(spins, str):
        return spin_set(spins)
    return SpinSet(frozenset(read_spins(spins)), None)


def rounded_bound(problem: Problem, square: fmpq) -> Decimal:
    """The problem's quantity at this bound on μ², rounded outwards."""
    if square == 0 and isinstance(problem.objective, str):
        square = fmpq(1, 10**_BOUND_DIGITS)  # μ² ≤ 0 puts a central charge above any number
    return rounded(problem.quantity.of(square), _BOUND_DIGITS, problem.quantity.relation == "<=")


def prove_allowed(
    problem: Problem, operators: Sequence[Contribution], engine: Engine | None = None
) -> AllowedCertificate:
    """Solve for the λ² that are marked as solved, with true blocks, and check their signs."""
    failure, attained = _failure(problem, operators, engine, False), None
    if failure is None and problem.target is not None:
        value = problem.quantity.of(attained_square(instance_of(problem), operators))
        attained = rounded(value, _ATTAINED_DIGITS, problem.quantity.relation == ">=")
    return AllowedCertificate(problem, tuple(operators), failure, attained)


def attained_square(instance: Instance, operators: Sequence[Contribution]) -> fmpq:
    """The objective's λ² in a solution. `check_solution` sees to it that this is not solved for."""
    if not instance.coefficient:
        (weight,) = (each.weight for each in operators if each.kind == "objective")
        return rational(weight, "the objective's weight")
    for each in filter(partial(is_unique, instance), operators):
        return rational(each.weight, "a weight") * product_of(
            instance, each.direction, each.direction
        )
    return fmpq(0)


def prove_unbounded(
    problem: Problem, operators: Sequence[Contribution], engine: Engine | None = None
) -> AllowedCertificate:
    """The same without the identity, which shows that no functional bounds λ² from above."""
    failure: str | None = "a solution without the identity concerns upper bounds on lambda^2 only"
    if problem.target is not None and problem.direction == "upper":
        failure = _failure(problem, operators, engine, True)
    return AllowedCertificate(problem, tuple(operators), failure, None, failure is None)


def _failure(
    problem: Problem, operators: Sequence[Contribution], engine: Engine | None, homogeneous: bool
) -> str | None:
    run = partial((engine or Engine()).map, label="operators")
    try:
        refusal = check_solution(instance_of(problem), operators, run, homogeneous)
    except PoleError as error:
        return str(error)
    return None if refusal is None else refusal_text(refusal, operators)
