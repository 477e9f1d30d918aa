"""The marks of a search's points. A filled mark is proved, and a hollow one is not."""

from collections.abc import Sequence
from typing import Any

from diagonal_blocks.display.sheet import Sheet, Spot

Marked = tuple[str, Spot]  # a key of `STYLES`, and a place

BLUE, RED, DARK = "#1f6fb4", "#c8382d", "0.15"
BOTH = "allowed beside excluded"
_HOLLOW = {"markerfacecolor": "white"}
STYLES: dict[str, dict[str, Any]] = {
    "bound, proved": {"marker": "o", "color": DARK},
    "bound, not proved": {"marker": "o", "color": DARK, **_HOLLOW},
    "allowed, proved": {"marker": "o", "color": BLUE},
    "allowed, not proved": {"marker": "o", "color": BLUE, **_HOLLOW},
    "excluded, proved": {"marker": "x", "color": RED},
    "excluded, not proved": {"marker": "X", "color": RED, **_HOLLOW},
    f"{BOTH}, proved": {"marker": "s", "color": DARK},
    f"{BOTH}, not proved": {"marker": "s", "color": DARK, **_HOLLOW},
    "no bound, proved": {"marker": "^", "color": BLUE},
    "no bound, not proved": {"marker": "^", "color": BLUE, **_HOLLOW},
    "undecided": {"marker": "D", "color": "#e69f00", **_HOLLOW},
    "not a valid problem": {"marker": "+", "color": "0.55"},
}


def kind_of(verdict: str, proved: bool) -> str:
    name = {"invalid": "not a valid problem", "unbounded": "no bound"}.get(verdict, verdict)
    kinds = name, f"{name}, {'' if proved else 'not '}proved", "undecided"
    return next(kind for kind in kinds if kind in STYLES)


def draw_marks(
    sheet: Sheet, marks: Sequence[Marked], colour: str | None, size: float = 4, **options: Any
) -> None:
    """With a `colour`, that of one run among several, the legend shows the shapes alone."""
    from matplotlib.lines import Line2D

    for kind, style in STYLES.items():
        if spots := [spot for each, spot in marks if each == kind]:
            style = style | {"linestyle": "", "markeredgewidth": min(1, size / 4), "label": kind}
            own: dict[str, Any] = style | {
                "color": colour or style["color"],
                "markersize": size,
                "zorder": 3,
            }
            sheet.axes.plot(*zip(*spots, strict=True), **own, **options)
            shown: dict[str, Any] = style | {
                "color": DARK if colour else style["color"],
                "markeredgewidth": 1,
            }
            sheet.legend.setdefault(kind, Line2D([], [], markersize=4.5, **shown))


def separated(sheet: Sheet, marks: Sequence[Marked], size: float) -> list[Marked]:
    """A dot and a cross that would overlap become one mark, which hides what else it covers."""
    import numpy as np
    from scipy.spatial import KDTree

    page = sheet.on_page([spot for _, spot in marks])
    sides = [kind.partition(",")[0] for kind, _ in marks]
    left, tree = dict(enumerate(marks)), KDTree(page)
    pairs = [p for p in tree.query_pairs(size) if {sides[k] for k in p} == {"allowed", "excluded"}]
    joined = []
    for a, b in sorted(pairs, key=lambda p: (np.linalg.norm(page[p[0]] - page[p[1]]), p)):
        if a in left and b in left:
            (one, x), (other, y) = marks[a], marks[b]
            middle = tuple((s + t) / 2 for s, t in zip(x, y, strict=True))
            joined.append((kind_of(BOTH, "not" not in one + other), middle))
            for k in tree.query_ball_point((page[a] + page[b]) / 2, size):
                if sides[k] in ("allowed", "excluded"):
                    left.pop(k, None)
    return [*left.values(), *joined]
