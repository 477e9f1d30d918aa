"""A picture of runs that have been solved already."""

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Unpack

from diagonal_blocks.bootstrap.reports.pictures import PictureOptions, draw_runs
from diagonal_blocks.bootstrap.searches.islands import Island
from diagonal_blocks.bootstrap.searches.reading import read_run
from diagonal_blocks.bootstrap.searches.scanning import Scan
from diagonal_blocks.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Drawable = Scan | Island | str | os.PathLike[str]


def _result(run: object) -> Scan | Island:
    found = read_run(run) if isinstance(run, str | os.PathLike) else run
    if not isinstance(found, Scan | Island):
        name = type(run).__name__ if found is run else f"the single bisection in {run}"
        raise InputError(f"draw takes scans and islands, or their folders, not {name}")
    return found


def draw(
    runs: Drawable | Sequence[Drawable],
    path: str | os.PathLike[str] | None = None,
    **options: Unpack[PictureOptions],
) -> "Figure":
    """Draw scans and islands, or their folders, over each other. Nothing is solved or changed.

    ``title``, ``xlabel``, ``ylabel`` and ``labels``, with one for each run, replace our words.
    They are drawn as typed or, with ``math=True``, with what stands between dollar signs as a
    formula. ``marks`` maps the name of a theory to its place (x, y), or to x for a vertical line.
    ``xlim`` and ``ylim`` are pairs. Returns a figure of Matplotlib, and saves it to ``path``.

    >>> from diagonal_blocks.bootstrap import Problem, scan, single
    >>> from tempfile import TemporaryDirectory
    >>> problem = Problem(single(1), d=3, order=3)
    >>> with TemporaryDirectory() as folder:
    ...     _ = scan(problem, folder, vary={"delta_phi": (0.6, 0.7, 2)},
    ...              sector="even", spin=0, between=(1, 3), width=0.25)
    ...     figure = draw(folder, title="My bound", marks={"free field": (0.5, 1)})
    >>> figure.axes[0].get_title()
    'My bound'
    """
    listed = list(runs) if isinstance(runs, list | tuple) else [runs]
    if not listed:
        raise InputError("draw needs a run: a scan, an island or its folder")
    return draw_runs(list(map(_result, listed)), path, **options)
