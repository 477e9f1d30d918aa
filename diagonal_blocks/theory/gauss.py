"""Blocks made of 2F1 functions: d = 1, 2 and 4, and leading twist."""

from contextlib import suppress

from flint import acb, arb, fmpq, fmpq_mpoly

from diagonal_blocks.arithmetic.balls import DEFAULT_PREC
from diagonal_blocks.arithmetic.numbers import short_text
from diagonal_blocks.conventions.parameters import Parameters
from diagonal_blocks.errors import InputError
from diagonal_blocks.generated.recursions import resonances_spinning
from diagonal_blocks.series import coefficients
from diagonal_blocks.theory.delivery import deliver, poles_reported, power, read, read_point
from diagonal_blocks.theory.hypergeometric import INDEX, ONE, SHIFT, DivergenceError, Series, limit


def _collinear(h: fmpq, a: fmpq, b: fmpq, weight: fmpq_mpoly = ONE) -> Series:
    """k_2h(x) / x^h of eq. (1.8), with term p multiplied by weight(p)."""
    return limit([h + SHIFT + a, h + SHIFT + b], [2 * (h + SHIFT)], weight)


def block_1d(
    z: object,
    *,
    delta: object,
    delta12: object = 0,
    delta34: object = 0,
    prec: object = DEFAULT_PREC,
) -> arb | acb:
    """The block in d = 1, z^Δ 2F1(Δ − Δ12, Δ + Δ34; 2Δ; z), from eq. (A.7).

    >>> block_1d("1/2", delta=1).str(15, radius=False)  # log 2
    '0.693147180559945'
    """
    p = read(1, delta, 0, delta12, delta34)
    with poles_reported(p):
        series = _collinear(p.delta, 2 * p.a, 2 * p.b)
    return deliver(lambda x: power(x, p.delta) * series(x), [read_point(z, "z")], p.delta, prec)


def block_2d(
    z: object,
    zbar: object,
    *,
    delta: object,
    spin: object,
    delta12: object = 0,
    delta34: object = 0,
    prec: object = DEFAULT_PREC,
) -> arb | acb:
    """G(z, z̄) in d = 2: [k_(Δ+ℓ)(z) k_(Δ−ℓ)(z̄) + (z ↔ z̄)] / 2.

    >>> block_2d("1/2", "1/2", delta=1, spin=1).str(15, radius=False)  # log 2
    '0.693147180559945'
    """
    p = read(2, delta, spin, delta12, delta34)
    high, low = (p.delta + p.spin) / 2, (p.delta - p.spin) / 2
    with poles_reported(p):
        first, second = _collinear(high, p.a, p.b), _collinear(low, p.a, p.b)

    def formula(x: acb, y: acb) -> acb:
        return (
            power(x, high) * power(y, low) * first(x) * second(y)
            + power(y, high) * power(x, low) * first(y) * second(x)
        ) / 2

    points = [read_point(z, "z"), read_point(zbar, "zbar")]
    return deliver(formula, points, p.delta, prec)


def block_4d(
    z: object,
    zbar: object,
    *,
    delta: object,
    spin: object,
    delta12: object = 0,
    delta34: object = 0,
    prec: object = DEFAULT_PREC,
) -> arb | acb:
    """G(z, z̄) in d = 4, eq. (1.8). At z̄ = z it is the limit.

    >>> block_4d("1/2", "1/2", delta=2, spin=0).str(15, radius=False)
    '0.500000000000000'
    """
    p = read(4, delta, spin, delta12, delta34)
    high, low = (p.delta + p.spin) / 2, (p.delta - p.spin) / 2 - 1
    with poles_reported(p):
        first, first_slope = (_collinear(high, p.a, p.b, w) for w in (ONE, high + INDEX))
        second, second_slope = (_second_factor(p, low, w) for w in (ONE, low + INDEX))

    def formula(x: acb, y: acb) -> acb:
        difference = power(x, high + 1) * power(y, low + 1) * first(x) * second(y)
        difference -= power(y, high + 1) * power(x, low + 1) * first(y) * second(x)
        return difference / ((x - y) * (p.spin + 1))

    def diagonal(x: acb, _: acb) -> acb:
        wronskian = first_slope(x) * second(x) - first(x) * second_slope(x)
        return power(x, p.delta) * wronskian / (p.spin + 1)

    points = [read_point(z, "z"), read_point(zbar, "zbar")]
    same = type(points[0]) is type(points[1]) and points[0] == points[1]
    x, y = points
    if isinstance(x, arb | acb) and isinstance(y, arb | acb) and acb(x).overlaps(acb(y)):
        raise InputError("in the d = 4 closed form, balls for z and zbar must not meet; use Block")
    return deliver(diagonal if same else formula, points, p.delta, prec)


def _second_factor(p: Parameters, low: fmpq, weight: fmpq_mpoly) -> Series:
    """k_(Δ−ℓ−2) in d = 4. At Δ = 2 its residue is a multiple of k_(Δ+ℓ), which drops out."""
    if p.delta == 2 and p.spin == 0:
        # The limit h → 0 of k_2h − (h + a)(h + b)/(2h) k_(2h+2), term by term.
        return limit([p.a * ONE, p.b * ONE], [ONE], weight * (1 - INDEX))
    try:
        return _collinear(low, p.a, p.b, weight)
    except DivergenceError:
        if p.delta != 2:
            raise
        raise InputError(
            "at delta = 2 both terms of the d = 4 closed form are infinite for this spin; "
            "Block takes the limit on the diagonal"
        ) from None


def leading_twist_block(
    z: object,
    *,
    d: object,
    spin: object,
    delta12: object = 0,
    delta34: object = 0,
    prec: object = DEFAULT_PREC,
) -> arb | acb:
    """G(z, z) at Δ = ℓ + d − 2 + Δ12 as one 2F1, eq. (A.6).

    >>> leading_twist_block("1/2", d=3, spin=2).str(15, radius=False)
    '0.333044482740927'
    """
    p = read(d, 0, spin, delta12, delta34)
    p = p._replace(delta=p.spin + 2 * p.eps - 2 * p.a)
    # Here SHIFT moves −a, and Δ with it.
    half = p.spin + p.eps - p.a + SHIFT
    # Where exponents at z = 0 differ by an integer the ODE has several solutions that start as
    # z^Δ. The formula is the limit in a, the block is the limit in Δ, and they need not agree.
    levels = [int(n) for n in resonances_spinning(p.delta, p.spin, p.eps) if n > 0 and n.q == 1]
    expected = coefficients(p, max(levels, default=0) + 1, "z")
    with suppress(DivergenceError):
        series = limit([half + p.b, (p.spin + 2 * p.eps) * ONE], [2 * half])
        if series.coefficients(len(expected)) == expected:
            points = [read_point(z, "z")]
            return deliver(lambda x: power(x, p.delta) * series(x), points, p.delta, prec)
    raise InputError(
        f"at delta = {short_text(p.delta)} the leading-twist formula is another solution of the "
        "ODE than the block, which is the limit in delta at fixed delta12; use Block"
    )
