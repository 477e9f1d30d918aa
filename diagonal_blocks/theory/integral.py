"""The scalar block in d = 3 as the integral of a 2F1, eq. (A.9).

With W = (Δ − 1) 2F1(Δ − 1 + 2a, Δ − 1 + 2b; 2Δ − 2; t) and q = a + b − 1/2 the block is
z^Δ (1 − z)^(−q−1) J(z), where J = z^(1−Δ) ∫ t^(Δ−2) (1 − t)^q W dt from 0 to z. Near 0 this is
integrated term by term, which also continues it to Δ < 1. The tail bound is proved in
docs/proofs/hypergeometric.md.
"""

from flint import acb, acb_mat, acb_poly, arb, arb_poly, ctx, fmpq, fmpq_mat, fmpq_mpoly

from diagonal_blocks.arithmetic.balls import DEFAULT_PREC
from diagonal_blocks.arithmetic.numbers import short_text
from diagonal_blocks.conventions.parameters import Parameters
from diagonal_blocks.errors import InputError
from diagonal_blocks.theory.delivery import deliver, poles_reported, power, read, read_point
from diagonal_blocks.theory.fuchsian import FuchsianSystem, disc, starting_point
from diagonal_blocks.theory.hypergeometric import INDEX, ONE, SHIFT, Series, companion, limit

NEAR = fmpq(1, 8)


class Integral:
    """J for one block."""

    def __init__(self, parameters: Parameters) -> None:
        self.h = parameters.delta - 1
        self.q = parameters.a + parameters.b - fmpq(1, 2)
        self.upper = (self.h + 2 * parameters.a, self.h + 2 * parameters.b)
        self.gauss, self.slope = (self._gauss(weight) for weight in (ONE, INDEX))

    def _gauss(self, weight: fmpq_mpoly) -> Series:
        h = self.h + SHIFT
        return limit([value + SHIFT for value in self.upper], [2 * h], h * weight)

    def __call__(self, z: acb) -> acb:
        if z.abs_upper() < 2 * NEAR:
            return self.near_origin(z, ctx.prec)
        system, scale = self._system()
        start = starting_point(z, NEAR)
        factor = power(1 - start, self.q)
        initial = [
            self.near_origin(start, ctx.prec),
            factor * self.gauss(start),
            factor * self.slope(start) / scale,
        ]
        return system.transport(acb_mat(3, 1, initial), NEAR, z)[0, 0]

    def near_origin(self, z: acb, extra: int) -> acb:
        """J at |z| < 1/2, from `extra` more terms than the bound on the tail needs."""
        first, second = self.upper
        # From here on |W_(k+1) / W_k| <= (6/5)^2 < 3/2 and h + k >= 1.
        count = int((5 * (abs(first) + abs(second)) + 12 * abs(self.h)).ceil()) + 5 + extra
        gauss = self.gauss.coefficients(count + 1, arb)
        binomial = [arb(1)]
        for k in range(count):
            binomial.append(binomial[-1] * (k - self.q) / (k + 1))
        integrand = arb_poly(gauss) * arb_poly(binomial)
        terms = [arb(1), *(integrand[k] / (self.h + k) for k in range(1, count))]
        # Cauchy's estimate for the integrand on |t| = 1/2.
        absolute = arb_poly([*map(abs, gauss[:-1]), 4 * abs(gauss[-1])])(arb(1) / 2)
        ratio = 2 * z.abs_upper()
        tail = arb(2) ** abs(self.q) * absolute * ratio**count / (1 - ratio)
        return acb_poly(terms)(z) + disc(tail)

    def _system(self) -> tuple[FuchsianSystem, int]:
        """For (J, (1 − t)^q W, (1 − t)^q t W' / scale)."""
        gauss, scale = companion(self.upper, [2 * self.h])
        at_zero, at_one = fmpq_mat(3, 3), fmpq_mat(3, 3)
        at_zero[0, 0], at_zero[0, 1] = -self.h, 1
        for i in (0, 1):
            for j in (0, 1):
                at_zero[i + 1, j + 1] = gauss.at_zero[i, j]
                at_one[i + 1, j + 1] = gauss.at_one[i, j] - (self.q if i == j else 0)
        return FuchsianSystem(at_zero, at_one), scale


def scalar_block_3d(
    z: object,
    *,
    delta: object,
    delta12: object = 0,
    delta34: object = 0,
    prec: object = DEFAULT_PREC,
) -> arb | acb:
    """G(z, z) for spin 0 in d = 3, from the integral in eq. (A.9).

    >>> scalar_block_3d("1/2", delta="1.412625").str(15, radius=False)
    '0.606070078557279'
    """
    p = read(3, delta, 0, delta12, delta34)
    if p.delta <= 0 and p.delta.q == 1:
        raise InputError(
            f"the d = 3 integral has a logarithm at delta = {short_text(p.delta)}; "
            "Block takes the limit, if there is one"
        )
    with poles_reported(p):
        integral = Integral(p)

    def formula(x: acb) -> acb:
        return power(x, p.delta) * power(1 - x, -integral.q - 1) * integral(x)

    return deliver(formula, [read_point(z, "z")], p.delta, prec)
