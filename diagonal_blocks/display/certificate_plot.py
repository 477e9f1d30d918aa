"""The functional against Δ, one panel for each sector and spin."""

import math
import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from flint import fmpq

from diagonal_blocks.display import figures
from diagonal_blocks.display.lettering import plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MAX_PANELS = 64
_LARGE_SPIN = 100  # past it, the axis of Δ would squeeze all structure into its first pixels
_DECADES = 14  # on each side of zero, at most
_COLOURS = {"proved": "tab:blue", "violated": "tab:red", "undecided": "tab:orange"}


class Panel(NamedTuple):
    """The functional on one spin, the Δ from which it must not be negative, and where it is."""

    sector: str
    spin: int
    status: str
    threshold: fmpq
    at: fmpq | None
    curve: Callable[[int], Sequence[tuple[float, float]]]  # against Δ minus the argument


def draw(
    checks: Sequence[Panel], proved: bool, matrices: bool, path: str | os.PathLike[str] | None
) -> "Figure":
    """Past `MAX_PANELS` spins, those that failed are drawn first and then the lowest."""
    figures.check_output(Path("any.png" if path is None else path))
    from diagonal_blocks.display.notebook_figure import NotebookFigure

    chosen = sorted(checks, key=lambda c: (c.status == "proved", c.spin))[:MAX_PANELS]
    columns = min(4 if len(chosen) <= 24 else 8, len(chosen))
    rows = math.ceil(len(chosen) / columns)
    figure = NotebookFigure(figsize=(max(3 * columns, 7), 2 * rows + 1), layout="constrained")
    for place, check in enumerate((check for check in checks if check in chosen), 1):
        _panel(figure.add_subplot(rows, columns, place), check)
    title = f"The sign of the functional: {'proved' if proved else 'not proved'}"
    if len(chosen) < len(checks):
        title += f" ({len(chosen)} of {len(checks)} spins drawn)"
    figure.suptitle(title)
    has_gap = any(axes.patches for axes in figure.axes)
    figure.supxlabel(r"$\Delta$" + "   (grey: below the gap)" * has_gap)
    quantity = r"$\alpha \cdot V \,/\, (4\rho)^\Delta (1 + \Delta)^\Lambda$"
    figure.supylabel(quantity + ("\n(least pivot of a matrix)" if matrices else ""))
    if path is not None:
        figures.save(figure, Path(path))
    return figure


def _panel(axes: "Axes", check: Panel) -> None:
    colour = _COLOURS[check.status]
    title = plain(f"{check.sector}, spin {check.spin}: {check.status}")
    axes.set_title(title, fontsize=10, color=colour, usetex=False)
    origin = check.spin if check.spin > _LARGE_SPIN else 0
    name = r"\Delta - \ell" if origin else r"\Delta"
    axes.set_xlabel(f"${name}$" if origin else "")
    axes.tick_params(labelsize=8)
    points = [(x, y) for x, y in check.curve(origin) if math.isfinite(x) and 0 < abs(y) < math.inf]
    if not points:
        return
    x, y = zip(*points, strict=True)
    _scale_delta(axes, x[0], x[-1])
    _scale_signed(axes, y)
    axes.axhline(0, color="black", linewidth=0.7)
    axes.plot(x, y, color="0.15", linewidth=1)
    for sign, shade in (1, "tab:blue"), (-1, "tab:red"):
        side = [value if value * sign > 0 else 0 for value in y]
        axes.fill_between(x, side, color=shade, alpha=0.3, linewidth=0)
    if (gap := float(check.threshold - origin)) > x[0]:
        axes.axvspan(axes.get_xlim()[0], gap, color="0.87", zorder=0, linewidth=0)
    if check.at is not None:
        marked = float(check.at - origin)
        spot = marked, min(points, key=lambda point: abs(point[0] - marked))[1]
        axes.plot(*spot, "X", color=colour, markersize=8, label=f"${name} = {marked:.6g}$")
        axes.legend(fontsize=8, loc="lower right")


def _scale_delta(axes: "Axes", low: float, high: float) -> None:
    """Logarithmic in 2 + Δ, since a twist may be as low as -1."""
    import numpy as np

    axes.set_xscale(
        "function", functions=(lambda x: np.log(np.abs(x + 2)), lambda x: np.exp(x) - 2)
    )
    room = ((high + 2) / (low + 2)) ** 0.04
    axes.set_xlim((low + 2) / room - 2, (high + 2) * room - 2)
    for steps in (1, 2, 3, 5, 7), (1, 2, 5), (1,):
        ticks = [step * 10.0**k for k in range(math.ceil(math.log10(high)) + 1) for step in steps]
        if len(ticks := [tick for tick in ticks if low <= tick <= high]) <= 7:
            break
    ticks = ticks[:: 1 + len(ticks) // 8]
    axes.set_xticks(ticks, [f"{tick:g}" for tick in ticks])


def _scale_signed(axes: "Axes", values: Sequence[float]) -> None:
    """Logarithmic on both sides of zero, so that the sign and the near-zeros both show."""
    top = min(math.ceil(math.log10(max(map(abs, values)))), 300)
    least = max(math.floor(math.log10(min(map(abs, values)))), top - _DECADES, -300)
    step = max(1, math.ceil((top - least) / 2.5))
    axes.set_yscale("symlog", linthresh=10.0**least, linscale=0.7 * step)
    powers = [10.0**k for k in range(least, top + 1, step)]
    axes.set_yticks([0, *powers, *(-power for power in powers)])
    axes.set_yticks([], minor=True)
    room = 10 ** (step / 3)
    axes.set_ylim(room * min(*values, -powers[0] / room), room * max(*values, powers[0] / room))
