"""The largest allowed gap, by bisection."""

import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Unpack

from flint import fmpq

from diagonal_blocks.arithmetic.numbers import exact_text, rational
from diagonal_blocks.bootstrap.problem import Gap, Problem
from diagonal_blocks.bootstrap.records import problem_record
from diagonal_blocks.bootstrap.searches.solving import chosen_solver
from diagonal_blocks.bootstrap.solvers.sdpb import installation
from diagonal_blocks.bootstrap.solvers.solution import Solution
from diagonal_blocks.errors import BlockError, InputError
from diagonal_blocks.runs.engine import Engine, RunOptions
from diagonal_blocks.runs.folder import output_folder
from diagonal_blocks.runs.progress import progress_bar

_MAX_STEPS = 200


@dataclass(frozen=True)
class Bisection:
    """The two ends of the last interval, each confirmed by a solve.

    ``directory`` is the folder of the solve at ``excluded``, for ``certify``.
    """

    allowed: fmpq
    excluded: fmpq
    directory: Path


def _short_midpoint(low: fmpq, high: fmpq) -> fmpq:
    """A decimal with few digits, off the middle by at most 1/100 of the interval."""
    scale = 1
    while (high - low) * scale < 50:
        scale *= 10
    return fmpq(((low + high) * scale / 2 + fmpq(1, 2)).floor(), scale)


def _interval(between: tuple[object, object], width: object) -> tuple[fmpq, fmpq, fmpq]:
    if not isinstance(between, tuple | list) or len(between) != 2:
        raise InputError(f"between is a pair (low, high), not {between!r}")
    low, high = (rational(end, "an end of the interval") for end in between)
    goal = rational(width, "width")
    if low >= high:
        raise InputError(f"the interval needs {exact_text(low)} below {exact_text(high)}")
    if goal * 2**_MAX_STEPS < high - low:
        raise InputError(f"width must be positive, and reached in at most {_MAX_STEPS} steps")
    return low, high, goal


def bisect(
    problem: Problem,
    directory: str | os.PathLike[str],
    *,
    sector: str,
    spin: object,
    between: tuple[object, object],
    width: object,
    solver: installation.Sdpb | None = None,
    **run: Unpack[RunOptions],
) -> Bisection:
    """Narrow down the largest allowed gap on one spin of a sector, to ``width`` or less.

    Each step is a ``solve`` in a folder of its own, so running again repeats none. A step that is
    undecided, or an interval that does not hold the boundary, raises ``BlockError``. With SDPB::

        problem = load_problem("examples/scalar-gap.toml")
        bisect(problem, "run", sector="even", spin=0, between=(1, 2), width=0.1).excluded  # 3/2
    """
    if problem.objective is not None:
        raise InputError("bisect asks which gaps are allowed: remove the problem's objective")
    low, high, goal = _interval(between, width)
    lowest = problem.with_gap(sector, spin, low)
    solve, engine = chosen_solver(solver), Engine(**run)
    # The ends are left out of the folder's identity, so that one folder can serve a second search.
    moving = Gap(sector, spin, low)
    fixed = lowest.replace(gaps=[gap for gap in lowest.gaps if gap != moving])
    identity = problem_record(fixed) | {"bisect": f"{moving.sector}, spin {moving.spin}"}
    steps = int(((high - low) / goal).ceil() - 1).bit_length()
    with (
        output_folder(directory, identity, ("gap-*", "blocks")) as folder,
        progress_bar("bisection", max(steps, 1), engine.progress) as advance,
    ):
        engine = replace(engine, progress=False, cache=engine.cache or folder / "blocks")
        verdicts: dict[fmpq, Solution] = {}

        def excludes(gap: fmpq) -> bool:
            if gap not in verdicts:
                place = folder / f"gap-{exact_text(gap).replace('/', '_')}"
                step = problem.with_gap(sector, spin, gap)
                verdicts[gap] = solve(step, place, engine)
            if verdicts[gap].verdict == "undecided":
                raise BlockError(
                    f"the gap {exact_text(gap)} is undecided ({verdicts[gap].reason}), so the "
                    f"bisection stops between {exact_text(low)} and {exact_text(high)}. "
                    f"See {verdicts[gap].directory / installation.LOG}"
                )
            return verdicts[gap].verdict == "excluded"

        while high - low > goal:
            middle = _short_midpoint(low, high)
            low, high = (low, middle) if excludes(middle) else (middle, high)
            advance(1)
        # An end that never moved has not been solved yet.
        if excludes(low):
            raise BlockError(f"the lower end {exact_text(low)} is already excluded: start lower")
        if not excludes(high):
            raise BlockError(f"the upper end {exact_text(high)} is still allowed: end higher")
        return Bisection(low, high, verdicts[high].directory)
