"""One problem, and the choice of its solver."""

import os
from pathlib import Path
from typing import Unpack

from flint import fmpq

from diagonal_blocks.arithmetic.numbers import rational, short_text
from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.bootstrap.pmp.writer import require_one_program
from diagonal_blocks.bootstrap.solvers.driver import Driver
from diagonal_blocks.bootstrap.solvers.sdpb import installation
from diagonal_blocks.bootstrap.solvers.sdpb.installation import Sdpb
from diagonal_blocks.bootstrap.solvers.sdpb.rounds import SdpbSession
from diagonal_blocks.bootstrap.solvers.solution import Solution
from diagonal_blocks.errors import InputError, LimitError
from diagonal_blocks.runs.engine import Engine, RunOptions

DEFAULT_ACCURACY = fmpq(1, 10**12)
BEST_ACCURACY = fmpq(1, 10**25)
UNIQUE_ACCURACY, BEST_UNIQUE_ACCURACY = fmpq(1, 10**6), fmpq(1, 10**9)


def require_problem(problem: object) -> None:
    if not isinstance(problem, Problem):
        raise InputError(f"a Problem is needed, not {type(problem).__name__}: see load_problem")


def chosen_solver(
    problem: Problem,
    solver: Sdpb | str | None,
    engine: Engine,
    accuracy: object = None,
    has_folder: bool = True,
) -> Driver:
    """Find the solver and check its options, before any long work."""
    require_problem(problem)
    if solver is None:
        as_released = problem.released_only and has_folder and accuracy is None
        solver = "sdpb" if as_released and installation.is_installed() else "builtin"
    name = "sdpb" if isinstance(solver, Sdpb) else str(solver).strip().lower()
    if name == "sdpb":
        require_one_program(problem)
        if accuracy is not None:
            raise InputError("accuracy is for the built-in solver: SDPB has dualityGapThreshold")
        found = installation.locate(solver if isinstance(solver, Sdpb) else Sdpb())
        return Driver(SdpbSession(found), engine)
    if name not in ("builtin", "built-in"):
        raise InputError(f"unknown solver {solver!r}; choose from builtin, sdpb")
    from diagonal_blocks.bootstrap.solvers.builtin import session

    session.Session.check_size(problem)
    if not problem.system.unique_externals:
        return Driver(session.Session(_accuracy(accuracy)), engine)
    from diagonal_blocks.bootstrap.solvers.unique.over_directions import PLAIN_SHARE, OverDirections

    wanted = _accuracy(UNIQUE_ACCURACY if accuracy is None else accuracy)
    if wanted < BEST_UNIQUE_ACCURACY:
        raise LimitError("with unique_externals, accuracy has the limit of 1e-9")
    return Driver(OverDirections(session.Session(wanted * PLAIN_SHARE), wanted), engine)


def _accuracy(value: object) -> fmpq:
    accuracy = DEFAULT_ACCURACY if value is None else rational(value, "accuracy")
    if not 0 < accuracy < 1:
        raise InputError(
            f"accuracy is a relative distance between 0 and 1, not {short_text(accuracy)}"
        )
    if accuracy < BEST_ACCURACY:
        raise LimitError("accuracy is beyond the limit of 1e-25")
    return accuracy


def solve(
    problem: Problem,
    directory: str | os.PathLike[str] | None = None,
    *,
    solver: Sdpb | str | None = None,
    accuracy: object = None,
    **run: Unpack[RunOptions],
) -> Solution:
    """Decide whether a spectrum is allowed or, with an objective, find the best bound.

    ``solver`` is ``"builtin"``, ``"sdpb"`` or an `Sdpb`. Left out, it is the built-in one, but a
    problem with a list of spins may go to SDPB: see the manual's page on upgrading.
    ``accuracy`` is the relative distance between ``attained`` and ``bound``, 1e-12 by default
    and 1e-6 with unique externals.
    ``directory`` keeps the problem and the proofs, and a decided run is not repeated. ``run`` is
    as for ``write_pmp``.

    >>> from diagonal_blocks.bootstrap import Operator, single
    >>> problem = Problem(single("0.52"), d=3, order=3, objective=Operator("even", 2, 3))
    >>> solution = solve(problem, accuracy="1e-6")
    >>> solution.verdict, solution.proved, round(solution.bound, 4)
    ('optimal', True, Decimal('0.3725'))
    """
    folder = None if directory is None else Path(directory)
    driver = chosen_solver(problem, solver, Engine(**run), accuracy, folder is not None)
    return driver.solve(problem, folder)
