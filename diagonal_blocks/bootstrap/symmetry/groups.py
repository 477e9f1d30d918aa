"""Groups as users name them."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from flint import fmpq

from diagonal_blocks.arithmetic.numbers import exact_text, rational
from diagonal_blocks.bootstrap.model.expressions import Value, read_value, value_text
from diagonal_blocks.bootstrap.symmetry.families import (
    Charges,
    Orthogonal,
    Permutations,
    SpecialUnitary,
)
from diagonal_blocks.bootstrap.symmetry.finite import MAX_DIMENSION, Finite, Generators
from diagonal_blocks.bootstrap.symmetry.invariants import SINGLET, GroupFactor
from diagonal_blocks.errors import InputError, LimitError

MAX_FACTORS = 6
MAX_SIZE = 10**6
MAX_DIGITS = 100  # of the denominator of N
MAX_GENERATORS = 20

# Each family with its least size. O(N) takes any positive number.
_LEAST = {"O": 0, "SO": 2, "SU": 2, "U": 1, "Z": 1, "D": 1, "S": 2, "cubic": 1}
_KNOWN = (
    "there are O(N), SO(N), SU(N), U(1), Z(n), D(n), S(n), cubic(n), "
    "and their products, such as O(2) x O(3)"
)
_FACTOR = re.compile(r"([A-Za-z]+)\s*(?:\((.+)\)|_?(\d+))")

Matrices = tuple[tuple[str, Generators], ...]  # for each representation that has a name


class Family(NamedTuple):
    """One factor of a group. Its ``size`` may be an expression in parameters."""

    name: str
    size: Value

    def __str__(self) -> str:
        return f"{self.name}({value_text(self.size)})"


def _factor_texts(text: str) -> list[str]:
    """Split at each x that stands outside brackets."""
    texts, depth = [""], 0
    for letter in text:
        depth += (letter == "(") - (letter == ")")
        if depth == 0 and letter in "xX×*":
            texts.append("")
        else:
            texts[-1] += letter
    return [each.strip() for each in texts]


def read_families(text: str) -> tuple[Family, ...]:
    spellings, found = {name.lower(): name for name in _LEAST}, []
    for each in _factor_texts(text):
        match = _FACTOR.fullmatch(each)
        if not match or match[1].lower() not in spellings:
            raise InputError(f"unknown group {(each or text)[:80]!r}: {_KNOWN}")
        size = read_value(match[2] or match[3], f"the size of the group {each[:80]}")
        found.append(Family(spellings[match[1].lower()], size))
        if found[-1].name == "U" and size != 1:
            raise InputError(f"unknown group {each[:80]!r}: {_KNOWN}. For U(N), take SU(N) x U(1)")
    if len(found) > MAX_FACTORS:
        raise LimitError(f"a product of {len(found)} groups is beyond the limit of {MAX_FACTORS}")
    return tuple(found)


def _matrix(rows: object, where: str) -> tuple[tuple[fmpq, ...], ...]:
    rows = rows.tolist() if hasattr(rows, "tolist") else rows
    if (
        not isinstance(rows, list | tuple)
        or not rows
        or not all(isinstance(row, list | tuple) and len(row) == len(rows) for row in rows)
    ):
        raise InputError(f"a generator of {where} is a square matrix, given as a list of rows")
    if len(rows) > MAX_DIMENSION:
        raise LimitError(f"{where} has dimension {len(rows)}, beyond the limit of {MAX_DIMENSION}")
    return tuple(
        tuple(rational(x, f"an entry of a generator of {where}") for x in row) for row in rows
    )


def read_matrices(group: object) -> Matrices:
    """A list of generators, which act on the ``vector``, or such lists by name."""
    found: dict[str, Generators] = {}
    for typed, matrices in (group if isinstance(group, Mapping) else {"vector": group}).items():
        name = str(typed).strip()
        if not re.fullmatch(r"[A-Za-z][\w'+-]{0,30}", name) or name.lower() in (
            SINGLET,
            *map(str.lower, found),
        ):
            raise InputError(f"a representation needs a word of its own as its name, not {typed!r}")
        if not isinstance(matrices, list | tuple) or not matrices:
            raise InputError(f"a group is a name such as 'O(3)', or a list of matrices: {_KNOWN}")
        if max(len(matrices), len(found) + 1) > MAX_GENERATORS:
            raise LimitError(f"a group is limited to {MAX_GENERATORS} generators and as many names")
        found[name] = tuple(_matrix(rows, f"the representation {name!r}") for rows in matrices)
        if len(set(map(len, found[name]))) > 1:
            raise InputError(f"the generators of the representation {name!r} differ in size")
    if len(set(map(len, found.values()))) != 1:
        raise InputError("each representation needs one matrix for each generator of the group")
    return tuple(found.items())


@lru_cache(maxsize=4)
def finite_factor(matrices: Matrices) -> GroupFactor:
    return Finite(dict(matrices))


def _dihedral(title: str, n: int) -> GroupFactor:
    """Up to four vectors cannot tell D(n) from O(2) unless n ≤ 4."""
    if n <= 2:
        flips = [((1, 0), (0, -1)), ((-1, 0), (0, 1))][:n]
        return Finite(dict(read_matrices(flips)), title)
    if n <= 4:
        return Permutations(title, fmpq(3 if n == 3 else 2), "vector", signed=n == 4)
    return Orthogonal(title, fmpq(2), only_vector=True)


def _check_size(name: str, size: fmpq, title: str) -> None:
    if size > MAX_SIZE or size.q > 10**MAX_DIGITS:
        raise LimitError(
            f"N in {name}(N) is limited to {MAX_SIZE}, with a denominator of {MAX_DIGITS} digits"
        )
    if name == "O" and size <= 0:
        raise InputError(f"there is no {title}: N must be positive")
    if name != "O" and (size.q != 1 or size < _LEAST[name]):
        hint = ". Only O(N) takes other numbers" * (size.q != 1)
        raise InputError(f"there is no {title}: it takes a whole number from {_LEAST[name]}{hint}")


@lru_cache(maxsize=16)
def named_factor(name: str, size: fmpq) -> GroupFactor:
    title = f"{name}({exact_text(size)})"
    _check_size(name, size, title)
    if name in ("O", "SO"):
        return Orthogonal(title, size, special=name == "SO")
    if name == "SU":
        return SpecialUnitary(title, size)
    if name in ("U", "Z"):
        return Charges(title, int(size) if name == "Z" else 0)
    if name == "D":
        return _dihedral(title, int(size))
    return Permutations(title, size, "standard" if name == "S" else "vector", signed=name != "S")
