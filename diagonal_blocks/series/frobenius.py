"""Exact Frobenius coefficients, with removable singularities taken as limits in Δ."""

from collections.abc import Iterator
from functools import cached_property
from itertools import islice

from flint import fmpq, fmpz, fmpz_mat, fmpz_poly

from diagonal_blocks.arithmetic.numbers import short_text
from diagonal_blocks.conventions.parameters import Parameters
from diagonal_blocks.errors import LimitError, PoleError
from diagonal_blocks.generated import recursions
from diagonal_blocks.kernel.recurrence import Recursion, specialised
from diagonal_blocks.limits import MAX_EXACT_BITS

_RECURSIONS = {
    "z": (recursions.z_spinning, recursions.z_scalar),
    "rho": (recursions.rho_spinning, recursions.rho_scalar),
    "reduced": (recursions.reduced_spinning, recursions.reduced_scalar),
    "equal": (recursions.equal_spinning, recursions.equal_scalar),
    "y": (recursions.y_spinning, recursions.y_scalar),
    "y_even": (recursions.y_even_spinning, recursions.y_even_scalar),
}


class Series:
    """One of the series "z", "rho", "reduced" and "y" of one block.

    Only every `step`-th coefficient can differ from zero, and the recursion links those.
    """

    def __init__(self, parameters: Parameters, name: str) -> None:
        _, delta, spin, a, b = self.parameters = parameters
        eps = parameters.eps
        scalar = spin == 0
        self.step = 1
        if name == "y" and (a == 0 or b == 0):
            name, self.step = "y_even", 2
        elif name != "z" and a == 0 and b == 0:
            name, self.step = "equal", 2
        self.recursion: Recursion = specialised(_RECURSIONS[name][scalar], spin, eps, a, b)
        find = recursions.resonances_scalar if scalar else recursions.resonances_spinning
        self.resonances: tuple[fmpq, ...] = find(delta, spin, eps)

    @cached_property
    def coefficients(self) -> fmpz_mat:
        return self.recursion.at(self.parameters.delta)

    def exact(self, stop: int) -> Iterator[tuple[fmpz, fmpz]]:
        """Numerator and denominator of u_n for n = 0, step, 2·step, … below `stop`.

        Raises PoleError if any coefficient, also one from `stop` on, is infinite.
        """
        zeros = [int(n) for n in self.resonances if n > 0 and n.q == 1 and n.p % self.step == 0]
        indices = range(self.step, max([stop, *(n + 1 for n in zeros)]), self.step)
        if stop > 0:
            yield fmpz(1), fmpz(1)
        if not indices:
            return
        if len(indices) * fmpz_poly(self.coefficients.entries()).height_bits() > MAX_EXACT_BITS:
            raise LimitError(
                f"the {len(indices)} exact series coefficients that this needs would pass the "
                f"limit of {MAX_EXACT_BITS} bits each; give the parameters with fewer digits"
            )
        terms = self._run(indices, zeros)
        yield from islice(terms, len(range(self.step, stop, self.step)))
        for _ in terms:
            pass

    def _run(self, indices: range, zeros: list[int]) -> Iterator[tuple[fmpz, fmpz]]:
        # All is a power series in η = Δ − Δ0. Each zero of p_0 uses up one order of it.
        length = len(zeros) + 1
        layers = (
            self.recursion.around(self.parameters.delta, length) if zeros else [self.coefficients]
        )
        rows = [[fmpz_poly(row) for row in layer.tolist()] for layer in layers]
        denominator = fmpz_poly([1])
        window = [denominator]  # the last numerators, latest first, over the one denominator
        for n in indices:
            leading, *others = (
                fmpz_poly([p(n) for p in column[:length]]) for column in zip(*rows, strict=True)
            )
            total = -sum((p * u for p, u in zip(others, window, strict=False)), fmpz_poly())
            multiplicity = zeros.count(n)
            if multiplicity:
                if not total.truncate(multiplicity).is_zero():
                    raise _pole(self.parameters, n)
                total, leading = (x.right_shift(multiplicity) for x in (total, leading))
                length -= multiplicity
            window = [total.truncate(length)] + [
                u.mul_low(leading, length) for u in window[: len(others) - 1]
            ]
            denominator = denominator.mul_low(leading, length)
            yield window[0][0], denominator[0]


def coefficients(parameters: Parameters, count: int, name: str) -> list[fmpq]:
    """The first `count` coefficients of one `Series`: a_n for "z", b_n for "rho"."""
    series = Series(parameters, name)
    result = [fmpq(0)] * count
    result[:: series.step] = [fmpq(*pair) for pair in series.exact(count)]
    return result


def _pole(parameters: Parameters, level: int) -> PoleError:
    d, delta, spin, _, _ = parameters
    names = []
    if delta == 1 - spin - level:
        names.append(f"Δ = 1 − ℓ − k with k = {level}")
    if delta == (d - level) / 2:
        names.append(f"Δ = d/2 − k with k = {short_text(fmpq(level, 2))}")
    if delta == spin + d - 1 - level and spin != 0:
        names.append(f"Δ = ℓ + d − 1 − k with k = {level}")
    return PoleError(
        f"the block with d = {short_text(d)} and spin {short_text(spin)} has a pole at "
        f"Δ = {short_text(delta)}: the pole {' and '.join(names)}, at level {level} of its series"
    )
