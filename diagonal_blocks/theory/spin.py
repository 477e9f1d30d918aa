"""The recursions in spin, eqs. (3.11) and (3.13), and the tower that they build from scalars."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from flint import arb, arb_poly, fmpq, fmpq_poly

from diagonal_blocks.arithmetic.balls import DEFAULT_PREC, refine
from diagonal_blocks.arithmetic.numbers import integer, rational, short_text
from diagonal_blocks.arithmetic.spans import Span
from diagonal_blocks.conventions.parameters import Parameters, read_parameters
from diagonal_blocks.conventions.plane import Radial, require_in_plane
from diagonal_blocks.derivatives import diagonal_from_jet, jet_length
from diagonal_blocks.errors import InputError, PoleError
from diagonal_blocks.generated import spin_recursions
from diagonal_blocks.methods import jet
from diagonal_blocks.theory.delivery import CLOSED_FORM_PREC_LIMIT

MAX_TOWER = 100
_RELATIONS = {
    "inverse": (spin_recursions.inverse, spin_recursions.inverse_scalar),
    "derivative": (spin_recursions.derivative, spin_recursions.derivative_scalar),
    "algebraic": (spin_recursions.algebraic, None),
    "combined": (spin_recursions.combined, spin_recursions.combined_scalar),
}
_NEIGHBOURS = ((-1, 1), (-1, -1), (1, 1), (1, -1))


class SpinTerm(NamedTuple):
    """(constant + inverse / z + derivative (1 − z) d/dz) on the block of this `delta` and `spin`.

    >>> spin_recursion("combined", d=3, delta=4, spin=0)[0]
    SpinTerm(delta=4, spin=0, constant=-1/2, inverse=1, derivative=1)
    """

    delta: fmpq
    spin: fmpq
    constant: fmpq
    inverse: fmpq = fmpq(0)
    derivative: fmpq = fmpq(0)


def spin_recursion(
    kind: str, *, d: object, delta: object, spin: object, delta12: object = 0, delta34: object = 0
) -> tuple[SpinTerm, ...]:
    """Terms that add up to zero: this block first, then its neighbours at (Δ ± 1, ℓ ± 1).

    `kind` is "inverse", "derivative" or "algebraic" for eqs. (3.11a–c), or "combined" for (3.13).

    >>> [(t.delta, t.spin, t.constant) for t in spin_recursion("inverse", d=3, delta=4, spin=0)]
    [(4, 0, -1), (3, 1, -2), (5, 1, -24/175)]
    """
    if not isinstance(kind, str) or kind not in _RELATIONS:
        raise InputError(f"unknown recursion {kind!r}; choose from {', '.join(_RELATIONS)}")
    return _terms(kind, read_parameters(d, delta, spin, delta12, delta34))


def _terms(kind: str, p: Parameters) -> tuple[SpinTerm, ...]:
    relation = _RELATIONS[kind][p.spin == 0]
    if relation is None or 0 < p.spin < 1:
        raise InputError(f"at spin {short_text(p.spin)} this recursion involves a negative spin")
    fractions = relation(fmpq_poly([p.delta, 1]), p.spin, p.eps, p.a, p.b)
    leading = [_leading(top, bottom) for top, bottom in fractions]
    # The relation is homogeneous, so a pole in Δ is cleared by a common factor.
    lowest = min(0, *(order for order, _ in leading))
    inverse, derivative, constant, *rest = (
        value if order == lowest else fmpq(0) for order, value in leading
    )
    # A coefficient that only tends to zero stays in the list: its block may have a pole.
    neighbours = (
        SpinTerm(p.delta + up, p.spin + right, value)
        for (up, right), value, (top, _) in zip(_NEIGHBOURS, rest, fractions[3:], strict=True)
        if top != 0
    )
    return SpinTerm(p.delta, p.spin, constant, inverse, derivative), *neighbours


def _leading(top: Any, bottom: Any) -> tuple[int, fmpq]:
    """The order and the coefficient of the first term of a quotient of polynomials."""
    if top == 0:
        return 0, fmpq(0)
    (i, above), (j, below) = (
        next((k, c) for k, c in enumerate((fmpq_poly() + part).coeffs()) if c != 0)
        for part in (top, bottom)
    )
    return i - j, above / below


def spin_tower(
    z: object,
    *,
    d: object,
    delta: object,
    max_spin: object,
    delta12: object = 0,
    delta34: object = 0,
    prec: object = DEFAULT_PREC,
) -> list[arb]:
    """G(z, z) at one Δ for spins 0 to `max_spin`, from scalar blocks and eq. (3.13) alone.

    >>> [g.str(10, radius=False) for g in spin_tower("1/2", d=3, delta=3, max_spin=2)]
    ['0.3350304150', '0.3346325061', '0.3330444827']
    """
    top = integer(max_spin, "max_spin", 0, MAX_TOWER)
    bits = integer(prec, "prec", 1, CLOSED_FORM_PREC_LIMIT)
    base = read_parameters(d, delta, 0, delta12, delta34)
    at = rational(z, "z")
    if not 0 < at < 1:
        raise InputError(f"z must lie strictly between 0 and 1, not {short_text(at)}")
    require_in_plane(Span(at), "z")
    steps = {
        (k, spin): _step(base._replace(delta=base.delta + k + 1, spin=fmpq(spin - 1)))
        for spin in range(1, top + 1)
        for k in range(top - spin + 1)
    }

    def compute(working: int) -> Sequence[arb]:
        # Taylor series at z of the blocks (Δ + k, spin), each as long as later steps need.
        blocks = {
            (k, 0): _scalar(base._replace(delta=base.delta + k), at, k, working)
            for k in range(top + 1)
        }
        reciprocal = arb_poly([(-1 / at) ** m / at for m in range(top + 1)])
        distance = arb_poly([1 - at, -1])
        for (k, spin), (own, higher, *lower) in steps.items():
            block = blocks[k + 1, spin - 1]
            total = block * (reciprocal * own.inverse + own.constant)
            total += block.derivative() * distance * own.derivative
            for term in lower:
                total += blocks[k, spin - 2] * term.constant
            blocks[k, spin] = total.truncate(k + 1) * (-1 / higher.constant)
        return [blocks[0, spin][0] for spin in range(top + 1)]

    return list(refine(compute, bits, lambda: (Radial(at).log() * base.delta).exp(), 32 + 4 * top))


def _step(p: Parameters) -> tuple[SpinTerm, ...]:
    terms = _terms("combined", p)
    if not any(term.spin > p.spin and term.constant != 0 for term in terms):
        raise InputError(
            f"the recursion does not determine the block with delta = {short_text(p.delta - 1)} "
            f"and spin {p.spin + 1}: its coefficient vanishes; use Block"
        )
    return terms


def _scalar(p: Parameters, at: fmpq, order: int, bits: int) -> arb_poly:
    try:
        first = jet(p, at, jet_length(p, order), bits)
    except PoleError:
        if order == 0:  # this is the tower's own scalar
            raise
        raise InputError(
            f"the tower needs the scalar with delta = {short_text(p.delta)}, "
            "which is on a pole; use Block"
        ) from None
    return arb_poly(
        [h / arb.fac_ui(m) for m, h in enumerate(diagonal_from_jet(p, at, first, order))]
    )
