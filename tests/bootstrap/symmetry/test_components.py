"""The equations of O(2) with φ, s and t, against tensors written out in components.

Free fields do not reach the entries between two different products, nor the tied coefficients.
"""

from functools import cache
from itertools import product

import numpy as np
from scipy.linalg import null_space

from diagonal_blocks.bootstrap import from_group

SYSTEM = from_group(
    "O(2)",
    phi=("vector", "0.7"),
    s=("singlet", "1.3"),
    t=("traceless", "0.9"),
    isolate_externals=True,
)
FIELDS = {"phi": "vector", "s": "singlet", "t": "traceless"}
CHARGES = {"vector": 1, "traceless": 2, "[3]": 3, "[4]": 4}


def generators(rep):
    """A rotation by one radian, and a reflection."""
    if rep not in CHARGES:
        return [np.eye(1), np.eye(1) * (1 if rep == "singlet" else -1)]
    c, s = np.cos(CHARGES[rep]), np.sin(CHARGES[rep])
    return [np.array([[c, -s], [s, c]]), np.diag([1.0, -1.0])]


def size(rep):
    return len(generators(rep)[0])


def weight(a, b, sector):
    """The w of the manual, with the exception that the system's convention states."""
    if sector == "singlet":
        return size(FIELDS[a])
    return 4 if (a, b, sector) == ("phi", "phi", "traceless") else 2 if a == b else 1


def coupling(a, b, sector):
    reps = FIELDS[a], FIELDS[b], sector
    actions = [np.kron(np.kron(x, y), z) for x, y, z in zip(*map(generators, reps), strict=True)]
    (tensor,) = null_space(np.vstack([m - np.eye(len(m)) for m in actions])).T
    tensor = tensor * np.sign(tensor[abs(tensor) > 1e-9][0])
    return tensor.reshape([*map(size, reps)]) * np.sqrt(weight(a, b, sector) * size(sector))


# (sector, parity, row) → the product and its tensor, whose sign is a convention
COUPLINGS = {
    (sector.name, parity, row): (pair, coupling(*pair, sector.name))
    for sector in SYSTEM.sectors
    for parity in filter(sector.allows, (0, 1))
    for row, name in enumerate(SYSTEM.origin.contents[sector.name].at(parity))
    for pair in [tuple(name.split("_")[1:])]
}


def vertices(one, two, signs):
    for key, (pair, tensor) in COUPLINGS.items():
        tensor = tensor * signs.get(key, 1)
        if pair == (one, two):
            yield key, tensor
        elif pair == (two, one):
            yield key, tensor.transpose(1, 0, 2) * (-1) ** key[1]


@cache
def coefficients(equation):
    """Of each product of two λ, and one of the equation's terms."""
    derived, term = {}, None
    for (sector, parity, i), (*place, j) in product(COUPLINGS, repeat=2):
        if place == [sector, parity]:
            for term in SYSTEM.sector(sector).entry(i, j, parity)[equation].terms:
                key = sector, parity, min(i, j), max(i, j)
                derived[key] = derived.get(key, 0) + float(term.coefficient)
    return derived, term


def follows(equation, signs):
    """Whether it is a combination of the components of its correlator's crossing relation."""
    derived, term = coefficients(equation)
    a, b, c, d = (name.removeprefix("delta_") for name in term.externals)
    columns = dict.fromkeys(derived, 0)
    for left, right, rule, sign in [
        ((a, b), (d, c), "abr,dcr->abcd", 1),
        ((c, b), (d, a), "cbr,dar->abcd", -term.sign),
    ]:
        for (one, x), (two, y) in product(vertices(*left, signs), vertices(*right, signs)):
            if one[:2] == two[:2]:
                key = *one[:2], min(one[2], two[2]), max(one[2], two[2])
                columns[key] = columns.get(key, 0) + sign * np.einsum(rule, x, y).ravel()
    matrix, wanted = np.array(list(columns.values())), [derived.get(key, 0) for key in columns]
    return np.allclose(matrix @ np.linalg.lstsq(matrix, wanted, rcond=1e-9)[0], wanted)


def is_symmetric(signs):
    """Whether each μ gives one three-point tensor, whichever operator is exchanged."""
    found = {}
    for operator in SYSTEM.origin.exchanged:
        for row, ratios in enumerate(operator.ope):
            pair, tensor = COUPLINGS[key := (operator.sector, 0, row)]
            names = [*pair, operator.delta.removeprefix("delta_")]
            ordered = tensor.transpose(np.argsort(names, kind="stable")) * signs.get(key, 1)
            each = np.multiply.outer(ordered, list(map(float, ratios)))
            found.setdefault(tuple(sorted(names)), []).append(each)
    assert sorted(map(len, found.values())) == [1, 2, 2, 2]
    return all(np.allclose(each[0], each[-1]) and each[0].any() for each in found.values())


def test_the_equations_and_the_ties_are_those_of_the_components():
    assert SYSTEM.origin.convention.endswith(
        "except that w = 4 for lambda_phi_phi in traceless at even spin"
    )
    free = [key for key in COUPLINGS if key[2] and key[0] != "singlet"]
    choices = [dict(zip(free, each, strict=True)) for each in product((1, -1), repeat=len(free))]
    fits = [signs for signs in choices if all(follows(k, signs) for k in range(21, -1, -1))]
    assert 0 < len(fits) <= 2 < len(choices)  # what remains is the sign of t
    assert any(map(is_symmetric, fits))
