"""The excluded boxes of a window, and what remains of it."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from diagonal_blocks.display.scan_plot import COLOURS
from diagonal_blocks.display.sheet import Lettering, Output, new_sheet

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Sides = Sequence[tuple[float, float]]  # one or two

_EXCLUDED = {"facecolor": "#e4e4e4", "edgecolor": "#777777", "linewidth": 0.5}
_REMAINING = {"facecolor": COLOURS[0], "edgecolor": COLOURS[0], "linewidth": 0.3}


def draw_region(
    window: Sides,
    excluded: Sequence[Sides],
    remaining: Sequence[Sides],
    hidden: str,
    lettering: Lettering,
    path: Output,
) -> "Figure":
    """With a `hidden` third parameter, a point remains if it does at any value of that."""
    from matplotlib.patches import Patch, Rectangle

    layers: list[tuple[str, Sequence[Sides], dict[str, Any]]] = [
        ("excluded: each box is proved as a whole", excluded, _EXCLUDED),
        ("not excluded", remaining, _REMAINING),
    ]
    if hidden:
        layers = [
            (f"excluded for every {hidden} of the window", [window] * bool(excluded), _EXCLUDED),
            (f"not excluded for some {hidden}", remaining, _REMAINING),
        ]
    with new_sheet(lettering, 3.5 if window[1:] else 1.0, path) as sheet:
        for label, boxes, style in layers:
            for box in boxes:
                (left, right), (bottom, top), *_ = *box, (0, 1)
                sheet.axes.add_patch(Rectangle((left, bottom), right - left, top - bottom, **style))
                sheet.legend[label] = Patch(**style)
        across, up, *_ = *window, (0, 1)
        sheet.axes.set(xlim=across, ylim=up)
        sheet.axes.ticklabel_format(useOffset=False)
        if not window[1:]:
            sheet.axes.set_yticks([])
    return sheet.axes.figure  # type: ignore[return-value]
