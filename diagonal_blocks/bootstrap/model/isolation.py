"""Which isolated operators are one and the same, and how the external ones join them."""

from collections.abc import Sequence
from dataclasses import replace

from flint import fmpq, fmpq_mat

from diagonal_blocks.bootstrap.model.operator import Operator
from diagonal_blocks.bootstrap.model.system import System

Group = tuple[Operator, ...]


def same_place(one: Operator, other: Operator) -> bool:
    return (one.sector, one.spin, one.delta) == (other.sector, other.spin, other.delta)


def is_target(group: Group, target: Operator) -> bool:
    """Whether this is the objective once more: in its place, and free to have its ratios."""
    if len(group) > 1 or not same_place(group[0], target):
        return False
    ope = group[0].ope
    if ope is None or target.ope is None or len(ope) != len(target.ope):
        return ope is None or len(ope) == 1
    both = [[*row, *more] for row, more in zip(ope, target.ope, strict=True)]
    return fmpq_mat(both).rank() == fmpq_mat([list(row) for row in ope]).rank()


def with_externals(
    groups: Sequence[Group], system: System, externals: Group, tied: bool
) -> tuple[Group, ...]:
    """Add the externals, as one group if `tied`. One that is also listed is the same operator.

    So an `ope` on a listed external fixes ratios of the coefficients that they all share.
    """
    alone, stated = [group[0] for group in groups if len(group) == 1], list[Operator]()
    for each in externals:
        has_ratios = system.size_at(each.sector, each.spin) > 1
        same = [other for other in alone if same_place(each, other)]
        with_ope = [other for other in same if other.ope and other not in stated and has_ratios]
        stated.append(with_ope[0] if with_ope else replace(each, ope=None))
        alone = [x for x in alone if x not in same or (x.ope and has_ratios and x != stated[-1])]
    rest = [group for group in groups if group[1:] or group[0] in alone]
    if not tied:
        return (*((each,) for each in stated), *rest)
    for place, each in enumerate(stated):
        if each.ope is not None:
            externals = _restricted(system, externals, place, fmpq_mat(list(map(list, each.ope))))
    group = tuple(each for each in externals if each.ope is None or any(map(any, each.ope)))
    return (group, *rest) if group else tuple(rest)


def coefficient_of(system: System, group: Group, target: Operator) -> tuple[tuple[fmpq, ...], ...]:
    """The C for which |Cμ|² is the square of the entry of λ that the target's `ope` picks.

    A group holds an operator several times if a factor in its λ is not rational.
    """
    row = [any(each) for each in system.ope_matrix(target)].index(True)
    return tuple(system.ope_matrix(each)[row] for each in group if same_place(each, target))


def _restricted(system: System, externals: Group, place: int, ratios: fmpq_mat) -> Group:
    """The externals on those μ for which the λ of one of them lies in the span of `ratios`."""
    matrices = [fmpq_mat(list(map(list, system.ope_matrix(each)))) for each in externals]
    basis = ratios
    if externals[place].ope is not None:
        across = _kernel(ratios.transpose())
        basis = _kernel(across.transpose() * matrices[place])
    return tuple(
        Operator(each.sector, each.spin, each.delta, (matrix * basis).tolist())
        for each, matrix in zip(externals, matrices, strict=True)
    )


def _kernel(matrix: fmpq_mat) -> fmpq_mat:
    """Columns that span the null space: a single zero one if there is nothing else."""
    columns, nullity = matrix.numer_denom()[0].nullspace()
    return fmpq_mat([row[: max(nullity, 1)] for row in columns.tolist()])
