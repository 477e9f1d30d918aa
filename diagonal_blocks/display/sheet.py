"""What surrounds the data of a picture: the view, the title, marked theories and the legend."""

import math
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from diagonal_blocks.display import figures
from diagonal_blocks.display.lettering import wrapped

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

Output = str | os.PathLike[str] | None
Spot = tuple[float, ...]
Limits = tuple[float, float] | None

SIZE = 400, 250  # of the axes, roughly, in points
_TITLE_WIDTH, _LABEL_WIDTH, _LEGEND_WIDTH = 72, 44, 40  # in characters
_MOST_TICKS = 10


class Lettering(NamedTuple):
    """Text that is ready for Matplotlib. A mark with one coordinate is a vertical line."""

    title: str
    xlabel: str
    ylabel: str
    marks: Sequence[tuple[str, Spot]] = ()
    xlim: Limits = None
    ylim: Limits = None


class Sheet:
    """One pair of axes, and the entries of its legend."""

    def __init__(self, axes: "Axes", lettering: Lettering) -> None:
        self.axes, self.lettering = axes, lettering
        self.legend: dict[str, Artist] = {}  # what the kinds of marks mean
        self.runs: list[tuple[str, Any]] = []

    def hold(self, spots: Sequence[Spot], margin: float) -> None:
        """Fix the view before anything is drawn, since shading and marks depend on it."""
        axes, marks = self.axes, [spot for _, spot in self.lettering.marks]
        views: list[tuple[Any, Any, Any, Limits]] = [
            (axes.xaxis, axes.set_xscale, axes.set_xlim, self.lettering.xlim),
            (axes.yaxis, axes.set_yscale, axes.set_ylim, self.lettering.ylim),
        ]
        for k, (axis, set_scale, set_limits, limits) in enumerate(views):
            own = sorted({spot[k] for spot in spots if spot[k:]}) or [0.0, 1.0]
            values = [*own, *(spot[k] for spot in marks if spot[k:])]
            if is_log := _is_crowded(own) and min(*values, *(limits or values)) > 0:
                set_scale("log")
            else:
                axis.get_major_formatter().set_useOffset(False)
                axis.get_major_locator().set_params(nbins=7)
            if not limits and 1 < len(own) <= _MOST_TICKS and all(map(_is_whole, own)):
                axis.set_ticks(own, [f"{value:g}" for value in own])
                axis.set_ticks([], minor=True)
            set_limits(limits or _widened(min(values), max(values), margin, is_log))

    def on_page(self, spots: Sequence[Spot]) -> Any:
        """Their places within the axes, in points."""
        return (self.axes.transScale + self.axes.transLimits).transform(spots) * SIZE

    def mark_theories(self) -> None:
        for name, spot in self.lettering.marks:
            text: dict[str, Any] = {"textcoords": "offset points", "fontsize": 10, "zorder": 2.5}
            is_right = self.on_page([(spot[0], self.axes.get_ylim()[1])])[0][0] > 0.7 * SIZE[0]
            text |= {"ha": "right" if is_right else "left", "va": "top"}
            text["xytext"] = (-7 if is_right else 7, -5)
            if spot[1:]:
                star: dict[str, Any] = {
                    "color": "gold",
                    "markeredgecolor": "black",
                    "markeredgewidth": 0.7,
                }
                self.axes.plot(*spot, marker="*", markersize=11, zorder=2.5, **star)
            else:
                self.axes.axvline(spot[0], color="black", linewidth=0.8, linestyle="--")
                text["xycoords"] = self.axes.get_xaxis_transform()
            note = self.axes.annotate(
                wrapped(name, _LEGEND_WIDTH), (spot[0], spot[1] if spot[1:] else 1), **text
            )
            note.set_in_layout(False)


def _is_whole(value: float) -> bool:
    return value == round(value)


def _is_crowded(values: Sequence[float]) -> bool:
    """Whether most of these rising values would fall together on a linear axis."""
    middle = values[(len(values) - 1) // 2]
    return len(values) > 2 and values[-1] > 50 * values[0] > 0 and values[-1] > 15 * middle


def _widened(low: float, high: float, margin: float, is_log: bool) -> tuple[float, float]:
    if is_log:
        factor = math.exp(margin * (math.log(high) - math.log(low)))
        return low / factor, high * factor
    room = margin * max(high - low, abs(high) * 1e-12) if high > low else abs(high) / 20 or 1
    return low - room, high + room


@contextmanager
def new_sheet(lettering: Lettering, height: float, path: Output) -> Iterator[Sheet]:
    """Yield the empty sheet, then letter and save it. `height` is that of the axes, in inches."""
    from matplotlib import rc_context

    from diagonal_blocks.display.notebook_figure import NotebookFigure

    with rc_context({"text.usetex": False, "text.parse_math": True}):
        figure = NotebookFigure(layout="constrained")
        sheet = Sheet(figure.add_subplot(), lettering)
        yield sheet
        sheet.mark_theories()
        title = wrapped(lettering.title, _TITLE_WIDTH)
        sheet.axes.set_title(title, fontsize=10.5)
        sheet.axes.set_xlabel(wrapped(lettering.xlabel, _TITLE_WIDTH), fontsize=12)
        sheet.axes.set_ylabel(wrapped(lettering.ylabel, _LABEL_WIDTH), fontsize=12)
        lines = len(title.splitlines()) + _add_legend(sheet)
        figure.set_size_inches(6.4, height + 0.7 + 0.19 * lines)
    if path is not None:
        figures.save(figure, Path(path))


def _add_legend(sheet: Sheet) -> int:
    """The runs beside the kinds of marks. Returns the number of lines."""
    from matplotlib.patches import Patch

    left, right = list(sheet.runs), list(sheet.legend.items())
    if not left:
        left, right = right[: (len(right) + 1) // 2], right[(len(right) + 1) // 2 :]
    if not left:
        return 0
    blanks = [("", Patch(visible=False))] * len(left + right)
    rows = max(len(left), len(right))
    entries = (left + blanks)[:rows] + (right + blanks)[:rows]
    handles = [handle for _, handle in entries]
    options: dict[str, Any] = {"loc": "outside lower center", "frameon": False, "fontsize": 9}
    legend = sheet.axes.figure.legend(handles, ["-"] * len(entries), ncols=2, **options)
    # Set afterwards, since Matplotlib drops an entry whose label starts with an underscore.
    texts = [wrapped(label, _LEGEND_WIDTH) for label, _ in entries]
    for text, label in zip(legend.get_texts(), texts, strict=True):
        text.set_text(label)
    return max(sum(1 + text.count("\n") for text in half) for half in (texts[:rows], texts[rows:]))
