"""Pictures of scans and islands. A filled mark is proved, a hollow one is not."""

import math
import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from diagonal_blocks.display import figures

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Line = Sequence[tuple[float, ...] | None]  # a closed line, with holes
Output = str | os.PathLike[str] | None

_BLUE, _RED, _ORANGE = "#1f6fb4", "#c8382d", "#e69f00"
_STYLES: dict[str, dict[str, Any]] = {
    "allowed, proved": {"marker": "o", "color": _BLUE, "markersize": 4},
    "allowed, not proved": {"marker": "o", "color": _BLUE, "markerfacecolor": "none"},
    "excluded, proved": {"marker": "x", "color": _RED, "markersize": 5},
    "excluded, not proved": {"marker": "X", "color": _RED, "markerfacecolor": "none"},
    "undecided": {"marker": "D", "color": _ORANGE, "markerfacecolor": "none"},
}
_SYMBOLS = {
    "d": "$d$",
    "n": "$N$",
    "delta_phi": r"$\Delta_\phi$",
    "delta_sigma": r"$\Delta_\sigma$",
    "delta_epsilon": r"$\Delta_\epsilon$",
    "lambda^2": r"$\lambda^2$",
    "mu^2": r"$\mu^2$",
    "C_T/C_free": r"$C_T / C_\mathrm{free}$",
}


class Dot(NamedTuple):
    """A point. With a bound or a bisection, `inner` is the allowed value and `outer` the bound."""

    place: tuple[float, ...]
    verdict: str
    proved: bool
    inner: float | None = None
    outer: float | None = None

    @property
    def kind(self) -> str:
        return _kind(self.verdict, self.proved)


class Height(NamedTuple):
    """The quantity that is bounded, and whether from above."""

    name: str
    is_upper: bool


def _kind(verdict: str, proved: bool) -> str:
    return verdict if verdict == "undecided" else f"{verdict}, {'' if proved else 'not '}proved"


def _label(name: str) -> str:
    """A sector's name is the user's text, and must not be read as a formula."""
    return _SYMBOLS.get(name) or name.replace("$", r"\$")


def _blank(names: Sequence[str], title: str, path: Output) -> tuple["Figure", "Axes"]:
    figures.check_output(Path("any.png" if path is None else path))
    from diagonal_blocks.display.notebook_figure import NotebookFigure

    figure = NotebookFigure(figsize=(6.4, 4.8 if names[1:] else 2.4), layout="constrained")
    axes = figure.add_subplot()
    axes.set_title(title, fontsize=11, parse_math=False)
    for axis, name in zip((axes.xaxis, axes.yaxis), names, strict=False):
        axis.set_label_text(_label(name), fontsize=12)
    axes.ticklabel_format(useOffset=False)
    return figure, axes


def _finished(figure: "Figure", axes: "Axes", path: Output) -> "Figure":
    if axes.get_legend_handles_labels()[0]:
        figure.legend(loc="outside lower center", ncols=3, frameon=False, fontsize=9)
    if path is not None:
        figures.save(figure, Path(path))
    return figure


def _mark(axes: "Axes", marks: Sequence[tuple[str, Sequence[float]]], **options: Any) -> None:
    """Each kind gets one entry in the legend, however often it is drawn."""
    for kind, style in _STYLES.items():
        if places := [place for each, place in marks if each == kind]:
            label = None if kind in axes.get_legend_handles_labels()[1] else kind
            axes.plot(*zip(*places, strict=True), linestyle="", label=label, **style, **options)


def _strip(axes: "Axes", dots: Sequence[Dot]) -> None:
    levels = ["excluded", "undecided", "allowed"]
    _mark(axes, [(dot.kind, (*dot.place, levels.index(dot.verdict))) for dot in dots])
    axes.set_yticks(range(len(levels)), levels)
    axes.set(ylim=(-0.5, 2.5), ylabel="verdict")


def _curve(axes: "Axes", dots: Sequence[Dot], height: Height) -> None:
    marks = [
        (_kind(verdict, proved), (*dot.place, value))
        for dot in dots
        # Only a checker excludes, so the outer value is proved even if the inner one is not.
        for verdict, value, proved in [
            ("allowed", dot.inner, dot.proved),
            ("excluded", dot.outer, True),
        ]
        if value is not None
    ]
    x = [dot.place[0] for dot in dots]
    y = [math.nan if dot.outer is None else dot.outer for dot in dots]
    _mark(axes, marks, zorder=3)
    if marks:
        axes.plot(x, y, color="0.25", linewidth=1, label="line between points, not proved")
        limits = axes.get_ylim()
        axes.fill_between(x, y, limits[not height.is_upper], color=_BLUE, alpha=0.12, linewidth=0)
        axes.set_ylim(limits)
    # A point without a value has no height: it is a vertical line, marked on the axis.
    bare = [(dot.kind, (*dot.place, 0.0)) for dot in dots if dot.outer is None]
    for kind, (place, _) in bare:
        axes.axvline(place, color=_STYLES[kind]["color"], linewidth=0.8, linestyle=":")
    _mark(axes, bare, transform=axes.get_xaxis_transform(), clip_on=False)


def _coloured(figure: "Figure", axes: "Axes", dots: Sequence[Dot], height: Height) -> None:
    if valued := [(*dot.place, dot.outer) for dot in dots if dot.outer is not None]:
        x, y, values = zip(*valued, strict=True)
        shown = axes.scatter(x, y, c=values, marker="s", s=min(120, 30_000 / len(dots)))
        side = "upper" if height.is_upper else "lower"
        figure.colorbar(shown, label=f"proved {side} bound: {_label(height.name)}")
    _mark(axes, [(dot.kind, dot.place) for dot in dots if dot.outer is None])


def draw_scan(
    names: Sequence[str], dots: Sequence[Dot], height: Height | None, title: str, path: Output
) -> "Figure":
    """Verdicts on a line or in a plane; a bound as a curve, or as a colour in a plane."""
    figure, axes = _blank([*names, height.name] if height else names, title, path)
    if height is None and names[1:]:
        _mark(axes, [(dot.kind, dot.place) for dot in dots])
    elif height is None:
        _strip(axes, dots)
    elif names[1:]:
        _coloured(figure, axes, dots, height)
    else:
        _curve(axes, dots, height)
    return _finished(figure, axes, path)


def draw_island(
    names: Sequence[str],
    dots: Sequence[Dot],
    start: Dot,
    lines: Sequence[Line],
    title: str,
    path: Output,
) -> "Figure":
    """The view holds the region with a margin. Excluded points far from it may lie outside."""
    figure, axes = _blank(names, title, path)
    for number, line in enumerate(lines):
        x, y = zip(*(place or (math.nan, math.nan) for place in [*line, line[0]]), strict=True)
        label = None if number else "line between points, not proved"
        axes.plot(x, y, color="0.25", linewidth=1, label=label)
        if len(lines) == 1 and None not in line:
            axes.fill(x, y, color=_BLUE, alpha=0.12, linewidth=0)
    _mark(axes, [(dot.kind, dot.place) for dot in dots])
    axes.plot(
        *start.place, "*", color="gold", markeredgecolor="black", markersize=12, label="start"
    )
    held = [dot.place for dot in dots if dot.verdict != "excluded"]
    held += [place for line in lines for place in line if place]
    for limits, values in zip(("xlim", "ylim"), zip(*held, strict=True), strict=False):
        if margin := (max(values) - min(values)) / 8:
            axes.set(**{limits: (min(values) - margin, max(values) + margin)})
    return _finished(figure, axes, path)
