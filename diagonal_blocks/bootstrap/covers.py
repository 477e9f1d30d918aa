"""From a problem with unique external operators and a proposed cover to a certificate."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial

from flint import fmpq

from diagonal_blocks.bootstrap.certifying import prove, rounded_bound
from diagonal_blocks.bootstrap.checker.checks import claim
from diagonal_blocks.bootstrap.checker.claims import Claims
from diagonal_blocks.bootstrap.checker.cover import check_member, form, uncovered, unique_condition
from diagonal_blocks.bootstrap.model.assumptions import SpinSet
from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.bootstrap.model.reduction import instance_of
from diagonal_blocks.bootstrap.reports.report import Certificate, CheckedCover
from diagonal_blocks.errors import InputError
from diagonal_blocks.formats.functional import Cover
from diagonal_blocks.runs.engine import Engine


def prove_either(
    problem: Problem,
    proof: Sequence[fmpq] | Cover,
    engine: Engine | None,
    spins: str | Iterable[object] = (),
) -> Certificate:
    if isinstance(proof, Cover):
        return prove_cover(problem, proof, engine, spins)
    return prove(problem, proof, engine, None, spins)


def prove_cover(
    problem: Problem,
    cover: Cover,
    engine: Engine | None,
    spins: str | Iterable[object] = (),
    earlier: Sequence[SpinSet] = (),
) -> Certificate:
    """As `prove` does for one functional."""
    rest = cover.level, engine, spins if isinstance(spins, str) else list(spins), earlier
    return from_members(problem, cover, lambda alpha: prove_member(problem, alpha, *rest))


def prove_member(
    problem: Problem,
    alpha: Sequence[fmpq],
    level: fmpq | None,
    engine: Engine | None,
    spins: str | Iterable[object] = (),
    earlier: Sequence[SpinSet] = (),
) -> Certificate:
    """The claims on one functional of a cover. They prove nothing on their own."""
    return prove(problem, alpha, engine, None, spins, earlier, partial(check_member, level=level))


def from_members(
    problem: Problem, cover: Cover, member: Callable[[tuple[fmpq, ...]], Certificate]
) -> Certificate:
    """`member` is `prove_member`, or remembers what that has returned."""
    _require_fit(problem, cover)
    instance, level = instance_of(problem), cover.level
    members, unique = list(map(member, cover.functionals)), unique_condition(instance)
    forms = [form(instance, Claims.of(instance, alpha), level) for alpha in cover.functionals]
    hole = uncovered(unique.size, forms, cover.cells)
    covered = replace(claim(unique, "proved" if hole is None else "undecided"), role="cover")
    checks = (*(each for found in members for each in found.checks), covered)
    bounds = [each.bound for each in members if each.bound is not None]
    bounds += [] if level is None else [rounded_bound(problem, level)]
    weakest = (max if problem.quantity.relation == "<=" else min)(bounds, default=None)
    bound = weakest if all(each.status == "proved" for each in checks) else None
    parts = CheckedCover(cover, tuple(members), None if hole is None else hole.tolist())
    return replace(members[0], checks=checks, bound=bound, alpha=(), _cover=parts)


def _require_fit(problem: Problem, cover: Cover) -> None:
    instance = instance_of(problem)
    if instance.unique is None:
        raise InputError("several functionals serve only a problem with unique_externals")
    if {len(alpha) for alpha in cover.functionals} != {len(instance.components)}:
        raise InputError(f"a cover needs functionals of {len(instance.components)} numbers each")
    if cover.level is not None and not (instance.coefficient and cover.level > 0):
        raise InputError("a cover's level is a positive bound on a coefficient among the externals")
    size = unique_condition(instance).size
    if not all(x[0] < x[1] < size for x in cover.cells if isinstance(x, tuple)):
        raise InputError(
            f"a cover's cell is cut between two of its {size} corners, in rising order"
        )
