"""The largest allowed gap, by bisection."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Unpack

from flint import fmpq

from diagonal_blocks.arithmetic.numbers import exact_text, rational
from diagonal_blocks.bootstrap.model.placing import placed_gaps
from diagonal_blocks.bootstrap.model.problem import Gap, Problem
from diagonal_blocks.bootstrap.records import problem_record
from diagonal_blocks.bootstrap.searches.solving import chosen_solver
from diagonal_blocks.bootstrap.solvers.driver import Driver
from diagonal_blocks.bootstrap.solvers.sdpb.installation import Sdpb
from diagonal_blocks.bootstrap.solvers.solution import SOLVERS, Solution, SolverName, Step
from diagonal_blocks.display.notebook import summary_html, summary_text
from diagonal_blocks.errors import BlockError, InputError
from diagonal_blocks.formats import bisection_json
from diagonal_blocks.formats.bisection_json import BISECTION, STEPS
from diagonal_blocks.runs.engine import Engine, RunOptions
from diagonal_blocks.runs.folder import output_folder
from diagonal_blocks.runs.progress import status_line

_MAX_STEPS = 200
_ON_BOUNDARY = "not excluded: it lies on the boundary, where neither verdict can be proved"


@dataclass(frozen=True, repr=False)
class Bisection:
    """The two ends of the last interval, each confirmed by a solve. ``proved`` if both are.

    ``directory`` is the folder of the solve at ``excluded``, for ``certify``. If ``boundary``, the
    gap ``allowed`` is only not excluded: it lies on the boundary, as a free theory does.

    >>> from diagonal_blocks.bootstrap import single
    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     problem = Problem(single("0.52"), d=3, order=3)
    ...     found = bisect(problem, folder, sector="even", spin=0, between=(1, 2), width=0.2)
    >>> found.allowed, found.excluded, found.proved
    (11/8, 3/2, True)
    """

    allowed: fmpq
    excluded: fmpq
    directory: Path
    proved: bool = False
    solver: SolverName = "sdpb"
    boundary: bool = False

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        low, high = exact_text(self.allowed), exact_text(self.excluded)
        return f"the largest gap lies between {low} and {high}", [
            ("allowed", f"{low} ({_ON_BOUNDARY})" if self.boundary else low),
            ("excluded", f"{high} (functional in {self.directory})"),
            ("proved", "both ends" if self.proved else "the excluded end only"),
            ("solver", SOLVERS[self.solver]),
        ]

    def __repr__(self) -> str:
        return summary_text(*self._summary())

    def _repr_html_(self) -> str:
        return summary_html(*self._summary(), "good" if self.proved else "unsure")


def short_midpoint(low: fmpq, high: fmpq) -> fmpq:
    """A decimal with few digits, off the middle by at most 1/100 of the interval."""
    scale = 1
    while (high - low) * scale < 50:
        scale *= 10
    return fmpq(((low + high) * scale / 2 + fmpq(1, 2)).floor(), scale)


def read_interval(between: tuple[object, object], width: object) -> tuple[fmpq, fmpq, fmpq]:
    if not isinstance(between, tuple | list) or len(between) != 2:
        raise InputError(f"between is a pair (low, high), not {between!r}")
    low, high = (rational(end, "an end of the interval") for end in between)
    goal = rational(width, "width")
    if low >= high:
        raise InputError(f"the interval needs {exact_text(low)} below {exact_text(high)}")
    if goal * 2**_MAX_STEPS < high - low:
        raise InputError(f"width must be positive, and reached in at most {_MAX_STEPS} steps")
    return low, high, goal


class _Steps:
    """The verdicts on the gaps tried so far.

    SDPB solves each in a folder. The built-in solver only notes its verdicts, and leaves the
    proofs, which cost more than a step, to the two ends.
    """

    def __init__(self, at: Callable[[fmpq], Problem], folder: Path, solver: Driver) -> None:
        self.at, self.folder, self.solver = at, folder, solver
        self.guess: Callable[[Problem], Step] | None = solver.guess if solver.guesses else None
        self.noted = bisection_json.read_steps(folder / STEPS) if self.guess else {}
        self.solved: dict[fmpq, Solution] = {}

    def verdict(self, gap: fmpq) -> str:
        if gap not in self.noted and self.guess is not None:
            self._note(gap, self.guess(self.at(gap)))
        return (
            self.confirmed(gap) if self.noted.get(gap) in (None, "undecided") else self.noted[gap]
        )

    def confirmed(self, gap: fmpq) -> str:
        if gap not in self.solved:
            place = self.folder / f"gap-{exact_text(gap).replace('/', '_')}"
            found = self.solved[gap] = self.solver.solve(self.at(gap), place)
            self._note(gap, "boundary" if found._boundary else found.verdict)
        return self.noted[gap]

    def _note(self, gap: fmpq, verdict: str) -> None:
        self.noted[gap] = verdict
        if self.guess is not None:
            bisection_json.write_steps(self.folder / STEPS, self.noted)


def _narrowed(
    steps: _Steps, low: fmpq, high: fmpq, goal: fmpq, show: Callable[[str], None]
) -> tuple[fmpq, fmpq]:
    while high - low > goal:
        show(f"between {exact_text(low)} and {exact_text(high)}")
        middle = short_midpoint(low, high)
        verdict = steps.verdict(middle)
        _require_decided(steps, middle, low, high)
        low, high = (low, middle) if verdict == "excluded" else (middle, high)
    return low, high


def _require_decided(steps: _Steps, gap: fmpq, low: fmpq, high: fmpq) -> None:
    if steps.noted[gap] == "undecided":
        found = steps.solved[gap]
        raise BlockError(
            f"the gap {exact_text(gap)} is undecided ({found.reason}), so the bisection stops "
            f"between {exact_text(low)} and {exact_text(high)}. See {found.directory}"
        )


def bisect_with(
    solver: Driver,
    problem: Problem,
    directory: str | os.PathLike[str],
    place: tuple[str, object],
    interval: tuple[fmpq, fmpq, fmpq],
    progress: bool,
) -> Bisection:
    first, last, goal = interval
    lowest = problem.with_gap(*place, first)
    # The ends are left out of the folder's identity, so that one folder can serve a second search.
    (moving,) = placed_gaps([Gap(*place, first)], problem.system, problem.d)
    fixed = lowest.replace(gaps=[gap for gap in lowest.gaps if gap != moving])
    name = moving.sector.lower() if fixed.released_only else moving.sector
    identity = {**problem_record(fixed), "bisect": f"{name}, spin {moving.spin or 0}"}
    with (
        output_folder(directory, identity, ("gap-*", "blocks", STEPS, BISECTION)) as folder,
        status_line("bisection", progress) as show,
    ):
        solver.keep_blocks_in(folder / "blocks")
        steps = _Steps(lambda gap: problem.with_gap(*place, gap), folder, solver)
        while True:
            low, high = _narrowed(steps, first, last, goal, show)
            show(f"confirming {exact_text(low)} and {exact_text(high)}")
            # An end that never moved has not been solved yet, and a proof may overturn a note.
            holds = steps.confirmed(high) == "excluded"
            _require_decided(steps, high, low, high)
            if not holds and high == last:
                raise BlockError(f"the upper end {exact_text(high)} is still allowed: end higher")
            if holds and steps.confirmed(low) != "excluded":
                break
            if holds and low == first:
                raise BlockError(
                    f"the lower end {exact_text(low)} is already excluded: start lower"
                )
        _require_decided(steps, low, low, high)
        below, above = steps.solved[low], steps.solved[high]
        folders = [Path(end.directory or folder) for end in (below, above)]
        bisection_json.write_ends(folder / BISECTION, (low, high), [f.name for f in folders])
        proved = below.proved and above.proved
        return Bisection(low, high, folders[1], proved, above.solver, below._boundary)


def bisect(
    problem: Problem,
    directory: str | os.PathLike[str],
    *,
    sector: str,
    spin: object = None,
    between: tuple[object, object],
    width: object,
    solver: Sdpb | str | None = None,
    **run: Unpack[RunOptions],
) -> Bisection:
    """Narrow down the largest allowed gap on one spin of a sector, to ``width`` or less.

    ``solver`` and ``run`` are as for ``solve``. Running again repeats no finished step. A gap on
    the boundary counts as not excluded. Any other undecided step, or an interval that does not
    hold the largest gap, raises ``BlockError``.

    >>> from diagonal_blocks.bootstrap import single
    >>> from tempfile import TemporaryDirectory
    >>> problem = Problem(single("1/8"), d=2, order=5)  # the 2d Ising model has the gap 1
    >>> with TemporaryDirectory() as folder:
    ...     found = bisect(problem, folder, sector="even", spin=0, between=(1, 2), width=0.1)
    >>> float(found.allowed), float(found.excluded)
    (1.0, 1.063)
    """
    engine = Engine(**run)
    if isinstance(problem, Problem):
        require_no_objective(problem)
        interval = read_interval(between, width)
        problem.with_gap(sector, spin, interval[0])
    chosen = chosen_solver(problem, solver, engine)
    return bisect_with(chosen, problem, directory, (sector, spin), interval, engine.progress)


def require_no_objective(problem: Problem) -> None:
    if problem.objective is not None:
        raise InputError("bisect asks which gaps are allowed: remove the problem's objective")
