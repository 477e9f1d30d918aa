"""The proof that some functionals cover every direction of μ: docs/proofs/unique.md."""

from collections.abc import Sequence
from itertools import product

from flint import arb, arb_mat, fmpq, fmpq_mat

from diagonal_blocks.arithmetic.balls import precision
from diagonal_blocks.bootstrap.checker.checks import Check
from diagonal_blocks.bootstrap.checker.claims import Claims
from diagonal_blocks.bootstrap.checker.exclusion import Map, check_functional
from diagonal_blocks.bootstrap.model.instance import Condition, Instance
from diagonal_blocks.errors import require
from diagonal_blocks.formats.functional import Cells, Mixture

_BITS = 256


def unique_condition(instance: Instance) -> Condition:
    (found,) = (each for each in instance.conditions if each.id == instance.unique)
    return found


def product_of(instance: Instance, left: Sequence[fmpq], right: Sequence[fmpq]) -> fmpq:
    """(C left)·(C right), with C the instance's `coefficient`."""
    images = (
        fmpq_mat([list(left), list(right)])
        * fmpq_mat(list(map(list, instance.coefficient))).transpose()
    )
    return (images * images.transpose())[0, 1]


def check_member(
    instance: Instance, claims: Claims, run: Map, level: fmpq | None
) -> tuple[list[Check], fmpq | None]:
    """As `check_functional`, without the unique operators. A `level` is a bound on |Cμ|²."""
    checks, bound = check_functional(instance.without([unique_condition(instance).id]), claims, run)
    if level is not None and instance.sign > 0:
        checks = [check for check in checks if check.role != "identity"]
    return checks, bound


def form(instance: Instance, claims: Claims, level: fmpq | None) -> arb_mat:
    """The matrix Q. What is to be proved holds for each μ with μᵀQμ > 0."""
    matrix = arb_mat(claims.matrix(unique_condition(instance)))
    if level is None:
        return matrix
    require(level > 0, "a bound on a square is positive")
    unit = claims.value(instance.identity)
    with precision(_BITS):
        c = arb_mat(list(map(list, instance.coefficient)))
        return matrix + c.transpose() * c * ((unit.min(0) if instance.sign > 0 else unit) / level)


def orthants(size: int) -> list[fmpq_mat]:
    """Cells that hold μ or -μ, for every μ. The rows are the corners."""
    return [
        fmpq_mat([[sign * (i == j) for j in range(size)] for i, sign in enumerate((1, *signs))])
        for signs in product((1, -1), repeat=size - 1)
    ]


def halves(cell: fmpq_mat, i: int, j: int) -> list[fmpq_mat]:
    """The middle of two corners takes the place of the one, and of the other."""
    rows = cell.tolist()
    middle = [(x + y) / 2 for x, y in zip(rows[i], rows[j], strict=True)]
    return [fmpq_mat([*rows[:k], middle, *rows[k + 1 :]]) for k in (i, j)]


def uncovered(size: int, forms: Sequence[arb_mat], cells: Cells) -> fmpq_mat | None:
    """The first cell on which no form is shown to be positive, or None.

    Each step takes the last cell that is left, and halves it or proves it.
    """
    left = orthants(size)
    for step in cells:
        if not left:
            break
        if isinstance(step, tuple):
            require(0 <= step[0] < step[1] < size, "a cell is cut between two of its corners")
            left += halves(left.pop(), *step)
        elif _is_positive(left[-1], forms, step):
            left.pop()
        else:
            break
    return left[-1] if left else None


def _is_positive(cell: fmpq_mat, forms: Sequence[arb_mat], weights: Mixture) -> bool:
    if not all(0 <= k < len(forms) and weight >= 0 for k, weight in weights.items()):
        return False
    with precision(_BITS):
        corners, zero = arb_mat(cell), arb_mat(cell.nrows(), cell.nrows())
        mixed = sum((forms[k] * arb(weight) for k, weight in weights.items()), zero)
        return all(x > 0 for x in (corners * mixed * corners.transpose()).entries())
