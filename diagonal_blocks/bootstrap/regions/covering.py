"""`region`: halves a window until each box is excluded, spared or small."""

import os
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from itertools import product
from pathlib import Path
from typing import Unpack

from flint import fmpq

from diagonal_blocks.arithmetic.numbers import exact_text, rational
from diagonal_blocks.bootstrap.box_checker.gaps import around, outside, overlaps, uncovered
from diagonal_blocks.bootstrap.box_checker.parametric import Parametric
from diagonal_blocks.bootstrap.box_checker.polynomials import Bounds
from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.bootstrap.records import RECORD, problem_record
from diagonal_blocks.bootstrap.regions.attempt import Trial, attempt
from diagonal_blocks.bootstrap.regions.region_result import Region
from diagonal_blocks.bootstrap.searches.ownership import set_aside
from diagonal_blocks.bootstrap.searches.ranges import read_box
from diagonal_blocks.bootstrap.searches.sweeps import moved
from diagonal_blocks.bootstrap.solvers.builtin.sizes import require_size
from diagonal_blocks.errors import InputError, LimitError
from diagonal_blocks.formats import region_json
from diagonal_blocks.formats.problem_record import write_record
from diagonal_blocks.formats.region_json import BOXES, CLAIM, Tile
from diagonal_blocks.runs.engine import Engine, RunOptions
from diagonal_blocks.runs.folder import make_folder, output_folder, remove_partial_files

RESOLUTION = fmpq(1, 16)
MIN_RESOLUTION = fmpq(1, 10**6)
MAX_CELLS = 10**6  # along the boundary of what remains
_RESTING = fmpq(1, 4)  # of the window: a longer box is split even if it seems allowed
_OWNED = (RECORD, CLAIM, BOXES)


def region(
    problem: Problem,
    directory: str | os.PathLike[str],
    *,
    vary: Mapping[str, object],
    resolution: object = None,
    spare: Mapping[str, object] | None = None,
    **run: Unpack[RunOptions],
) -> Region:
    """Exclude whole boxes of a window of parameters, and state what remains as a theorem.

    ``vary`` gives one to three parameters a range each, as (low, high) or ``"LOW:HIGH"``. A box
    that is not excluded is halved until its sides are ``resolution`` (1/16 by default) times the
    window's. The box ``spare`` is not attempted; a name that it leaves out has its whole range.
    ``run`` is as for ``write_pmp``. Finished boxes are kept in ``directory``, and serve again with
    another resolution, window or spare.

    >>> from tempfile import TemporaryDirectory
    >>> from diagonal_blocks.bootstrap import Gap, single
    >>> problem = Problem(single("0.52"), d=3, order=3, gaps=[Gap("even", 0, 3)])
    >>> with TemporaryDirectory() as folder:
    ...     found = region(problem, folder, vary={"delta_phi": ("0.51", "0.53")})
    >>> found.proved, found.remaining
    (True, None)
    """
    if not isinstance(problem, Problem):
        raise InputError(f"region takes a Problem, not {type(problem).__name__}")
    window, engine = _window(problem, vary), Engine(**run)
    spared, share = _spared(problem, window, spare), _resolution(resolution, len(window))
    record = problem_record(problem)
    with output_folder(directory, {"region": sorted(window), **record}, _OWNED) as folder:
        write_record(folder / RECORD, record)
        remove_partial_files(make_folder(folder / BOXES))
        tiles = list(_finished(folder, record, window))
        pending = list(outside(window, spared)) if spared else [window]
        halving = _Halving(window, share, tiles)
        while trials := list(halving.trials(pending)):
            label = f"{sum(x.alpha is not None for x in tiles)} boxes excluded; trying"
            for _, tile in engine.completed(partial(attempt, problem), trials, label):
                region_json.write_tile(folder, tile, record)
                tiles.append(tile)
            pending = [trial.ends for trial in trials]
        found = Region._of(problem, window, tiles, folder)
        region_json.write_claim(folder, window, found.remaining)
    return found


def _window(problem: Problem, vary: object) -> Bounds:
    """Whatever the checker or the solver refuses is refused before any work."""
    window = read_box(problem, vary, "vary")
    require_size(problem)
    if problem.system.unique_externals:
        warnings.warn(
            "region makes no use of unique_externals: a box is excluded only if it is with any "
            "number of copies of the external operators",
            stacklevel=3,
        )
    Parametric(problem, window).demands  # noqa: B018
    for corner in product(*window.values()):
        with suppress(InputError):  # such a corner remains, but a limit is refused
            moved(problem, dict(zip(window, corner, strict=True)))
    return window


def _spared(problem: Problem, window: Bounds, spare: object) -> Bounds | None:
    if spare is None or spare == {}:
        return None
    box = read_box(problem, spare, "spare")
    if strangers := [name for name in box if name not in window]:
        raise InputError(f"spare has a range for {strangers[0]}, which is not varied")
    if not overlaps(window, box := {**window, **box}):
        raise InputError("the spared box lies outside the window")
    return box


def _resolution(stated: object, count: int) -> fmpq:
    share = RESOLUTION if stated is None else rational(stated, "resolution")
    if not 0 < share <= 1:
        raise InputError(f"resolution is a share of the window, above 0 and at most 1: {stated}")
    if share < MIN_RESOLUTION or share ** (count - 1) * MAX_CELLS < 1:
        least = exact_text(MIN_RESOLUTION if count < 3 else fmpq(1, 1000))
        raise LimitError(f"the resolution {stated} is below the limit of {least}")
    return share


def _finished(folder: Path, record: Mapping[str, object], window: Bounds) -> Iterator[Tile]:
    """A file that this problem's run did not write as it stands is not believed."""
    for path in region_json.tile_paths(folder):
        tile = None
        with suppress(InputError):
            tile = region_json.read_tile(path)
        if tile and path.name == region_json.tile_name(tile, record) and {*tile.ends} == {*window}:
            yield tile
        else:
            set_aside(path)


class _Halving:
    """Which boxes to try next, given the `tiles` that are finished. That list grows."""

    def __init__(self, window: Bounds, resolution: fmpq, tiles: Sequence[Tile]) -> None:
        self.window, self.resolution, self.tiles = window, resolution, tiles

    def trials(self, boxes: Iterable[Bounds]) -> Iterator[Trial]:
        excluded = [tile.ends for tile in self.tiles if tile.alpha is not None]
        failed = {_key(tile.ends): tile for tile in self.tiles if tile.alpha is None}
        pending = list(boxes)[::-1]
        while pending:
            box = pending.pop()
            if (tile := failed.get(_key(box))) is not None:
                rests = tile.is_allowed and self._may_rest(box)
                pending += [] if rests else self._halves(box)[::-1]
            elif (left := around(uncovered(box, excluded))) == box:
                yield Trial(box, self._may_rest(box))
            elif left is not None:
                pending.append(left)

    def _shares(self, box: Bounds) -> dict[str, fmpq]:
        return {x: (box[x][1] - box[x][0]) / (high - low) for x, (low, high) in self.window.items()}

    def _may_rest(self, box: Bounds) -> bool:
        return self.resolution < max(self._shares(box).values()) <= _RESTING

    def _halves(self, box: Bounds) -> list[Bounds]:
        """Across the side that is longest for the window, unless it is short enough."""
        shares = self._shares(box)
        name = max(shares, key=lambda x: shares[x])
        (low, high), middle = box[name], sum(box[name], fmpq(0)) / 2
        halves = (low, middle), (middle, high)
        return [{**box, name: half} for half in halves if shares[name] > self.resolution]


def _key(box: Bounds) -> str:
    return str(sorted(box.items()))
