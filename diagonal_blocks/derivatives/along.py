"""Derivatives along the diagonal, from the ODE: `any_ring.along`, tuned for balls."""

from collections.abc import Sequence
from math import factorial
from operator import truediv

from flint import arb, arb_mat, fmpq

from diagonal_blocks.conventions.parameters import Parameters
from diagonal_blocks.generated.derivatives import along_scalar, along_spinning
from diagonal_blocks.kernel.recurrence import extend, specialised, tabulate


def jet_length(parameters: Parameters, order: int) -> int:
    """How many Taylor coefficients must come from the series."""
    return min(order + 1, 3 if parameters.spin == 0 else 4)


def along(parameters: Parameters, at: fmpq, jet: Sequence[arb], order: int) -> list[arb]:
    """h[m, 0] for m ≤ `order`, from the first `jet_length` Taylor coefficients at `at`."""
    derivatives = [value * factorial(m) for m, value in enumerate(jet)]
    if order < len(jet):
        return derivatives
    _, delta, spin, a, b = parameters
    recursion = specialised(
        along_scalar if spin == 0 else along_spinning, spin, parameters.eps, a, b, at
    )
    terms = [arb(0)] * recursion.order + derivatives
    table = tabulate(recursion.at(delta), range(len(jet), order + 1))
    extend(terms, arb_mat(table).tolist(), truediv)
    return terms[recursion.order :]
