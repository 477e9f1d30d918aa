"""The tabulated recursions, on a sequence whose terms are known."""

from math import comb
from operator import floordiv

from flint import fmpq, fmpz

from diagonal_blocks.kernel.recurrence import Recursion, extend, tabulate


def test_binomials_from_their_recursion():
    recursion = Recursion(lambda n, delta: (n, n - 1 - delta))
    terms = [fmpz(1)]
    extend(terms, tabulate(recursion.at(fmpq(30)), range(1, 33)).tolist(), floordiv)
    assert terms == [comb(30, n) for n in range(33)]
