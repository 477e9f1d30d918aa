"""Blocks on the diagonal along a grid in z or in Δ, with the poles between its points."""

from collections.abc import Sequence

from flint import arb, fmpq

from diagonal_blocks import methods, series
from diagonal_blocks.arithmetic.spans import Span
from diagonal_blocks.conventions.parameters import Parameters
from diagonal_blocks.display.block_plot import Curve
from diagonal_blocks.errors import LimitError, PoleError
from diagonal_blocks.generated.recursions import resonances_scalar, resonances_spinning

MAX_CURVES = 20
MAX_POINTS = 5000
MAX_CANDIDATES = 500
_BITS = 24
_APPROACH = (2, 4, 10, 30, 100, 10**3, 10**5, 10**9)  # fractions of a step beside a pole


def poles_between(family: Parameters, low: fmpq, high: fmpq) -> list[fmpq]:
    """The true poles in Δ from `low` to `high`. Removable singularities are left out."""
    find = resonances_scalar if family.spin == 0 else resonances_spinning
    candidates: set[fmpq] = set()
    # A pole needs a resonance at a whole level n >= 1, and each resonance falls linearly in Δ.
    for start, end in zip(*(find(fmpq(x), family.spin, family.eps) for x in (0, 1)), strict=True):
        slope = end - start
        first, last = max(1, int((start + slope * high).ceil())), int((start + slope * low).floor())
        if last - first + len(candidates) > MAX_CANDIDATES:
            raise LimitError(
                f"this range has more than {MAX_CANDIDATES} possible poles; choose a narrower one"
            )
        candidates.update((n - start) / slope for n in range(first, last + 1))
    return [delta for delta in sorted(candidates) if _is_pole(family._replace(delta=delta))]


def _is_pole(parameters: Parameters) -> bool:
    try:
        series.coefficients(parameters, 1, "rho")
    except PoleError:
        return True
    return False


def _value(p: Parameters, normalization: str, z: fmpq) -> arb:
    return methods.diagonal(tuple(map(Span, p)), normalization, z, _BITS).real


def against_z(p: Parameters, normalization: str, grid: Sequence[fmpq]) -> Curve:
    """The block on a grid in 0 ≤ z < 1."""
    points = [(z, _value(p, normalization, z)) for z in grid if z > 0 or p.delta >= 0]
    return Curve(p.spin, [value for _, value in points], list(points))


def against_delta(p: Parameters, normalization: str, grid: Sequence[fmpq], z: fmpq) -> Curve:
    """The family of `p` on a grid in Δ. The line breaks at each pole."""
    poles = poles_between(p, grid[0], grid[-1])
    step = grid[1] - grid[0]
    # A pole with a small residue would slip between the points of the grid.
    beside = {pole + side * step / k for pole in poles for side in (-1, 1) for k in _APPROACH}
    inside = sorted(x for x in beside.union(grid, poles) if grid[0] <= x <= grid[-1])
    values = {
        x: None if x in poles else _value(p._replace(delta=x), normalization, z) for x in inside
    }
    on_grid = [value for x in grid if (value := values[x]) is not None]
    return Curve(p.spin, on_grid, list(values.items()), poles)
