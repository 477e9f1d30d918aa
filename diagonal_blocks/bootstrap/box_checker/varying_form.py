"""α·V / (4ρ)^Δ on a box, as Σ A S over the moments S. Lemma 4 of docs/proofs/regions.md.

The A are exact polynomials in t, Δ and ℓ until α has been applied, as its terms cancel.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import prod
from typing import Any

from flint import arb, arb_poly, fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpz_mpoly

from diagonal_blocks.arithmetic.bivariate import packed, repacked, unpacked
from diagonal_blocks.bootstrap.box_checker.parametric import Matrix, VaryingTerm
from diagonal_blocks.bootstrap.box_checker.taylor_model import COORDINATES, ORIGIN, Powers, Taylor
from diagonal_blocks.bootstrap.box_checker.varying_series import Labels, varying_moments
from diagonal_blocks.bootstrap.checker.exact_form import Candidate
from diagonal_blocks.conventions.coordinates import Index
from diagonal_blocks.conventions.crossing_point import HALF, crossing_rho, taylor_divisor, v_power
from diagonal_blocks.derivatives.any_ring import across, along
from diagonal_blocks.enclosure.casimir_form import SEEDS
from diagonal_blocks.enclosure.moments import oriented
from diagonal_blocks.enclosure.quadrant import OFFSETS
from diagonal_blocks.enclosure.seeds import chain_rule
from diagonal_blocks.errors import InputError, require

_RING = fmpq_mpoly_ctx.get((*COORDINATES.names(), "twist", "spin"))
_TWIST, _SPIN = _RING.gens()[3:]
_ANY_DEGREE = 10**6

Pair = tuple[fmpq_mpoly, fmpq_mpoly]  # a and b, or the r and s of r + √8 s
Weighted = tuple[fmpq_mpoly, Pair, dict[Index, fmpq_mpoly]]
Entries = dict[tuple[int, int], Taylor]


class VaryingForm:
    """A functional on the crossing vectors of one box. It keeps what several spins share."""

    def __init__(self, functional: Candidate) -> None:
        self.functional = functional
        self._tables: dict[str, list[dict[Index, fmpq_mpoly]]] = {}
        self._exact: dict[Matrix, list[tuple[tuple[int, int], fmpq_mpoly, Pair, list[Pair]]]] = {}
        self._factors: dict[tuple[Matrix, int, int], Any] = {}

    def on_identity(self, matrix: Matrix, degree: int) -> Taylor:
        """Its block is 1, so only c[0, 0] counts."""
        total = Taylor([], degree)
        for power, (a, b), weights in self._weights(matrix.entries[0, 0]):
            if a or b:
                raise InputError("the identity cannot be exchanged between unequal dimensions")
            total += Taylor.of(weights[0, 0], degree) * _unit(power, a, degree)
        return total

    def enclosed(
        self, matrix: Matrix, labels: Labels, bits: int, degree: int
    ) -> tuple[fmpz_mpoly, Entries, int]:
        """Q(x, y), the entries of Q α·V / (4ρ)^Δ, and the stride with which they are packed."""
        families, factors = self._models(matrix, bits, degree)
        series = {name: varying_moments(labels, *ab, bits, degree) for name, ab in families.items()}
        common = OFFSETS.constant(1)
        for own, _, _ in series.values():
            common *= own / common.gcd(own)
        width = self.functional.order + 1
        stride = int(common.degrees()[0]) + width  # no Q S has a higher power of x than Q
        twist = arb_poly([labels.start - labels.spin, 1])
        spin = arb_poly([labels.spin] + ([0] * (stride - 1) + [1]) * labels.is_tail)

        def relabelled(factor: arb_poly) -> arb_poly:
            total = arb_poly()
            for row in reversed(unpacked(factor, width)):
                total = total * spin + row(twist)
            return total

        entries = {place: Taylor([], degree) for place in matrix.entries}
        for name, (own, sums, old) in series.items():
            require(min((common / own).coeffs()) >= 0, "the common denominator is positive")
            for k, total in enumerate(sums):
                total = total.mapped(lambda c: repacked(unpacked(c, old), stride))  # noqa: B023
                total = total if own == common else total * packed(common / own, stride)
                for place, factor in factors[name, k].items():
                    entries[place] += factor.mapped(relabelled) * total
        return common, entries, stride

    def _models(
        self, matrix: Matrix, bits: int, degree: int
    ) -> tuple[dict[str, Pair], dict[tuple[str, int], Entries]]:
        """The families, and the factor of each of their moments, packed in twist and spin."""
        if matrix not in self._exact:
            self._exact[matrix] = [
                (place, power, ab, self._of_moments(ab, weights))
                for place, entry in matrix.entries.items()
                for power, ab, weights in self._weights(entry)
            ]
        if (matrix, bits, degree) not in self._factors:
            families, width = {}, self.functional.order + 1
            factors: dict[tuple[str, int], Entries] = defaultdict(dict)
            for place, power, ab, pairs in self._exact[matrix]:
                families[name := str(ab)], unit = ab, _unit(power, ab[0], degree)
                for k, (r, s) in enumerate(pairs):
                    # Their degree in t is cut only after they are added, as they cancel too.
                    whole = _model(r, width) + _model(s, width) * arb(8).sqrt()
                    factor = Taylor(whole.terms.items(), degree) * unit
                    factors[name, k][place] = factor + factors[name, k].get(place, factor * 0)
            self._factors[matrix, bits, degree] = families, factors
        return self._factors[matrix, bits, degree]  # type: ignore[no-any-return]

    def _weights(self, entry: Sequence[VaryingTerm]) -> Iterator[Weighted]:
        """For each power p of v and each family, the weights of 4^−p · c[m, n]."""
        functional, zero = self.functional, COORDINATES.constant(0)
        groups: dict[str, tuple[fmpq_mpoly, Pair, dict[Index, fmpq_mpoly]]] = {}
        for equation, sign, coefficient, power, a, b in entry:
            ab = (a, b) if oriented(a[ORIGIN], b[ORIGIN])[0] == a[ORIGIN] else (b, a)
            _, _, alpha = groups.setdefault(str((power, ab)), (power, ab, {}))
            for (own, m, n), value in zip(functional.components, functional.alpha, strict=True):
                if own == equation and (-1) ** m == sign:  # the crossed half doubles these
                    alpha[m, n] = alpha.get((m, n), zero) + coefficient * (2 * value)
        for power, ab, alpha in groups.values():
            series, weights = v_power(power, functional.order), {(0, 0): zero}  # type: ignore[arg-type]
            for (m, n), share in alpha.items():
                for i, j in (key for key in series if key[0] <= m and key[1] <= n):
                    weights[i, j] = weights.get((i, j), zero) + share * series[m - i, n - j]
            if any(weights.values()):
                yield power, ab, weights

    def _of_moments(self, ab: Pair, weights: dict[Index, fmpq_mpoly]) -> list[Pair]:
        """The (r_k, s_k) of Σ weights · c[m, n] = (4ρ)^Δ (1 + ρ)^(4a) Σ_k (r_k + √8 s_k) S_k."""
        a, b = map(_lifted, ab)
        if str(ab) not in self._tables:
            self._tables[str(ab)] = list(_tables(self.functional.d, a, b, self.functional.order))
        scaled = {key: _lifted(w) / taylor_divisor(*key) for key, w in weights.items()}
        seeds = [
            sum(w * table[key] for key, w in scaled.items()) for table in self._tables[str(ab)]
        ]

        def part(k: int, which: int) -> Any:
            return sum(seed * _chain(a, m, k, which) for m, seed in enumerate(seeds))

        return [(part(k, 0), part(k, 1)) for k in range(SEEDS)]


def _unit(power: fmpq_mpoly, a: fmpq_mpoly, degree: int) -> Taylor:
    """4^−power (1 + ρ)^(4a)."""
    logarithms = Taylor.of(4 * a, degree) * (1 + crossing_rho()).log()
    return (logarithms + Taylor.of(-power, degree) * arb(4).log()).exp()


def _lifted(polynomial: fmpq_mpoly) -> fmpq_mpoly:
    return _RING.from_dict({(*powers, 0, 0): c for powers, c in polynomial.terms()})


def _tables(d: fmpq, a: fmpq_mpoly, b: fmpq_mpoly, order: int) -> Iterator[dict[Index, Any]]:
    """For each of the first h[k, 0], what it contributes to every h[m, n]."""

    def solved(leading: fmpq, terms: list[tuple[Any, fmpq_mpoly]]) -> fmpq_mpoly:
        return sum((p * h for p, h in terms), _RING.constant(0)) / -leading

    parameters, count = (d, _TWIST + _SPIN, _SPIN, a, b), min(SEEDS, order + 1)
    for k in range(count):
        seeds = [_RING.constant(int(m == k)) for m in range(count)]
        yield across(along(seeds, parameters, HALF, order, solved), parameters, HALF, solved)


def _chain(a: fmpq_mpoly, m: int, k: int, which: int) -> fmpq_mpoly:
    """An entry of `chain_rule`. It is a cubic in a, so four of its values give it."""
    total, nodes = _RING.constant(0), range(SEEDS)
    for node in nodes:
        rule = chain_rule(fmpq(node), fmpq(0))[m][k][which].coeffs()
        value = sum((c * (_TWIST + _SPIN) ** i for i, c in enumerate(rule)), _RING.constant(0))
        factors = ((a - other) / (node - other) for other in nodes if other != node)
        total += prod(factors, start=value)
    return total


def _model(polynomial: fmpq_mpoly, width: int) -> Taylor:
    """With every power of t, and with twist and spin packed."""
    require(max(polynomial.degrees()[3:]) < width, "twist and spin have at most the order's degree")
    rows: dict[Powers, list[Any]] = defaultdict(lambda: [0] * width**2)
    for powers, c in polynomial.terms():
        *in_t, twist, spin = map(int, powers)
        rows[tuple(in_t)][twist + width * spin] = c
    return Taylor(((powers, arb_poly(row)) for powers, row in rows.items()), _ANY_DEGREE)
