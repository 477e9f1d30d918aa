"""Generalised free fields solve each group's equations, summed here on true blocks."""

from functools import cache

import numpy as np
import pytest
from flint import fmpq

from diagonal_blocks import Block
from diagonal_blocks.bootstrap import check_free_fields, from_group
from tests.bootstrap.model.test_free_fields import D, double_traces
from tests.bootstrap.symmetry.cases import CASES, system_of

# On the diagonal, where F compares G at z and at 1 - z.
POINTS = fmpq(9, 20), fmpq(11, 20)


@cache
def tower_sums(tower, delta12, delta34):
    """Σ P G at the two points, for each parity."""
    sums = np.zeros((2, 2))
    for spin, delta, square in double_traces(*tower):
        block = Block(d=D, delta=delta, spin=spin, delta12=delta12, delta34=delta34)
        sums[spin % 2] += [float(square) * float(block.diagonal(z, prec=40)) for z in POINTS]
    return sums


def value(term, blocks):
    u, v = (float(z) ** (2 * float(term.power)) for z in POINTS)
    return float(term.coefficient) * (v * blocks[0] + term.sign * u * blocks[1])


def residuals(system, weights):
    """For each equation, what is left of the sum rule over the largest of its terms."""
    parts = [
        [value(term, (1, 1)) for term in entry.terms]
        for entry in system.operator_entry(system.identity, 0, 0)
    ]
    for (sector, parity, row, _, tower), weight in weights:
        for terms, entry in zip(parts, system.sector(sector).entry(row, row, parity), strict=True):
            for term in entry.terms:
                blocks = tower_sums(tower, term.delta12, term.delta34)[parity]
                terms.append(float(weight) * value(term, blocks))
    return [abs(sum(terms)) / max(map(abs, terms)) for terms in parts if terms]


@pytest.mark.parametrize(("group", "factors", "fields"), CASES)
def test_free_fields_solve_it(group, factors, fields):
    system = system_of(group, fields)
    weights = check_free_fields(system)._weights
    assert min(weight for _, weight in weights) > 0
    places = {(weight.sector, weight.parity) for weight, _ in weights}
    assert places == {(s.name, k) for s in system.sectors for k in (0, 1) if s.allows(k)}
    assert max(residuals(system, weights)) < 1e-4


def test_wrong_weights_are_noticed():
    system = from_group("O(3)", a=("vector", "0.7"))
    (first, weight), *others = check_free_fields(system)._weights
    assert max(residuals(system, [(first, weight * fmpq(101, 100)), *others])) > 1e-3


@pytest.mark.parametrize(
    ("group", "rep", "components"),
    [
        ("O(5)", "vector", 5),
        ("O(7/2)", "vector", fmpq(7, 2)),
        ("O(1000)", "vector", 1000),
        ("SU(4)", "fundamental", 8),
        ("U(1)", "3", 2),
        ("cubic(4)", "vector", 4),
        ("O(2) x O(3)", ["vector", "vector"], 6),
    ],
)
def test_the_normalization_of_the_manual(group, rep, components):
    """λ² is P times 2/n for a singlet in a x a, and P itself elsewhere."""
    system = from_group(group, a=(rep, "0.7"), b=("singlet", "1.3"))
    a, b = fmpq(7, 10), fmpq(13, 10)
    singlets = {(a, a): 2 / fmpq(components), (b, b): 2}
    weights = check_free_fields(system)._weights
    for weight, found in weights:
        assert found == (singlets[weight.tower] if weight.sector == "singlet" else 1)
    assert max(residuals(system, weights)) < 1e-4
