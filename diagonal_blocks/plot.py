"""Pictures of blocks on the diagonal, against z or against Δ."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from flint import arb, fmpq

from . import series
from .block import Block
from .display import number_latex
from .errors import BlockError, InputError, LimitError, PoleError
from .files import atomic_writer
from .generated.recursions import resonances_scalar, resonances_spinning
from .parameters import Parameters

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

FORMATS = ("png", "pdf", "svg")
MAX_CURVES = 20
MAX_POINTS = 5000
MAX_CANDIDATES = 500
_BITS = 24
_APPROACH = (2, 4, 10, 30, 100, 10**3, 10**5, 10**9)  # fractions of a step beside a pole


@dataclass
class Curve:
    """One spin: values on a grid, the same with more points beside each pole, and the poles."""

    spin: fmpq
    grid: list[arb] = field(default_factory=list)
    points: list[tuple[fmpq, arb | None]] = field(default_factory=list)
    poles: list[fmpq] = field(default_factory=list)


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
    block = Block(
        d=p.d,
        delta=p.delta,
        spin=p.spin,
        delta12=-2 * p.a,
        delta34=2 * p.b,
        normalization=normalization,
    )
    return block.diagonal(z, prec=_BITS).real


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


def check_output(path: Path) -> str:
    """The format that the name asks for. Fails before any work if the picture cannot be made."""
    kind = path.suffix.lower().removeprefix(".")
    if kind not in FORMATS:
        raise InputError(f"{path}: the name must end in .png, .pdf or .svg")
    if path.is_dir() or not path.parent.is_dir():
        raise InputError(f"{path}: give a file name in a folder that exists")
    try:
        import matplotlib  # noqa: F401
    except ImportError:
        raise BlockError('plotting needs Matplotlib: pip install ".[plot]"') from None
    return kind


def draw(curves: Sequence[Curve], axis: str, title: str, logarithmic: bool) -> Figure:
    """The figure. Values that floats cannot hold are drawn as logarithms."""
    from matplotlib import colormaps
    from matplotlib.figure import Figure

    sizes = [_log10(value) for curve in curves for value in curve.grid if not value.contains(0)]
    logarithmic = logarithmic or abs(max(sizes, default=0)) > 200
    height = _log10 if logarithmic else float
    figure = Figure(figsize=(7.5, 4.8), layout="constrained")
    colours = [colormaps["tab20"](2 * k % 20 + k // 10) for k in range(len(curves))]
    if any(curve.poles for curve in curves):
        ratios = [len(curves) + 1, 22]
        strip, axes = figure.subplots(2, sharex=True, height_ratios=ratios)
        _mark_poles(strip, axes, curves, colours)
        _zoom(axes, [height(value) for curve in curves for value in curve.grid])
    else:
        strip = axes = figure.subplots()
    for index, (curve, colour) in enumerate(zip(curves, colours, strict=True)):
        xs = [float(x) for x, _ in curve.points]
        ys = [math.nan if value is None else height(value) for _, value in curve.points]
        # Different spins often lie on top of each other; dashes let the lower ones show.
        style = (":", "--", "-.")[index % 3] if index else "-"
        axes.plot(xs, ys, style, color=colour, label=rf"$\ell = {label(curve.spin)}$")
    axes.margins(x=0)
    axes.set(xlabel=axis, ylabel=r"$\log_{10} |G(z, z)|$" if logarithmic else "$G(z, z)$")
    axes.grid(axis="y", alpha=0.25)
    strip.set_title(title, wrap=True)
    figure.legend(loc="outside right center", frameon=False)
    return figure


def _mark_poles(strip: Axes, axes: Axes, curves: Sequence[Curve], colours: Sequence[Any]) -> None:
    """Spins share poles, so each has a row of its own in a strip above the curves."""
    for row, (curve, colour) in enumerate(zip(curves, colours, strict=True)):
        poles = [float(pole) for pole in curve.poles]
        strip.plot(poles, [row] * len(poles), "x", color=colour, markersize=6, clip_on=False)
    strip.set(ylim=(len(curves), -1), yticks=[], ylabel="poles")
    strip.margins(x=0)
    strip.tick_params(bottom=False)
    for pole in {pole for curve in curves for pole in curve.poles}:
        axes.axvline(float(pole), color="0.75", linewidth=0.7, zorder=0)


def _zoom(axes: Axes, heights: list[float]) -> None:
    """Show the bulk of the values, not the spikes at the poles."""
    finite = sorted(height for height in heights if math.isfinite(height))
    if finite:
        low, high = finite[len(finite) // 20], finite[-1 - len(finite) // 20]
        if high > low:
            axes.set_ylim(low - (high - low) / 2, high + (high - low) / 2)


def _log10(value: arb) -> float:
    return math.nan if value.contains(0) else float(abs(value).log_base(10))


def label(value: fmpq) -> str:
    """A number short enough for a title."""
    return number_latex(value, 12)


def save(figure: Figure, path: Path) -> None:
    """Write the figure whole or not at all."""
    kind = check_output(path)
    with atomic_writer(path, binary=True) as stream:
        figure.savefig(stream, format=kind, dpi=150)
