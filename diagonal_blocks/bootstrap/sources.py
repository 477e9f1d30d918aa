"""Finding the problem and the functional in what a user gives to `certify`."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from flint import fmpq

from diagonal_blocks.arithmetic.numbers import integer, rational
from diagonal_blocks.bootstrap.functionals import FUNCTIONAL, load_solution, read_functional
from diagonal_blocks.bootstrap.model.assumptions import SpinSet, read_spins
from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.bootstrap.pmp.writer import SUFFIXES
from diagonal_blocks.bootstrap.records import RECORD, load_problem, problem_from_record
from diagonal_blocks.errors import BlockError, InputError
from diagonal_blocks.formats.allowed_json import ALLOWED
from diagonal_blocks.formats.problem_record import read_record
from diagonal_blocks.limits import MAX_SPIN

PathLike = str | os.PathLike[str]

_NO_SPINS = SpinSet(frozenset(), None)


class Source(NamedTuple):
    """`spins` are those that a saved certificate had checked."""

    problem: Problem
    alpha: tuple[fmpq, ...]
    spins: SpinSet = _NO_SPINS


def read_source(
    source: PathLike | Problem, functional: PathLike | Iterable[object] | None
) -> Source:
    if not isinstance(source, str | os.PathLike | Problem):
        raise InputError(
            f"certify takes a folder, a file or a Problem, not {type(source).__name__}"
        )
    if not isinstance(source, Problem) and _is_certificate(path := Path(source).expanduser()):
        return _saved(path, functional)
    if functional is None:
        if isinstance(source, Problem) or Path(source).expanduser().is_file():
            raise InputError(
                f"only a saved certificate, or the folder of a solve with its {FUNCTIONAL}, holds "
                "a functional: with a problem or SDPB's input, give the functional too"
            )
        folder = Path(source).expanduser()
        if (folder / ALLOWED).is_file() and not (folder / FUNCTIONAL).is_file():
            raise InputError(
                f"{folder} holds no functional, but a solution of the truncated equations: "
                "check that with --allowed (allowed=True in Python)"
            )
        return Source(*load_solution(source))
    problem = source if isinstance(source, Problem) else load_problem(_problem_file(source))
    return Source(problem, _alpha(problem, functional))


def _alpha(problem: Problem, functional: PathLike | Iterable[object]) -> tuple[fmpq, ...]:
    if isinstance(functional, str | os.PathLike):
        return read_functional(functional, problem)
    if not isinstance(functional, Iterable):
        raise InputError(f"a functional is a path or a list of numbers, not {functional!r}")
    alpha = tuple(rational(value, f"alpha[{k}]") for k, value in enumerate(functional))
    if len(alpha) != len(problem.components):
        raise InputError(
            f"the functional has {len(alpha)} numbers, but the problem has "
            f"{len(problem.components)} components"
        )
    return alpha


def _problem_file(source: PathLike) -> Path:
    """The problem behind a solve's folder or SDPB's input; otherwise the path itself."""
    path = Path(source).expanduser()
    if path.is_dir():
        return path / RECORD
    beside = Path(f"{path}.{RECORD}")
    # Only a .json can be a problem's own record, and not an input.
    is_input = path.suffix in SUFFIXES and (path.suffix != ".json" or beside.exists())
    return beside if is_input else path


def _is_certificate(path: Path) -> bool:
    """Without parsing it, because SDPB's input can be huge."""
    try:
        with path.open("rb") as stream:
            start = stream.read(2**24)
    except (OSError, ValueError):
        return False
    return b'"diagonal-blocks certificate"' in start


def _saved(path: Path, functional: PathLike | Iterable[object] | None) -> Source:
    """Only the question is read from a certificate, never its verdicts."""
    record = read_record(path, "certificate")
    if functional is None and not isinstance(record.get("alpha"), list):
        raise InputError(f'{path} has no list "alpha", as in release 0.1: give the functional too')
    try:
        problem, spins = problem_from_record(record["problem"]), _saved_spins(record)
        return Source(
            problem, _alpha(problem, record["alpha"] if functional is None else functional), spins
        )
    except BlockError as error:
        raise type(error)(f"{path}: {error}") from error
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(f"{path} is damaged: {type(error).__name__}: {error}") from error


def _saved_spins(record: Mapping[str, Any]) -> SpinSet:
    if record.get("all_spins") is True:
        return SpinSet(frozenset(), 0)
    if "every_spin_from" not in record:
        return SpinSet(frozenset(read_spins(record["spins"])), None)
    start = integer(record["every_spin_from"], "every_spin_from", 0, MAX_SPIN)
    return SpinSet(frozenset(read_spins([s for s in record["spins"] if s < start])), start)
