"""Cells on which some quadratic forms are positive, or a direction on which none is. In floats."""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from diagonal_blocks.arithmetic.numbers import rational
from diagonal_blocks.bootstrap.checker.cover import orthants
from diagonal_blocks.formats.functional import Cells, Halving, Mixture

Array = NDArray[np.float64]

MAX_CELLS = 50_000
_FEW = 12  # forms, of which each is tried for being spare
_SHORTEST = 2.0**-40  # edge, below which floats do not resolve a cell
_ROUNDING = 1e-14
_SPREAD = 1e-2  # the squared angle by which a likely direction may be wrong


@dataclass
class _Cell:
    corners: Array
    step: Halving | Mixture = (0, 0)
    parts: list["_Cell"] = field(default_factory=list)


class Tiling:
    """It goes on where it stopped, for as long as forms are only added."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._restart()

    def _restart(self) -> None:
        self._roots = [_Cell(np.array(each.tolist(), dtype=float)) for each in orthants(self._size)]
        self._waiting = deque(self._roots)  # by size, so that a wide hole is found before its rim
        self._forms, self._count = np.empty((0, self._size, self._size)), 0

    @property
    def is_exhausted(self) -> bool:
        return self._count >= MAX_CELLS

    def hole(self, forms: Array) -> Cells | Array | None:
        """A direction that is not covered, or the steps of a proof. None if it cannot tell."""
        if not np.array_equal(forms[: len(self._forms)], self._forms):
            self._restart()
        self._forms = forms
        while self._waiting:
            cell = self._waiting[0]
            if isinstance(found := _mixture(forms, cell.corners), dict):
                cell.step = found
            elif (values(forms, found) <= 0).all():
                return np.asarray(found / np.linalg.norm(found))
            elif self.is_exhausted or not _halve(cell):
                return None
            self._waiting += self._waiting.popleft().parts
            self._count += 1
        return [cell.step for cell in _in_order(self._roots)]

    def reduced(self) -> tuple[list[int], Cells]:
        """Once it is complete: few of the forms, and the steps in terms of those."""
        if len(self._forms) <= _FEW:
            kept = _needed(self._forms)
            if isinstance(cells := tile(self._forms[kept]), list):
                return kept, cells
        kept, cells = [], []
        for cell in _in_order(self._roots):
            step = cell.step
            if isinstance(step, dict):
                if not isinstance(found := _mixture(self._forms[kept], cell.corners), dict):
                    kept += [k for k in step if k not in kept]
                    found = {kept.index(k): weight for k, weight in step.items()}
                step = found
            cells.append(step)
        return kept, cells


def tile(forms: Array) -> Cells | Array | None:
    return Tiling(forms.shape[-1]).hole(forms)


def values(forms: Array, direction: Array) -> Array:
    return np.asarray(forms @ direction @ direction)


def _mixture(forms: Array, corners: Array) -> Mixture | Array:
    """Weights that are positive on each pair of corners, or else the least covered direction."""
    from scipy.optimize import linprog

    i, j = np.triu_indices(len(corners))
    noise = _ROUNDING * np.abs(forms).max(axis=(1, 2), initial=0)[:, None]
    pairs = (corners @ forms @ corners.T)[:, i, j] - noise
    if (alone := np.flatnonzero(pairs.min(axis=1) > 0)).size:
        return {int(alone[0]): fmpq(1)}
    if not (useful := np.flatnonzero(pairs.max(axis=1) > 0)).size:
        return np.asarray(corners.mean(axis=0))
    sizes, count = np.abs(pairs[useful]).max(axis=1), len(useful)
    game = np.hstack([-(pairs[useful] / sizes[:, None]).T, np.ones((len(i), 1))])
    total, bounds = [[1] * count + [0]], [(0, None)] * count + [(None, None)]
    best = linprog([0] * count + [-1], game, np.zeros(len(i)), total, [1], bounds)
    if not best.success:
        return np.asarray(corners.mean(axis=0))
    weights = best.x[:-1].clip(0) / sizes
    if (weights @ pairs[useful]).min() > 0:
        used = zip(useful.tolist(), weights.tolist(), strict=True)
        return {k: rational(repr(weight), "a weight") for k, weight in used if weight}
    return np.asarray(-best.ineqlin.marginals @ (corners[i] + corners[j]))


def _halve(cell: _Cell) -> bool:
    corners = cell.corners
    edges = {
        (i, j): np.linalg.norm(corners[i] - corners[j])
        for i, j in combinations(range(len(corners)), 2)
    }
    if max(edges.values(), default=0) < _SHORTEST:
        return False
    cell.step = i, j = max(edges, key=edges.__getitem__)
    cell.parts = [_Cell(corners.copy()), _Cell(corners.copy())]
    cell.parts[0].corners[i] = cell.parts[1].corners[j] = (corners[i] + corners[j]) / 2
    return True


def _in_order(cells: Sequence[_Cell]) -> Iterator[_Cell]:
    """As the checker takes them."""
    for cell in reversed(cells):
        yield cell
        yield from _in_order(cell.parts)


def _needed(forms: Array) -> list[int]:
    """Some forms that still cover, and do not without any one."""
    kept = list(range(len(forms)))
    for number in range(len(forms)):
        rest = [k for k in kept if k != number]
        if rest and isinstance(tile(forms[rest]), list):
            kept = rest
    return kept


def centre(forms: Array, start: Array, likely: Array) -> Array:
    """The analytic centre of the hole around `start`, drawn towards the `likely` direction.

    Whatever a functional says there, it removes a good part of the hole (arXiv:1912.03324).
    """
    size, count = len(start), len(forms)
    pull = (1 + _SPREAD) * np.eye(size) - np.outer(likely, likely)
    terms, weights = np.concatenate([-forms, pull[None]]), np.append(np.ones(count), -count)

    def height(direction: Array) -> float:
        found = values(terms, direction)
        return float(weights @ np.log(found)) if (found > 0).all() else -np.inf

    best = start
    for _ in range(100 * (size > 1 and count > 0 and height(start) > -np.inf)):
        across, found = np.linalg.svd(best[None])[2][1:], values(terms, best)
        slopes = 2 * (terms @ best) @ across.T / found[:, None]
        curvature = slopes[:-1].T @ slopes[:-1] + 2 * count / found[-1] * np.eye(size - 1)
        step = np.linalg.lstsq(curvature, weights @ slopes, rcond=1e-30)[0] @ across
        tries = ((x := best + step / 2**k) / np.linalg.norm(x) for k in range(20))
        if (better := next((x for x in tries if height(x) > height(best) + 1e-3), None)) is None:
            break
        best = better
    return best
