"""The edge of what is allowed, by bisection on a gap or on a parameter."""

import os
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Unpack

from flint import fmpq

from diagonal_blocks.arithmetic.numbers import exact_text
from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.bootstrap.searches import captions, missed_ends, ownership
from diagonal_blocks.bootstrap.searches.brackets import Bracket, legal, read_bisected, read_bracket
from diagonal_blocks.bootstrap.searches.halving import Steps, UndecidedError, WrongEndError
from diagonal_blocks.bootstrap.searches.solving import chosen_solver, require_problem
from diagonal_blocks.bootstrap.searches.sweeps import Bisected, Sweep, sweep_of
from diagonal_blocks.bootstrap.solvers.driver import Driver
from diagonal_blocks.bootstrap.solvers.sdpb.installation import Sdpb
from diagonal_blocks.bootstrap.solvers.solution import SOLVERS, SolverName
from diagonal_blocks.display.notebook import summary_html, summary_text
from diagonal_blocks.formats import bisection_json
from diagonal_blocks.formats.bisection_json import BISECTION, ENDS, STEPS
from diagonal_blocks.runs.engine import Engine, RunOptions
from diagonal_blocks.runs.folder import output_folder, remove
from diagonal_blocks.runs.progress import status_line

_ON_BOUNDARY = "not excluded: it lies on the boundary, where neither verdict can be proved"


@dataclass(frozen=True, repr=False)
class Bisection:
    """The two ends of the last interval, each confirmed by a solve. ``proved`` if both are.

    ``directory`` is the folder of the solve at ``excluded``. If ``boundary``, the value ``allowed``
    is only not excluded: it lies on the boundary, as a free theory does. ``note`` says so if the
    lower end was raised to the unitarity bound.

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
    note: str = field(default="", compare=False)
    # A bisection that release 0.2 pickled has neither.
    _problem: Problem | None = field(default=None, compare=False)
    _bisected: Bisected | None = field(default=None, compare=False)

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        inner, outer = exact_text(self.allowed), exact_text(self.excluded)
        headline = f"the largest gap lies between {inner} and {outer}"
        if isinstance(self._bisected, str):
            verdict = "allowed" if self.proved else "not excluded"
            headline = f"{self._bisected} = {inner} is {verdict}, and {outer} is excluded"
        return headline, [
            ("allowed", f"{inner} ({_ON_BOUNDARY})" if self.boundary else inner),
            ("excluded", f"{outer} (functional in {self.directory})"),
            ("proved", "both ends" if self.proved else "the excluded end only"),
            *captions.caveat_rows(self._problem, self._bisected),
            *[("note", self.note)] * bool(self.note),
            ("solver", SOLVERS[self.solver]),
        ]

    def __repr__(self) -> str:
        return summary_text(*self._summary())

    def _repr_html_(self) -> str:
        return summary_html(*self._summary(), "good" if self.proved else "unsure")


def _clear(sweep: Sweep, folder: Path) -> None:
    """Set aside the solves of other problems, and forget what was noted of them."""
    for path, problem in sweep.solved_in(folder).items():
        if problem is not None and ownership.is_of_another_problem(path, problem):
            remove(folder / STEPS)
            remove(folder / BISECTION)
            ownership.set_aside(path)


def _ends(steps: Steps, bracket: Bracket) -> tuple[fmpq, fmpq]:
    try:
        return steps.ends(bracket)
    except WrongEndError as error:
        raise missed_ends.explained(steps, bracket, *error.args) from None
    except UndecidedError as error:
        raise missed_ends.no_bound(steps, bracket.excluded) or error from None


def bisect_with(
    driver: Driver,
    sweep: Sweep,
    directory: str | os.PathLike[str],
    bracket: Bracket,
    progress: bool,
) -> Bisection:
    """The `bracket` is a legal one."""
    driver.solver.check_size(sweep.at(max(bracket[:2])))
    owned = (*sweep.patterns, "blocks", STEPS, BISECTION)
    with (
        output_folder(directory, sweep.identity(), owned) as folder,
        status_line("bisection", progress) as show,
    ):
        _clear(sweep, folder)
        driver.keep_blocks_in(folder / "blocks")
        steps = Steps(sweep, folder, driver, show)
        ends = _ends(steps, bracket)
        outcome = {
            name: (end, sweep.folder(folder, end)) for name, end in zip(ENDS, ends, strict=True)
        }
        bisection_json.write_outcome(folder / BISECTION, outcome, sweep.is_gap)
    inner, outer = (steps.solved[end] for end in ends)
    found = Bisection(*ends, outcome["excluded"][1], inner.proved and outer.proved, outer.solver)
    return replace(
        found, boundary=inner._boundary, _problem=sweep.problem, _bisected=sweep.bisected
    )


def bisect(
    problem: Problem,
    directory: str | os.PathLike[str],
    *,
    sector: str | None = None,
    spin: object = None,
    vary: str | None = None,
    between: tuple[object, object],
    width: object,
    solver: Sdpb | str | None = None,
    **run: Unpack[RunOptions],
) -> Bisection:
    """Narrow down the largest allowed gap on one spin of a sector, to ``width`` or less.

    With ``vary``, that parameter or ``"order"`` moves instead, in either direction: ``between`` is
    an allowed value and an excluded one. Only the two final values are then proved.

    ``solver`` and ``run`` are as for ``solve``. Running again repeats no finished step. A value on
    the boundary counts as not excluded. Any other undecided step, an end with the wrong verdict, or
    a gap that has no bound raises ``BlockError``.

    >>> from diagonal_blocks.bootstrap import single
    >>> from tempfile import TemporaryDirectory
    >>> problem = Problem(single("1/8"), d=2, order=5)  # the 2d Ising model has the gap 1
    >>> with TemporaryDirectory() as folder:
    ...     found = bisect(problem, folder, sector="even", spin=0, between=(1, 2), width=0.1)
    >>> float(found.allowed), float(found.excluded)
    (1.0, 1.063)
    """
    engine = Engine(**run)
    require_problem(problem)
    sweep = sweep_of(problem, read_bisected(problem, vary, sector, spin), {})
    bracket, note = legal(sweep, read_bracket(sweep.bisected, between, width))
    driver = chosen_solver(problem, solver, engine)
    return replace(bisect_with(driver, sweep, directory, bracket, engine.progress), note=note)
