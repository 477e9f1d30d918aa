"""One matrix and four enclosed numbers give the table of `Block`, at any spin."""

import pytest
from flint import arb, arb_mat, ctx, fmpq

from diagonal_blocks import Block
from diagonal_blocks.conventions.crossing_point import crossing_rho, taylor_divisor
from diagonal_blocks.conventions.parameters import Family
from diagonal_blocks.enclosure.casimir_form import monomials, taylor_matrix
from diagonal_blocks.enclosure.seeds import seeds


@pytest.mark.parametrize(("d", "spin"), [(3, 0), (3, 5), (4, 2), (2, 0), (1, 0), (fmpq(5, 2), 900)])
@pytest.mark.parametrize("order", [2, 9])
def test_the_matrix_gives_the_table(d, spin, order):
    ctx.prec = 300
    family, x = Family(fmpq(d), spin, fmpq(1, 5), fmpq(-1, 7)), fmpq(7, 10)
    found, block = seeds(family, fmpq(spin + d), 200), family.at(spin + d + x)
    scale = (4 * crossing_rho()) ** arb(block.delta) / found.denominator(x)
    products = [[found.jets[k](arb(x)) * block.c2**p * block.c4**q] for k, p, q in monomials(order)]
    values = arb_mat(taylor_matrix(family.d, family.a, family.b, order)) * arb_mat(products) * scale
    table = Block(d=d, delta=block.delta, spin=spin, delta12="-2/5", delta34="-2/7").derivatives(
        order
    )
    for value, (key, true) in zip(values.entries(), table.items(), strict=True):
        assert value.overlaps(true / taylor_divisor(*key)) and value.rel_accuracy_bits() > 80
