"""Pictures of scans and islands. Only marks are claims: lines and shading guide the eye."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple, cast

from diagonal_blocks.display.lettering import wrapped
from diagonal_blocks.display.point_marks import BLUE, DARK, draw_marks, kind_of, separated
from diagonal_blocks.display.sheet import SIZE, Lettering, Output, Sheet, Spot, new_sheet

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Told apart by most colour-blind readers and, with their dashes, in grey print.
COLOURS = "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6b4c9a", "#555555"
_DASHES = "-", "--", "-.", ":"
_SHADE = 0.14  # one hue for all runs, so that what several allow is darker
_FILL: dict[str, Any] = {"facecolor": BLUE, "alpha": _SHADE, "linewidth": 0}
_GUIDE = "allowed side; line and shade are a guide"
_LEVELS = {"excluded": 0, "allowed": 2}  # of a strip; any other verdict lies between them


class Dot(NamedTuple):
    """A point. With a bound or a bisection, `inner` is the allowed value and `outer` the bound."""

    place: Spot
    verdict: str
    proved: bool
    inner: float | None = None
    outer: float | None = None
    outer_proved: bool = False

    @property
    def mark(self) -> tuple[str, Spot]:
        return kind_of(self.verdict, self.proved), self.place


class Height(NamedTuple):
    """The quantity that is bounded, and whether from above.

    Unless `is_bound`, only the value itself is excluded, and nothing is known beyond it.
    """

    name: str
    is_upper: bool
    is_bound: bool = True

    def kind(self, dot: Dot) -> str:
        return kind_of("bound" if self.is_bound else "excluded", dot.outer_proved)


class Layer(NamedTuple):
    """One run. An island has `pairs`, (allowed, excluded), and if it closes an `outline`."""

    label: str
    dots: Sequence[Dot]
    height: Height | None = None
    pairs: Sequence[tuple[Dot, Dot]] | None = None
    outline: Sequence[Sequence[Spot]] = ()


class Pen(NamedTuple):
    """How one layer is drawn. A layer that is alone has no `own` colour."""

    number: int
    own: str | None

    @property
    def line(self) -> dict[str, Any]:
        dashes = _DASHES[self.number % len(_DASHES)]
        return {"color": self.own or DARK, "linewidth": 1.3, "linestyle": dashes}


def _explain_guide(sheet: Sheet) -> None:
    from matplotlib.colors import to_rgba
    from matplotlib.patches import Patch

    sheet.legend.setdefault(_GUIDE, Patch(facecolor=to_rgba(BLUE, _SHADE), edgecolor=DARK))


def _bars(sheet: Sheet, ends: Sequence[tuple[Spot, Spot]], proved: bool, pen: Pen) -> None:
    """Each joins an allowed value and an excluded one."""
    from matplotlib.collections import LineCollection
    from matplotlib.lines import Line2D

    if ends:
        style: dict[str, Any] = {"linewidth": 0.7, "linestyle": "-" if proved else ":"}
        text = f"from allowed to excluded, {'proved' if proved else 'one end not proved'}"
        bars = LineCollection(ends, color=pen.line["color"], capstyle="round", label=text, **style)
        sheet.axes.add_collection(bars, autolim=False)
        sheet.legend.setdefault(text, Line2D([], [], color=DARK, **style))


def _strip(sheet: Sheet, layer: Layer, pen: Pen, count: int) -> None:
    shift = 0.7 * ((count - 1) / 2 - pen.number) / count
    marks = [(d.mark[0], (*d.place, _LEVELS.get(d.verdict, 1) + shift)) for d in layer.dots]
    draw_marks(sheet, marks, pen.own)
    sheet.axes.set_yticks(range(3), ["excluded", "neither", "allowed"])
    sheet.axes.set_ylim(-0.5, 2.5)


def _curve(sheet: Sheet, layer: Layer, height: Height, pen: Pen) -> None:
    """The line breaks at a point without a bound."""
    axes, dots = sheet.axes, sorted(layer.dots, key=lambda dot: dot.place)
    x = [dot.place[0] for dot in dots]
    y = [math.nan if dot.outer is None else dot.outer for dot in dots]
    bounds = [(height.kind(dot), (*dot.place, dot.outer)) for dot in dots if dot.outer is not None]
    draw_marks(sheet, bounds, pen.own, min(3.5, max(1.5, SIZE[0] / len(dots) / 2)))
    if any(math.isfinite(a + b) for a, b in pairwise(y)):
        axes.plot(x, y, **pen.line)
        axes.fill_between(x, y, axes.get_ylim()[not height.is_upper], **_FILL)
        _explain_guide(sheet)
    for proved in True, False:
        ends = [
            ((*dot.place, dot.inner), (*dot.place, dot.outer))
            for dot in dots
            if dot.inner is not None and dot.outer is not None and dot.proved == proved
        ]
        seen = [pair for pair in ends if math.dist(*sheet.on_page(pair)) > 3]
        _bars(sheet, seen, proved, pen)
    _without_height(sheet, [dot for dot in dots if dot.outer is None], height, pen)


def _without_height(sheet: Sheet, dots: Sequence[Dot], height: Height, pen: Pen) -> None:
    """Each is a vertical line. Its mark is at the edge where the bound has left the picture."""
    marks = []
    low, high = sheet.axes.get_xlim()
    for dot in (dot for dot in dots if low <= dot.place[0] <= high):
        edge = 0.03 * pen.number
        is_high = dot.verdict == ("unbounded" if height.is_upper else "excluded")
        marks.append((dot.mark[0], (*dot.place, 1 - edge if is_high else edge)))
        sheet.axes.axvline(dot.place[0], color="0.7", linewidth=0.6, linestyle=":")
    draw_marks(sheet, marks, pen.own, 5, transform=sheet.axes.get_xaxis_transform(), clip_on=False)


def _grid(dots: Sequence[Dot]) -> tuple[list[float], list[float]]:
    return sorted({dot.place[0] for dot in dots}), sorted({dot.place[1] for dot in dots})


def _mark_size(dots: Sequence[Dot]) -> float:
    counts = map(len, _grid(dots))
    return min(4.5, *(0.6 * side / count for side, count in zip(SIZE, counts, strict=True)))


def _shade_grid(sheet: Sheet, dots: Sequence[Dot], pen: Pen) -> bool:
    """Halfway between allowed and excluded points, and in no cell with another kind of corner."""
    import numpy as np

    x, y = _grid(dots)
    known = {dot.place: {"excluded": 0, "allowed": 1}.get(dot.verdict, np.nan) for dot in dots}
    values = np.ma.masked_invalid([[known.get((a, b), np.nan) for a in x] for b in y])
    if min(values.shape) < 2 or 1 not in known.values():
        return False
    sheet.axes.contourf(x, y, values, [0.5, 2], colors=[BLUE], alpha=_SHADE)
    if 0 in known.values():
        line: dict[str, Any] = {f"{key}s": [value] for key, value in pen.line.items()}
        sheet.axes.contour(x, y, values, [0.5], **line)
    return True


def _shade_island(sheet: Sheet, outline: Sequence[Sequence[Spot]], pen: Pen) -> bool:
    """The ring of a hole runs the other way round, and so stays unshaded."""
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path

    rings = [Path([*ring, ring[0]], closed=True) for ring in outline]
    for ring in rings:
        sheet.axes.plot(*zip(*ring.vertices, strict=True), **pen.line)  # type: ignore[misc]
    if rings:
        sheet.axes.add_patch(PathPatch(Path.make_compound_path(*rings), **_FILL))
    return bool(rings)


def _neighbours(dots: Sequence[Dot]) -> list[tuple[Dot, Dot]]:
    """The allowed and excluded points that are next to each other on a grid."""
    pairs = []
    for k in 0, 1:
        for one, other in pairwise(sorted(dots, key=lambda dot: (dot.place[k], dot.place))):
            is_edge = {one.verdict, other.verdict} == {"allowed", "excluded"}
            pairs += [(one, other)] * (is_edge and one.place[k] == other.place[k])
    return pairs


def _plane(sheet: Sheet, layer: Layer, pen: Pen) -> None:
    """Among several runs, a shaded region shows only the points that fix its edge."""
    dots, pairs = layer.dots, layer.pairs
    if pairs is None:
        size, pairs, is_shaded = _mark_size(dots), _neighbours(dots), _shade_grid(sheet, dots, pen)
    else:
        size, is_shaded = 4, _shade_island(sheet, layer.outline, pen)
    if is_shaded and pairs and pen.own:
        dots = [dot for dot in dots if dot.verdict not in ("allowed", "excluded")]
        for proved in True, False:
            ends = [(a.place, b.place) for a, b in pairs if (a.proved and b.proved) == proved]
            _bars(sheet, ends, proved, pen)
    if dots:
        draw_marks(sheet, separated(sheet, [dot.mark for dot in dots], size), pen.own, size)
    if is_shaded:
        _explain_guide(sheet)


def _coloured(sheet: Sheet, dots: Sequence[Dot], height: Height) -> None:
    """A bound over a plane. One that is not proved has a hollow mark on it."""
    size = _mark_size(dots)
    if valued := [(*dot.place, dot.outer) for dot in dots if dot.outer is not None]:
        x, y, values = zip(*valued, strict=True)
        shown = sheet.axes.scatter(x, y, c=values, marker="s", s=min(3 * size, 2 * size**2) ** 2)
        proved = "proved " * all(dot.outer_proved for dot in dots if dot.outer is not None)
        side = f"{'upper' if height.is_upper else 'lower'} bound"
        label = f"{height.name}: {proved}{side if height.is_bound else 'excluded, beside allowed'}"
        sheet.axes.figure.colorbar(shown, label=wrapped(label, 44))
    marks = [
        dot.mark if dot.outer is None else (height.kind(dot), dot.place)
        for dot in dots
        if not dot.outer_proved
    ]
    draw_marks(sheet, marks, None, size)


def _held(layer: Layer) -> list[Spot]:
    """What the view must hold. Excluded points far from an island may lie outside it."""
    dots = layer.dots
    if layer.pairs is not None:
        near = [dot.place for dot in dots if dot.verdict != "excluded"]
        near += [spot for ring in layer.outline for spot in ring]
        near += [] if layer.outline else [outer.place for _, outer in layer.pairs]
        return near if near[1:] else [dot.place for dot in dots]
    ends = [(*dot.place, end) for dot in dots for end in (dot.inner, dot.outer) if end is not None]
    return [dot.place for dot in dots] + ends


def axis_count(layer: Layer) -> int:
    """1 for a strip of verdicts, 2 for a curve or a plane, and 3 for a bound over a plane."""
    return len(layer.dots[0].place) + (layer.height is not None)


def draw_layers(layers: Sequence[Layer], lettering: Lettering, path: Output) -> "Figure":
    """The layers have the same `axis_count`, and one that has 3 is alone."""
    from matplotlib.lines import Line2D

    count = axis_count(layers[0])
    with new_sheet(lettering, 1.5 if count == 1 else SIZE[1] / 72, path) as sheet:
        margin = 0.05 if all(layer.pairs is None for layer in layers) else 0.1
        sheet.hold([spot for layer in layers for spot in _held(layer)], margin)
        for number, layer in enumerate(layers):
            pen = Pen(number, COLOURS[number] if layers[1:] else None)
            sheet.runs += [(layer.label, Line2D([], [], **pen.line))] * bool(layer.label)
            if count == 1:
                _strip(sheet, layer, pen, len(layers))
            elif layer.height is None:
                _plane(sheet, layer, pen)
            elif count == 2:
                _curve(sheet, layer, layer.height, pen)
            else:
                _coloured(sheet, layer.dots, layer.height)
    return cast("Figure", sheet.axes.figure)
