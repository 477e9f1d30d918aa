"""True values from `Block`, and the scales of docs/arrays.md."""

from fractions import Fraction

import numpy as np
from flint import acb, arb, ctx

from diagonal_blocks import Block
from diagonal_blocks.arithmetic.numbers import point
from diagonal_blocks.conventions.normalization import factor
from diagonal_blocks.conventions.parameters import read_parameters
from diagonal_blocks.conventions.plane import Radial

STEP = Fraction(1, 10**24)


def evaluated(keywords, evaluate, slope):
    """The balls of `evaluate(block, prec)`, and with `slope` their ∂/∂Δ, else the same again."""
    plain = evaluate(Block(**keywords), 60)
    if not slope:
        return plain, plain
    delta = Fraction(repr(float(keywords["delta"])))
    low, high = (evaluate(Block(**keywords | {"delta": delta + x}), 140) for x in (-STEP, STEP))
    with ctx.workprec(200):
        return plain, [(y - x) * STEP.denominator / 2 for x, y in zip(low, high, strict=True)]


def leading_power(keywords, z, zbar):
    """|N (4ρ)^τ (4ρ̄)^τ| (4 max(|ρ|, |ρ̄|))^ℓ."""
    keywords = dict(keywords)
    name = keywords.pop("normalization", "diagonal")
    p = read_parameters(**keywords)
    x, y = (abs(4 * Radial(point(w, "z")).rho) for w in (z, zbar))
    size = (x * y) ** arb((p.delta - p.spin) / 2) * x.max(y) ** arb(p.spin)
    return abs(factor(name, p) * size).max(arb(10) ** -290)


def value_error(found, keywords, z, zbar, slope=False):
    """The error of one value, in units of its scale."""
    (plain,), (true,) = evaluated(keywords, lambda block, prec: [block(z, zbar, prec)], slope)
    with ctx.workprec(100):
        scale = abs(plain).max(abs(true)).max(leading_power(keywords, z, zbar))
        return float((abs(acb(complex(found)) - true) / scale).upper())


def table_error(found, keywords, order, slope=False, at="1/2", coords="ts"):
    """The largest error in one table, each in units of its entry's scale."""
    keys = Block(**keywords).derivatives(order, at, coords, 8)
    plain, true = evaluated(
        keywords, lambda block, prec: [*block.derivatives(order, at, coords, prec).values()], slope
    )
    plain, true = (np.array([float(x) for x in balls]) for balls in (plain, true))
    sizes = np.maximum(abs(plain), abs(true)).clip(float(leading_power(keywords, at, at)))
    counts = np.array([m + n for m, n in keys])
    scales = [sizes[counts <= count].max() for count in counts]
    return float((abs(found - true) / scales).max())
