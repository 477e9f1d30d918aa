"""Reading the functional of a problem, from our files or from SDPB's."""

import os
from collections.abc import Sequence
from pathlib import Path

from flint import fmpq

from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.bootstrap.pmp import program
from diagonal_blocks.bootstrap.records import RECORD, load_problem
from diagonal_blocks.errors import InputError
from diagonal_blocks.formats import functional, sdpb_output
from diagonal_blocks.formats.functional import Cover

FUNCTIONAL = "functional.json"


def restore_functional(problem: Problem, y: Sequence[fmpq]) -> tuple[fmpq, ...]:
    """Put back the component that α·normalization = 1 eliminated, rounded like the input."""
    unit = program.exact(program.normalization(problem))
    index = program.pivot(unit)
    largest = unit.pop(index)
    value = (1 - sum((a * b for a, b in zip(y, unit, strict=True)), fmpq(0))) / largest
    return (*y[:index], program.rounded(value, problem), *y[index:])


def read_functional(path: str | os.PathLike[str], problem: Problem) -> tuple[fmpq, ...]:
    """Read a functional for ``problem``, exactly, in the order of ``problem.components``.

    ``path`` is a ``functional.json``, or what SDPB wrote for our input: the ``.out`` file of 1.0,
    or the ``y.txt``, ``z.txt`` or output folder of a later version.

    >>> from diagonal_blocks.bootstrap import single
    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as out:
    ...     _ = Path(out, "z.txt").write_text("1 1\\n-0.25\\n")
    ...     read_functional(out, Problem(single(1), d=3, order=1, spins="0"))
    (-1/4,)
    """
    file, count = Path(path).expanduser(), len(problem.components)
    if file.suffix.lower() == ".json":
        vector, complete = functional.read_alpha(file), True
    else:
        vector, complete = sdpb_output.read_vector(file)
    if len(vector) != (count if complete else count - 1):
        raise InputError(
            f"{file} has {len(vector)} numbers where {count if complete else count - 1} are "
            f"expected: it is not a functional for this problem at order {problem.order}"
        )
    return tuple(vector) if complete else restore_functional(problem, vector)


def read_proof(path: str | os.PathLike[str], problem: Problem) -> tuple[fmpq, ...] | Cover:
    """As `read_functional`, or the several functionals of a cover."""
    file = Path(path).expanduser()
    cover = functional.read_cover(file) if file.suffix.lower() == ".json" else None
    return cover or read_functional(file, problem)


def load_solution(directory: str | os.PathLike[str]) -> tuple[Problem, tuple[fmpq, ...] | Cover]:
    """The problem and the functional that ``solve`` left in a folder."""
    folder = Path(directory).expanduser()
    for name in RECORD, FUNCTIONAL:
        if not (folder / name).is_file():
            raise InputError(f"{folder} has no {name}: it is not the folder of a finished solve")
    problem = load_problem(folder / RECORD)
    return problem, read_proof(folder / FUNCTIONAL, problem)
