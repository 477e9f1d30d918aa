"""The number of crossing equations from characters alone, with no use of the package.

A group is a list of (weight, eigenvalues of the defining matrix), which averages class functions
of low degree exactly: the elements of a finite group, or Weyl's formula on a grid of the torus.
"""

from itertools import combinations, permutations, product

import numpy as np

GRID = 19


def _torus(rank):
    return product(np.exp(2j * np.pi * np.arange(GRID) / GRID), repeat=rank)


def _normalized(classes, total=1):
    weights = sum(weight for weight, _ in classes)
    return [(total * weight / weights, values) for weight, values in classes]


def _rotations(rank, fixed):
    """Orthogonal matrices with `rank` planes of rotation and the further eigenvalues `fixed`."""
    return [
        (
            np.prod([abs(x + 1 / x - y - 1 / y) ** 2 for x, y in combinations(z, 2)])
            * np.prod([abs(x - one) ** 2 for x in z for one in fixed]),
            np.array([*z, *np.conj(z), *fixed]),
        )
        for z in _torus(rank)
    ]


def so(n):
    return _normalized(_rotations(n // 2, [1] * (n % 2)))


def o(n):
    reflections = _rotations(n // 2, [-1]) if n % 2 else _rotations(n // 2 - 1, [1, -1])
    return _normalized(so(n), 0.5) + _normalized(reflections, 0.5)


def su(n):
    points = [np.array([*z, 1 / np.prod(z)]) for z in _torus(n - 1)]
    return _normalized(
        [(np.prod([abs(x - y) ** 2 for x, y in combinations(z, 2)]), z) for z in points]
    )


def z(n):
    return [(1 / n, np.array([np.exp(2j * np.pi * k / n)])) for k in range(n)]


def dihedral(n):
    rotations = [(0.5 / n, np.array([x, 1 / x])) for _, (x,) in z(n)]
    return [*rotations, (0.5, np.array([1, -1]))]


def of_matrices(matrices):
    return [(1 / len(matrices), np.linalg.eigvals(np.array(m, dtype=float))) for m in matrices]


def symmetric(n):
    return of_matrices([np.eye(n)[list(order)] for order in permutations(range(n))])


def cubic(n):
    signs = list(product((1, -1), repeat=n))
    return of_matrices([np.eye(n)[list(p)] * s for p in permutations(range(n)) for s in signs])


def generated(generators):
    found = {(unit := np.eye(len(generators[0]), dtype=int)).tobytes(): unit}
    queue = [unit]
    for element in queue:
        for new in (element @ np.array(each) for each in generators):
            if found.setdefault(new.tobytes(), new) is new:
                queue.append(new)
    return of_matrices(queue)


def character(rep, x):
    one, two = x.sum(), (x**2).sum()
    if rep.lstrip("-").isdigit():
        return one ** int(rep)
    return {
        "singlet": 1,
        "vector": one,
        "fundamental": one,
        "standard": one - 1,
        "traceless": (one**2 + two) / 2 - 1,
        "antisymmetric": (one**2 - two) / 2,
        "adjoint": abs(one) ** 2 - 1,
    }[rep]


def equation_count(groups, fields):
    """The average of (χ(g)⁴ + 3 χ(g²)²)/4, for the real direct sum of the fields."""
    weights = np.ones(1)
    for group in groups:
        weights = np.outer(weights, [weight for weight, _ in group]).ravel()
    total = np.zeros((2, len(weights)))
    for field in fields:
        both = np.ones((2, 1))
        for group, rep in zip(groups, field, strict=True):
            values = np.array([[character(rep, x**power) for _, x in group] for power in (1, 2)])
            both = (both[:, :, None] * values[:, None, :]).reshape(2, -1)
        indicator = (weights @ both[1]).real  # Frobenius and Schur's: positive if it is real
        is_complex = any(rep == "fundamental" or rep[-1].isdigit() for rep in field)
        total += both.real * (2 if is_complex and indicator < 0.5 else 1)
    count = weights @ (total[0] ** 4 + 3 * total[1] ** 2) / 4
    assert abs(count - round(count)) < 1e-6
    return round(count)
