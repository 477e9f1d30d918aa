"""The navigator's walk, and the points of it that are proved."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, cast

from diagonal_blocks.display.point_marks import BLUE, draw_marks
from diagonal_blocks.display.sheet import Lettering, Output, Sheet, Spot, new_sheet

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def draw_walk(
    trail: Sequence[Spot], proved: Sequence[Spot], boxed: bool, lettering: Lettering, path: Output
) -> "Figure":
    """If `boxed`, the view is that of the rectangle around the proved points."""
    with new_sheet(lettering, 3.5, path) as sheet:
        is_close = boxed and all(min(each) < max(each) for each in zip(*proved, strict=True))
        sheet.hold(proved if is_close else trail, 0.25 if is_close else 0.08)
        steps: dict[str, Any] = {
            "color": "0.6",
            "marker": "o",
            "markersize": 3,
            "markerfacecolor": "white",
        }
        (line,) = sheet.axes.plot(
            *zip(*trail, strict=True), linewidth=0 if is_close else 0.6, **steps
        )
        sheet.legend["the walk, not proved"] = line
        if is_close:
            _box(sheet, proved)
        else:
            (sheet.legend["start"],) = sheet.axes.plot(
                *trail[0], "s", color="0.3", fillstyle="none"
            )
        draw_marks(sheet, [("allowed, proved", spot) for spot in proved], None, 5)
    return cast("Figure", sheet.axes.figure)


def _box(sheet: Sheet, spots: Sequence[Spot]) -> None:
    (left, right), (bottom, top) = ((min(each), max(each)) for each in zip(*spots, strict=True))
    corners = [left, right, right, left, left], [bottom, bottom, top, top, bottom]
    (line,) = sheet.axes.plot(*corners, color=BLUE, linewidth=0.8, linestyle="--")
    sheet.legend["the extent is at least this"] = line
