"""The Taylor series of one step in integers, and a bound for the error that its residual causes.

A complex number or polynomial is a list of its real and imaginary parts, and a real one a list of
one. The proof is in docs/proofs/continuation.md.
"""

from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import accumulate, islice, repeat
from math import ceil, factorial, sqrt
from typing import Any

from flint import acb, arb, fmpz, fmpz_poly

from diagonal_blocks.arithmetic.balls import exact_value

_NOISE_BITS = 16  # terms this short may be mere rounding, and so end the sum


class Taylor:
    """Solves L y = Σ q_j(x) (d/dx)^j y = 0 in powers of t, where x = centre + step·t.

    On |t| ≤ 1, `floor` is a lower bound for |q_r|, and `rate` is the rate λ.
    """

    def __init__(
        self, coefficients: Sequence[fmpz_poly], centre: Any, step: Any, floor: arb, rate: arb
    ) -> None:
        self.order, self.rate = len(coefficients) - 1, rate
        self.rows, multiple = _integer_rows(coefficients, centre, step)
        self.divisor = floor * multiple * rate ** (self.order - 1)

    def unit(self, tolerance: arb, bits: int) -> arb:
        """A power of two so small that rounding to it should add less than `tolerance`."""
        noise = self._rounding(2 * expected_terms(float(self.rate), bits) + 2**_NOISE_BITS // 64)
        return arb((1, _bit_length(tolerance / (noise + 2**_NOISE_BITS)) - 2))

    def _rounding(self, count: int) -> arb:
        """What rounding the first terms, and the remainders in `count` terms, add, over e^λ."""
        remainders = 2 * abs(self.rows[-1][0][0]) * count ** (self.order + 1)
        return arb(2 * factorial(self.order) + remainders / self.divisor)

    def summed(self, start: Sequence[Any], tolerance: arb) -> tuple[list[fmpz_poly], arb]:
        """A polynomial that begins with the midpoints of `start`, rounded down, and its error."""
        first = [x.mid().floor().fmpz() for c in start for x in _parts(c)]
        width, growth = len(self.rows[0]), self.rate.exp()
        bits = max(map(fmpz.bit_length, first)) - _bit_length(tolerance)
        terms: list[fmpz] = []
        residuals = (self._real_terms if width == 1 else self._complex_terms)(first, terms)
        more = self.order + expected_terms(float(self.rate), bits)
        while True:
            residual = next(islice(residuals, more - 1, None))
            truncation = sum(map(abs, residual.coeffs()), fmpz(0)) / self.divisor
            count = len(terms) // width
            if not self.rate <= count - self.order:
                truncation *= growth
            excess = _bit_length(truncation / (tolerance * growth)) if residual else 0
            if excess <= 0 or fmpz_poly(terms[-len(residual) :]).height_bits() <= _NOISE_BITS:
                parts = [fmpz_poly(terms[k::width]) for k in range(width)]
                return parts, truncation + self._rounding(count) * growth
            more = excess * 2 // 3 + 2

    def _images(self, rows: Sequence[fmpz_poly], width: int) -> Iterator[fmpz_poly]:
        """t^(r−n) L t^n for n = 0, 1, …, by forward differences: whole polynomials at a time."""
        *lower, top = (
            row.left_shift(width * (self.order - j)) * factorial(j) for j, row in enumerate(rows)
        )
        images: Iterator[fmpz_poly] = repeat(top)
        for initial in reversed(lower):
            images = accumulate(images, initial=initial)
        return images

    def _real_terms(self, first: list[fmpz], terms: list[fmpz]) -> Iterator[fmpz_poly]:
        """Append u_n to `terms`, and yield the part of the residual that later terms can cancel."""
        residual = fmpz_poly()
        for n, image in enumerate(self._images([row for (row,) in self.rows], 1)):
            term = first[n] if n < self.order else -residual[0] // image[0]
            terms.append(term)
            residual = (residual + image * term).right_shift(1)
            yield residual

    def _complex_terms(self, first: list[fmpz], terms: list[fmpz]) -> Iterator[fmpz_poly]:
        """Likewise, with real and imaginary parts in turn."""
        plain = self._images([_interleaved(p, q) for p, q in self.rows], 2)
        turned = self._images([_interleaved(-q, p) for p, q in self.rows], 2)
        residual = fmpz_poly()
        for n, (image, times_i) in enumerate(zip(plain, turned, strict=True)):
            if n < self.order:
                x, y = first[2 * n : 2 * n + 2]
            else:
                leading = -image[0]
                x, y = residual[0] // leading, residual[1] // leading
            terms += x, y
            residual = (residual + image * x + times_i * y).right_shift(2)
            yield residual


def _interleaved(even: fmpz_poly, odd: fmpz_poly) -> fmpz_poly:
    return fmpz_poly(even.inflate(2) + odd.inflate(2).left_shift(1))


def expected_terms(rate: float, bits: int) -> int:
    """A guess: for exp(rate·t) to lose `bits` bits, or for a singular point at t = 3."""
    bits = max(bits, 0)
    return ceil(rate + max(sqrt(1.4 * rate * bits), 0.55 * bits)) + 8


def _bit_length(number: arb) -> int:
    mantissa, exponent = number.upper().man_exp()
    return int(mantissa.bit_length() + exponent)


def _parts(number: Any) -> list[arb]:
    return [number.real, number.imag] if isinstance(number, acb) else [number]


def _times(first: Sequence[Any], second: Sequence[Any]) -> list[Any]:
    if len(first) == 1:
        return [first[0] * second[0]]
    (a, b), (c, d) = first, second
    return [a * c - b * d, a * d + b * c]


def _composed(polynomial: fmpz_poly, line: Sequence[fmpz_poly]) -> list[Any]:
    if len(line) == 1:
        return [polynomial(line[0])]
    total = [fmpz_poly(), fmpz_poly()]
    for coefficient in reversed(polynomial.coeffs()):
        total = _times(total, line)
        total[0] += coefficient
    return total


def _integer_rows(
    coefficients: Sequence[fmpz_poly], centre: Any, step: Any
) -> tuple[list[list[fmpz_poly]], arb]:
    """The q_j(x) step^(r−j) times one number, whose modulus is returned too.

    They are polynomials in t with whole parts, and the last has a real constant term.
    """
    exact = [[exact_value(x) for x in _parts(number)] for number in (centre, step)]
    scale = max(x.q for parts in exact for x in parts)
    line = [fmpz_poly([(x * scale).p, (h * scale).p]) for x, h in zip(*exact, strict=True)]
    degree, order = max(q.degree() for q in coefficients), len(coefficients) - 1
    rows = []
    for j, q in enumerate(coefficients):
        whole = fmpz_poly([c * scale ** (degree - k + j) for k, c in enumerate(q.coeffs())])
        row = _composed(whole, line)
        for _ in range(order - j):
            row = _times(row, [part[1] for part in line])
        rows.append(row)
    multiple = arb(scale ** (degree + order))
    if len(line) == 2:
        x, y = (part[0] for part in rows[-1])
        common = x.gcd(y)
        rows = [_times(row, [x // common, -y // common]) for row in rows]
        multiple *= arb(x**2 + y**2).sqrt() / common
    content = reduce(fmpz.gcd, (part.content() for row in rows for part in row))
    return [[part // content for part in row] for row in rows], multiple / content
