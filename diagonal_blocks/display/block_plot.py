"""Pictures of blocks on the diagonal, against z or against Δ."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from flint import arb, fmpq

from diagonal_blocks.display.notebook import number_latex

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass
class Curve:
    """One spin: values on a grid, the same with more points beside each pole, and the poles."""

    spin: fmpq
    grid: list[arb] = field(default_factory=list)
    points: list[tuple[fmpq, arb | None]] = field(default_factory=list)
    poles: list[fmpq] = field(default_factory=list)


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
