"""The derivative tables of the functions Φ σ^q v^k of table_sums.py, which no operator changes."""

from functools import lru_cache
from math import comb, factorial
from typing import NamedTuple

import numpy as np
from flint import arb, arb_poly, fmpq, fmpz_poly

from diagonal_blocks.arithmetic.balls import precision
from diagonal_blocks.arithmetic.power_series import binomial
from diagonal_blocks.arrays.elements import Array
from diagonal_blocks.conventions.coordinates import ab_to_zzb, index
from diagonal_blocks.conventions.plane import Radial, rho_shift


class Shape(NamedTuple):
    """Which table is wanted."""

    order: int
    at: fmpq
    coords: str
    diagonal_only: bool

    @property
    def places(self) -> dict[tuple[int, int], int]:
        return index(self.coords, self.order, self.diagonal_only)


@lru_cache(maxsize=8)
def monomial_tables(gauge: tuple[fmpq, ...], shape: Shape) -> Array:
    """Row (q, k), in the order of a table's (m, n). Long integers leave only the last rounding."""
    ring = _Bivariate(shape)
    with precision(ring.unit + 64):
        here = Radial(shape.at)
        rho = rho_shift(here.centre, here.plus, here.minus, shape.order + 1) * (1 / here.rho) + 1
        # x + y and xy, over ρ0 and ρ0².
        total = ring.symmetric(rho)
        product = (ring.times(total, total) - ring.symmetric(rho * rho)) // 2
        linear, square = ring.scaled(total, here.rho), ring.scaled(product, here.rho**2)
        bases = ring.one - linear + square, ring.one + linear + square, ring.one - square
        first, size = ring.one, arb(1)
        for base, exponent in zip(bases, gauge, strict=True):
            first = ring.times(first, ring.relative_power(base, exponent))
            size *= ring.constant(base) ** arb(exponent)
        sigma = ring.relative_power(product, fmpq(1, 2)) - ring.one
        v = ring.times(total, ring.relative_power(product, fmpq(-1, 2))) - 2 * ring.one
    functions = {(0, 0): first}
    for q, k in list(ring.places)[1:]:
        earlier, factor = ((q - 1, k), sigma) if q else ((0, k - 1), v)
        functions[q, k] = ring.times(functions[earlier], factor)
    return ring.tables(list(functions.values())) * float(size)


class _Bivariate:
    """Power series in t − t0 and s in fixed point, as integer polynomials in one variable X.

    The monomial (t − t0)^m s^n is X^((m + 2n)·stride + n), so products never collide.
    """

    def __init__(self, shape: Shape) -> None:
        self.shape, self.stride = shape, 1 if shape.diagonal_only else shape.order // 2 + 1
        keys = index("ts", shape.order, shape.diagonal_only)
        self.places = {(m, n): (m + 2 * n) * self.stride + n for m, n in keys}
        self.unit = 96 + 2 * shape.order
        self.one = fmpz_poly([1 << self.unit])

    def fixed(self, number: arb) -> fmpz_poly:
        return fmpz_poly([(number * self.one[0]).mid().floor().fmpz()])

    def constant(self, f: fmpz_poly) -> arb:
        return arb(f[0]) / self.one[0]

    def times(self, first: fmpz_poly, second: fmpz_poly) -> fmpz_poly:
        product = first.mul_low(second, (self.shape.order + 1) * self.stride)
        return product // self.one[0]

    def scaled(self, f: fmpz_poly, number: arb) -> fmpz_poly:
        return self.times(f, self.fixed(number))

    def relative_power(self, base: fmpz_poly, exponent: fmpq) -> fmpz_poly:
        """(base / its constant term)^exponent."""
        rest, total = self.scaled(base - base[0], 1 / self.constant(base)), fmpz_poly()
        for coefficient in reversed(binomial(exponent, 1, self.shape.order + 1)):
            total = self.times(total, rest) + self.fixed(coefficient)
        return total

    def symmetric(self, f: arb_poly) -> fmpz_poly:
        """f(z) + f(z̄), from the Taylor series of f at t0."""
        total = fmpz_poly()
        for (m, n), place in self.places.items():
            total[place] = self.fixed(2 * comb(m + 2 * n, m) * f[m + 2 * n])[0]
        return total

    def tables(self, functions: list[fmpz_poly]) -> Array:
        """The table of each, in the coordinates that are wanted."""
        order, _, coords, _ = self.shape
        exact = np.array([[int(f[k]) for k in self.places.values()] for f in functions], object)
        exact *= np.array([factorial(m) * factorial(n) for m, n in self.places], object)
        if coords != "ts":
            exact //= np.array([1 << (m + 2 * n) for m, n in self.places], object)
        if coords == "zzb":
            columns = dict(zip(self.places, exact.T, strict=True))
            parts = [
                np.array([list(map(int, row)) for row in ab_to_zzb(k).tolist()], object)
                @ np.array([columns[k - 2 * n, n] for n in range(k // 2 + 1)])
                for k in range(order + 1)
            ]
            exact = np.concatenate(parts).T
        rounded = np.clip(exact >> (self.unit - 80), -(1 << 1023), 1 << 1023).astype(float)
        rounded[np.abs(rounded) == 2.0**1023] = np.nan
        return np.asarray(rounded[:, list(self.shape.places.values())] * 2.0**-80)
