"""The functional against Δ, one panel for each sector and spin."""

import math
import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from diagonal_blocks.display import figures

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MAX_PANELS = 64
_COLOURS = {"proved": "tab:blue", "violated": "tab:red", "undecided": "tab:orange"}


class Panel(NamedTuple):
    """The functional on one spin, and the Δ at which it fails, if it does."""

    sector: str
    spin: int
    status: str
    at: float | None
    curve: tuple[tuple[float, float], ...]


def draw(
    checks: Sequence[Panel], proved: bool, matrices: bool, path: str | os.PathLike[str] | None
) -> "Figure":
    """Past `MAX_PANELS` spins, those that failed are drawn first and then the lowest."""
    figures.check_output(Path("any.png" if path is None else path))
    from matplotlib.figure import Figure

    chosen = set(sorted(checks, key=lambda c: (c.status == "proved", c.spin))[:MAX_PANELS])
    columns = min(4 if len(chosen) <= 24 else 8, len(chosen))
    rows = math.ceil(len(chosen) / columns)
    figure = Figure(figsize=(max(3 * columns, 7), 2 * rows + 1), layout="constrained")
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
    points = [(x, y) for x, y in check.curve if math.isfinite(x) and 0 < abs(y) < math.inf]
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
        x, y = min(points, key=lambda point: abs(point[0] - (check.at or 0)))
        axes.axvline(x, color=colour, linewidth=0.8, linestyle=":")
        axes.plot([x], [abs(y)], "X", color=colour, markersize=9, label=rf"$\Delta = {x:.6g}$")
        axes.legend(fontsize=8)
