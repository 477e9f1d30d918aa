"""From the result of a search to its picture."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, Any, Protocol

from flint import fmpq

from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.display import scan_plot
from diagonal_blocks.display.scan_plot import Output
from diagonal_blocks.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Answered(Protocol):
    """A point of a search."""

    @property
    def values(self) -> Mapping[str, fmpq]: ...
    @property
    def verdict(self) -> str: ...
    @property
    def proved(self) -> bool: ...
    @property
    def bound(self) -> Decimal | None: ...
    @property
    def attained(self) -> Decimal | None: ...
    @property
    def allowed(self) -> fmpq | None: ...
    @property
    def excluded(self) -> fmpq | None: ...


def drawn_names(axes: Mapping[str, Sequence[fmpq]]) -> list[str]:
    """A name with one value needs no axis."""
    names = [name for name, values in axes.items() if min(values) < max(values)] or list(axes)[:1]
    if len(names) > 2:
        raise InputError(f"a plot has room for two varied names, not for {', '.join(names)}")
    return names


def _dot(point: Answered, names: Sequence[str]) -> scan_plot.Dot:
    inner = point.attained if point.allowed is None else point.allowed
    outer = point.bound if point.excluded is None else point.excluded
    heights = (None if height is None else float(height) for height in (inner, outer))
    place = tuple(float(point.values[name]) for name in names)
    return scan_plot.Dot(place, point.verdict, point.proved, *heights)


def _title(problem: Problem) -> str:
    kind = problem.system.name.partition(" with ")[0]
    spins = "" if problem.d == 1 else ", all spins" if problem.all_spins else ", listed spins"
    return f"{kind}, Λ = {problem.order}{spins}"


def _height(problem: Problem, bisected: Any) -> scan_plot.Height | None:
    if bisected is not None:
        return scan_plot.Height("gap in sector {}, spin {}".format(*bisected), True)
    name, relation, _ = problem.quantity
    return None if problem.objective is None else scan_plot.Height(name, relation == "<=")


def draw_scan(scan: Any, path: Output) -> "Figure":
    """Reads ``names``, ``points``, ``_problem`` and ``_bisected``."""
    axes = drawn_names({name: [p.values[name] for p in scan.points] for name in scan.names})
    dots = [_dot(point, axes) for point in scan.points]
    if scan._problem is None:  # pickled by release 0.2
        return scan_plot.draw_scan(axes, dots, scan._height, scan._title, path)
    height = _height(scan._problem, scan._bisected)
    return scan_plot.draw_scan(axes, dots, height, _title(scan._problem), path)


def _middle(inner: Answered, outer: Answered, names: Sequence[str]) -> tuple[float, ...]:
    return tuple(float(inner.values[name] + outer.values[name]) / 2 for name in names)


def draw_island(island: Any, path: Output) -> "Figure":
    """Reads ``names``, ``points``, ``start``, ``closed``, ``_problem`` and ``_rings``."""
    names = island.names
    dots, start = [_dot(point, names) for point in island.points], _dot(island.start, names)
    if island._problem is None:  # pickled by release 0.2
        title, lines = island._title, island._lines
    else:
        title = _title(island._problem)
        lines = [[b and _middle(a, b, names) for a, b in ring] for ring in island._rings if ring]
    title += "" if island.closed else ": not closed"
    return scan_plot.draw_island(names, dots, start, lines, title, path)
