"""One problem, and the choice of its solver."""

import os
from functools import partial
from pathlib import Path
from typing import Unpack

from diagonal_blocks.bootstrap.problem import Problem
from diagonal_blocks.bootstrap.solvers.sdpb import driver, installation
from diagonal_blocks.bootstrap.solvers.solution import Solution, Solver
from diagonal_blocks.runs.engine import Engine, RunOptions


def chosen_solver(solver: installation.Sdpb | None) -> Solver:
    """Find the solver and check its options, before any long work."""
    return partial(driver.solve, installation.locate(solver or installation.Sdpb()))


def solve(
    problem: Problem,
    directory: str | os.PathLike[str],
    *,
    solver: installation.Sdpb | None = None,
    **run: Unpack[RunOptions],
) -> Solution:
    """Write the input into ``directory``, run SDPB and read its answer.

    The folder keeps ``problem.json``, ``functional.json`` and ``sdpb.log``. A decided run is not
    repeated unless the solver's options change. ``run`` is as for ``write_pmp``. With SDPB::

        solve(load_problem("examples/stress-tensor.toml"), "run").bound  # 0.28388466632835...
    """
    return chosen_solver(solver)(problem, Path(directory), Engine(**run))
