"""The result of `navigate`, as values, as text and as a picture."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from flint import fmpq

from diagonal_blocks.arithmetic.numbers import exact_text
from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.bootstrap.reports.headings import Heading, parameter_symbol
from diagonal_blocks.bootstrap.reports.pictures import title_of
from diagonal_blocks.bootstrap.searches import captions
from diagonal_blocks.bootstrap.searches.points import Point
from diagonal_blocks.display.notebook import summary_html, summary_text
from diagonal_blocks.display.sheet import Lettering
from diagonal_blocks.display.walk_plot import draw_walk

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_AT_LEAST = (
    "each end is a point that is proved allowed, so the true extent is at least this large. "
    "Nothing is proved excluded"
)


@dataclass(frozen=True, repr=False)
class Navigation:
    """What ``navigate`` found. Each of ``points`` is proved allowed, and nothing else is proved.

    ``complete`` says whether the walk did all that was asked, and ``reason`` says it in words.

    >>> from diagonal_blocks.bootstrap import Gap, navigate, single
    >>> from tempfile import TemporaryDirectory
    >>> problem = Problem(single("0.52"), d=3, order=3, gaps=[Gap("even", 0, 1)])
    >>> with TemporaryDirectory() as folder:
    ...     walk = navigate(problem, folder, vary=["delta_phi"])
    >>> walk.point, walk.evaluations
    ({'delta_phi': 13/25}, 1)
    """

    names: tuple[str, ...]
    points: tuple[Point, ...]
    evaluations: int
    complete: bool
    reason: str
    directory: Path
    _problem: Problem = field(compare=False)
    _has_extent: bool = False
    _trail: tuple[tuple[dict[str, fmpq], float], ...] = field(default=(), compare=False)

    @property
    def found(self) -> bool:
        return bool(self.points)

    @property
    def point(self) -> dict[str, fmpq] | None:
        """The first allowed point of the walk."""
        return dict(self.points[0].values) if self.points else None

    @property
    def extent(self) -> dict[str, tuple[fmpq, fmpq]] | None:
        """If it was asked for, the least and the greatest value of each name among ``points``."""
        if not (self._has_extent and self.points):
            return None
        values = {name: [each.values[name] for each in self.points] for name in self.names}
        return {name: (min(each), max(each)) for name, each in values.items()}

    def as_json(self) -> dict[str, object]:
        """The data that ``diagonal-blocks navigate --json`` prints."""
        point, extent = self.point, self.extent
        ends = {name: list(map(exact_text, each)) for name, each in (extent or {}).items()}
        return {
            "found": self.found,
            "point": point and {name: exact_text(value) for name, value in point.items()},
            "evaluations": self.evaluations,
            **({"extent": ends or None} if self._has_extent else {}),
            "complete": self.complete,
            "reason": self.reason + f"; {_AT_LEAST}" * bool(extent),
            "points": list(map(captions.point_json, self.points)),
            **captions.caveats_json(self._problem, None),
        }

    def plot(self, path: str | os.PathLike[str] | None = None) -> "Figure":
        """Draw the walk and the proved points, in the first two names or against the only one."""
        heading, shown = Heading(self._problem, self.names, None), self.names[:2]
        assumptions = heading.assumptions()
        hidden = [f"projected along {', '.join(map(parameter_symbol, self.names[2:]))}"]
        title = title_of(heading.setting() + hidden * bool(self.names[2:]), assumptions)
        xlabel, ylabel, *_ = *map(parameter_symbol, shown), "navigator function (not proved)"
        trail = [((*(float(at[x]) for x in shown), value)[:2], at) for at, value in self._trail]
        proved = [each.values for each in self.points]
        dots = {str(at): spot for spot, at in trail if at in proved}
        lettering, spots = Lettering(title, xlabel, ylabel), [spot for spot, _ in trail]
        return draw_walk(
            spots, list(dots.values()), bool(self.extent and shown[1:]), lettering, path
        )

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        rows = []
        if self.point is not None:
            place = ", ".join(f"{name} = {exact_text(x)}" for name, x in self.point.items())
            rows += [("point", place), ("proved", self.points[0].reason)]
        for name, (low, high) in (self.extent or {}).items():
            rows.append((name, f"from {exact_text(low)} to {exact_text(high)}"))
        rows += [("extent", _AT_LEAST)] * bool(self.extent)
        rows += [("evaluations", str(self.evaluations)), ("folder", str(self.directory))]
        return self.reason, rows + captions.caveat_rows(self._problem, None)

    def __repr__(self) -> str:
        return summary_text(*self._summary())

    def _repr_html_(self) -> str:
        return summary_html(*self._summary(), "good" if self.complete else "unsure")
