"""The functional against Δ, one panel for each sector and spin."""

import math
import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from flint import fmpq

from diagonal_blocks.display import figures

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MAX_PANELS = 64
_LARGE_SPIN = 100  # past it, the axis of Δ would squeeze all structure into its first pixels
_COLOURS = {"proved": "tab:blue", "violated": "tab:red", "undecided": "tab:orange"}


class Panel(NamedTuple):
    """The functional on one spin, and the Δ at which it fails, if it does."""

    sector: str
    spin: int
    status: str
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
    title = "Proved" if proved else "Not proved"
    if len(chosen) < len(checks):
        title += f" ({len(chosen)} of {len(checks)} spins drawn)"
    figure.suptitle(title)
    figure.supxlabel(r"$\Delta$")
    quantity = r"$|\alpha \cdot V| \,/\, (4\rho)^\Delta (1 + \Delta)^\Lambda$"
    figure.supylabel(quantity + ("\n(least pivot of a matrix)" if matrices else ""))
    if path is not None:
        figures.save(figure, Path(path))
    return figure


def _panel(axes: "Axes", check: Panel) -> None:
    """The size on a logarithmic axis, so that near-zeros show. Negative stretches are dashed."""
    from matplotlib.ticker import LogFormatter, NullFormatter

    colour = _COLOURS[check.status]
    title = f"{check.sector}, spin {check.spin}: {check.status}"
    axes.set_title(title, fontsize=10, parse_math=False, color=colour)
    origin = check.spin if check.spin > _LARGE_SPIN else 0
    name = r"\Delta - \ell" if origin else r"\Delta"
    axes.set_xlabel(f"${name}$" if origin else "")
    points = [(x, y) for x, y in check.curve(origin) if math.isfinite(x) and 0 < abs(y) < math.inf]
    if not points:
        return
    deltas = [x for x, _ in points]
    axes.loglog(deltas, [y if y > 0 else math.nan for _, y in points], color=_COLOURS["proved"])
    axes.loglog(deltas, [-y if y < 0 else math.nan for _, y in points], "--", color="tab:red")
    wide = deltas[-1] > 30 * deltas[0]
    axes.xaxis.set_major_formatter(LogFormatter())
    axes.xaxis.set_minor_formatter(
        NullFormatter() if wide else LogFormatter(minor_thresholds=(2, 0.5))
    )
    axes.tick_params(which="both", labelsize=8)
    if check.at is not None:
        marked = float(check.at - origin)
        x, y = min(points, key=lambda point: abs(point[0] - marked))
        axes.axvline(x, color=colour, linewidth=0.8, linestyle=":")
        axes.plot([x], [abs(y)], "X", color=colour, markersize=9, label=f"${name} = {x:.6g}$")
        axes.legend(fontsize=8)
