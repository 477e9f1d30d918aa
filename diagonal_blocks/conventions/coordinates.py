"""The three coordinate systems: which entries a table has, and how they follow from h."""

from collections.abc import Sequence
from functools import lru_cache
from math import factorial

from flint import arb, arb_mat, fmpz_mat, fmpz_poly

from diagonal_blocks.errors import InputError

COORDINATES = ("ts", "ab", "zzb")
Index = tuple[int, int]  # (m, n)


def coordinates_name(text: object) -> str:
    name = str(text).strip().lower()
    if name not in COORDINATES:
        raise InputError(f"unknown coords {text!r}; choose from {', '.join(COORDINATES)}")
    return name


@lru_cache(maxsize=32)
def index(coords: str, order: int, diagonal_only: bool = False) -> dict[Index, int]:
    """(m, n) → its place in the list of values. Callers must not change the result."""
    if coords == "zzb":
        places = ((k - n, n) for k in range(order + 1) for n in range(k // 2 + 1))
        half = {key: place for place, key in enumerate(places)}
        keys = ((m, n) for n in range(order + 1) for m in range(order + 1 - n))
        return {(m, n): half[max(m, n), min(m, n)] for m, n in keys}
    rows = range(1 if diagonal_only else order // 2 + 1)
    keys = ((m, n) for n in rows for m in range(order + 1 - 2 * n))
    return {key: place for place, key in enumerate(keys)}


def convert(h: Sequence[arb], coords: str, order: int) -> Sequence[arb]:
    """The values in `coords`, from those in "ts", both in the order of `index`."""
    if coords == "ts":
        return h
    places = index("ts", order)
    powers = [arb(2) ** -k for k in range(order + 1)]
    ab = [value * powers[m + 2 * n] for (m, n), value in zip(places, h, strict=False)]
    if coords == "ab":
        return ab
    values: list[arb] = []
    for k in range(order + 1):
        column = [ab[places[k - 2 * n, n]] for n in range(k // 2 + 1)]
        values += (ab_to_zzb(k) * arb_mat(len(column), 1, column)).entries()
    return values


@lru_cache(maxsize=256)
def ab_to_zzb(k: int) -> fmpz_mat:
    """Takes the "ab" entries (k − 2j, j) to the "zzb" entries (k − n, n), for j, n ≤ k/2."""
    # a − a0 = x + y and b = (x − y)², with x = z − t0 and y = z̄ − t0.
    size = k // 2 + 1
    matrix = fmpz_mat(size, size)
    for j in range(size):
        expansion = fmpz_poly([1, 1]) ** (k - 2 * j) * fmpz_poly([1, -1]) ** (2 * j)
        divisor = factorial(k - 2 * j) * factorial(j)
        for n in range(size):
            matrix[n, j] = expansion[n] * factorial(k - n) * factorial(n) / divisor
    return matrix
