"""The result of a scan or an island, as plain values and words that can be drawn."""

import math
from collections.abc import Mapping, Sequence
from decimal import Decimal
from itertools import groupby
from typing import Any, NamedTuple

from flint import fmpq

from diagonal_blocks.bootstrap.reports.headings import (
    Heading,
    parameter_symbol,
    quantity_symbol,
    relation,
)
from diagonal_blocks.display.lettering import plain
from diagonal_blocks.display.notebook import decimal_text
from diagonal_blocks.display.scan_plot import Dot, Height, Layer
from diagonal_blocks.display.sheet import Spot
from diagonal_blocks.errors import InputError

_MOST_CURVES = 6  # a bound over a plane with more values on both axes is drawn in colour


class Described(NamedTuple):
    """A layer without its label, the labels of its axes, and what else is true of it."""

    layer: Layer
    axes: list[str]
    setting: list[str]
    assumptions: list[str]


def drawn_names(axes: Mapping[str, Sequence[fmpq]]) -> list[str]:
    """A name with one value needs no axis."""
    names = [name for name, values in axes.items() if min(values) < max(values)] or list(axes)[:1]
    if len(names) > 2:
        raise InputError(f"a plot has room for two varied names, not for {', '.join(names)}")
    return names


def coordinate(value: fmpq | Decimal) -> float:
    number = float(Decimal(int(value.p)) / int(value.q) if isinstance(value, fmpq) else value)
    if not math.isfinite(number * 1e8):
        raise InputError("a picture cannot hold a number beyond 1e300")
    return number


def _dot(point: Any, names: Sequence[str]) -> Dot:
    inner = point.attained if point.allowed is None else point.allowed
    outer = point.bound if point.excluded is None else point.excluded
    ends = [None if end is None else coordinate(end) for end in (inner, outer)]
    place = tuple(coordinate(point.values[name]) for name in names)
    # Only a checker excludes, so that end of a bisection is proved even if the other is not.
    is_proved = point.proved or point.excluded is not None or point.bound_proved
    return Dot(
        place, point.verdict, point.proved, ends[0], ends[1], is_proved and outer is not None
    )


def _height(run: Any, heading: Heading) -> Height | None:
    bisected, problem = getattr(run, "_bisected", None), run._problem
    if isinstance(bisected, str):
        is_upper = all(p.allowed < p.excluded for p in run.points if p.excluded is not None)
        return Height(parameter_symbol(bisected), is_upper, is_bound=False)
    if bisected is None and problem.objective is None:
        return None
    return Height(heading.quantity(), bisected is not None or problem.quantity.relation == "<=")


def _words(run: Any) -> tuple[Height | None, list[str], list[str]]:
    if run._problem is None:  # release 0.2 pickled its own words in place of the problem
        height = getattr(run, "_height", None)
        return (
            height and height._replace(name=quantity_symbol(height.name)),
            [plain(run._title)],
            [],
        )
    bisected = getattr(run, "_bisected", None)
    varied = [*run.names, bisected] if isinstance(bisected, str) else run.names
    heading = Heading(run._problem, varied, None if isinstance(bisected, str) else bisected)
    height, assumptions = _height(run, heading), heading.assumptions()
    side = (
        [f"{'upper' if height.is_upper else 'lower'} bound"] if height and height.is_bound else []
    )
    return height, side + heading.setting(), assumptions


def _of_scan(scan: Any) -> list[Described]:
    """A bound over a plane with few values on one axis is a curve for each of them."""
    height, setting, assumptions = _words(scan)
    values = {name: sorted({p.values[name] for p in scan.points}) for name in scan.names}
    names = drawn_names(values)
    if height and names[1:]:
        fewest = min(reversed(names), key=lambda name: len(values[name]))
        names = [name for name in names if name != fewest or len(values[name]) > _MOST_CURVES]

    def fixed(point: Any) -> list[tuple[str, fmpq]]:
        return [(name, point.values[name]) for name in scan.names if name not in names]

    found = []
    for held, points in groupby(sorted(scan.points, key=fixed), fixed):
        facts = [relation(parameter_symbol(name), "=", decimal_text(x, 10)) for name, x in held]
        layer = Layer("", [_dot(point, names) for point in points], height)
        axes = [*map(parameter_symbol, names), *([height.name] if height else [])]
        found.append(Described(layer, axes, setting + facts, assumptions))
    return found


def _outline(island: Any, names: Sequence[str]) -> list[list[Spot]]:
    """Through the middle of each pair. Unless they close, pairs in a ring may lie far apart."""
    if not island.closed:
        return []
    if island._problem is None:
        turn = 1 if tuple(names) == island.names else -1
        return [[spot[::turn] for spot in line] for line in island._lines]
    return [
        [tuple(coordinate(a.values[x] + b.values[x]) / 2 for x in names) for a, b in ring]
        for ring in island._rings
        if ring
    ]


def _of_island(island: Any, names: Sequence[str]) -> Described:
    _, setting, assumptions = _words(island)
    dots = [_dot(point, names) for point in island.points]
    pairs = [(_dot(a, names), _dot(b, names)) for a, b in island.boundary]
    layer = Layer("", dots, None, pairs, _outline(island, names))
    setting += ["island not closed"] * (not island.closed)
    return Described(layer, list(map(parameter_symbol, names)), setting, assumptions)


def described(run: Any, first: Any) -> list[Described]:
    """For a `Scan` or an `Island`. An island takes the order of its axes from the `first` run."""
    if not run.points:
        raise InputError(f"{run.directory} has no finished point to draw")
    if not hasattr(run, "closed"):
        return _of_scan(run)
    return [_of_island(run, first.names if set(first.names) == set(run.names) else run.names)]
