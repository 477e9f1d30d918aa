"""The solver's own linear programs, given to HiGHS and Clarabel too: `solver.py inner`."""

import tempfile
import time
from collections.abc import Callable, Mapping
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from unittest.mock import patch

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from diagonal_blocks.bootstrap import load_problem, solve
from diagonal_blocks.bootstrap.solvers.builtin.interior_point import Floats, alternative


def highs(method: str) -> Callable[[Floats], int]:
    def sign(rows: Floats) -> int:
        mean = rows.mean(axis=0)
        found = linprog(-mean, mean - rows, np.ones(len(rows)), bounds=(None, None), method=method)
        return int(np.sign(-found.fun - 1)) if found.success else 0

    return sign


def clarabel(rows: Floats) -> int:
    library, mean = import_module("clarabel"), rows.mean(axis=0)
    settings = library.DefaultSettings()
    settings.verbose = False
    quadratic, cones = sparse.csc_matrix((len(mean),) * 2), [library.NonnegativeConeT(len(rows))]
    data = quadratic, -mean, sparse.csc_matrix(mean - rows), np.ones(len(rows))
    return int(np.sign(-library.DefaultSolver(*data, cones, settings).solve().obj_val - 1))


def compare(problems: Mapping[str, str]) -> None:
    methods = {
        "ours": lambda rows: alternative(rows).sign,
        "HiGHS simplex": highs("highs-ds"),
        "HiGHS interior point": highs("highs-ipm"),
    } | ({"Clarabel": clarabel} if find_spec("clarabel") else {})
    target = "diagonal_blocks.bootstrap.solvers.builtin.cone.alternative"
    for name, text in problems.items():
        with tempfile.TemporaryDirectory() as folder, patch(target, wraps=alternative) as spy:
            Path(folder, "problem.toml").write_text(text)
            solve(load_problem(f"{folder}/problem.toml"))
        programs = [call.args[0] for call in spy.call_args_list]
        print(f"{name}: {len(programs)} programs")
        for method, sign in methods.items():
            start = time.process_time()
            signs = list(map(sign, programs))
            print(f"  {method:<21} {time.process_time() - start:6.3f} s, signs {signs}", flush=True)
