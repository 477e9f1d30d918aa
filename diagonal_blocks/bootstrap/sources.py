"""`certify`, which finds the problem and the proof in whatever a user gives to it."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Unpack, overload

from flint import fmpq

from diagonal_blocks.arithmetic.numbers import integer, rational
from diagonal_blocks.bootstrap.certifying import prove, prove_allowed, prove_unbounded
from diagonal_blocks.bootstrap.covers import prove_cover
from diagonal_blocks.bootstrap.functionals import FUNCTIONAL, load_solution, read_proof
from diagonal_blocks.bootstrap.model.assumptions import SpinSet, read_spins
from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.bootstrap.pmp.writer import SUFFIXES
from diagonal_blocks.bootstrap.records import RECORD, load_problem, problem_from_record
from diagonal_blocks.bootstrap.reports.allowed_report import AllowedCertificate
from diagonal_blocks.bootstrap.reports.report import Certificate
from diagonal_blocks.errors import BlockError, InputError
from diagonal_blocks.formats.allowed_json import ALLOWED, UNBOUNDED, read_allowed
from diagonal_blocks.formats.functional import Cover, cover_from_record
from diagonal_blocks.formats.problem_record import read_record
from diagonal_blocks.limits import MAX_SPIN
from diagonal_blocks.runs.engine import Engine, RunOptions

if TYPE_CHECKING:
    from diagonal_blocks.bootstrap.regions.region_result import Region
    from diagonal_blocks.bootstrap.searches.run_report import RunCertificate

PathLike = str | os.PathLike[str]

# A problem, a functional, and the spins that a saved certificate had checked.
Given = tuple[Problem, tuple[fmpq, ...] | Cover, SpinSet]

_NO_SPINS = SpinSet(frozenset(), None)


@overload
def certify(
    source: PathLike | Problem,
    functional: PathLike | Iterable[object],
    *,
    spins: str | Iterable[object] = (),
    allowed: Literal[False] = False,
    **run: Unpack[RunOptions],
) -> Certificate: ...


@overload
def certify(
    source: PathLike,
    functional: PathLike | None = None,
    *,
    spins: str | Iterable[object] = (),
    allowed: bool = False,
    **run: Unpack[RunOptions],
) -> "Certificate | AllowedCertificate | RunCertificate | Region": ...


def certify(
    source: PathLike | Problem,
    functional: PathLike | Iterable[object] | None = None,
    *,
    spins: str | Iterable[object] = (),
    allowed: bool = False,
    **run: Unpack[RunOptions],
) -> "Certificate | AllowedCertificate | RunCertificate | Region":
    """Prove or refute, against the true blocks, that a functional excludes or bounds.

    ``source`` is the folder of ``solve``, ``bisect``, ``scan``, ``island`` or ``region``, of which
    every proof and the table or the cover are checked, or a certificate saved as JSON. With
    ``functional``, it may also be a `Problem`, a problem file or a path given to ``write_pmp``.
    ``functional`` is SDPB's output, a ``functional.json``, or the numbers themselves in the order
    of ``problem.components``. ``spins``, such as ``"21-60"`` or ``"all"``, are checked besides the
    problem's own. ``run`` is as for ``write_pmp``.

    With ``allowed``, only the solution of the truncated equations in a solve's folder is checked.

    >>> from diagonal_blocks.bootstrap import Gap, Problem, single
    >>> problem = Problem(single("0.52"), d=3, order=3, spins="0-4", gaps=[Gap("even", 0, 4)])
    >>> certify(problem, [-1, 1, 0]).proved
    False
    """
    engine = Engine(**run) if run else None  # without options, a proof runs none of its code
    if allowed:
        if functional is not None or spins != () or not isinstance(source, str | os.PathLike):
            raise InputError(
                "allowed rechecks the solution in the folder of a solve: it takes that folder, "
                "and neither a functional nor spins"
            )
        return _stored_solution(source, engine)
    folder = Path(source).expanduser() if isinstance(source, str | os.PathLike) else None
    if functional is None and folder is not None and folder.is_dir():
        from diagonal_blocks.bootstrap.regions.region_recheck import is_region, recheck_region
        from diagonal_blocks.bootstrap.searches.rechecking import recheck

        check = recheck_region if is_region(folder) else recheck
        return check(folder, spins, engine or Engine())
    problem, alpha, earlier = read_source(source, functional)
    if isinstance(alpha, Cover):
        return prove_cover(problem, alpha, engine, spins, [earlier])
    return prove(problem, alpha, engine, None, spins, [earlier])


def _stored_solution(directory: PathLike, engine: Engine | None) -> AllowedCertificate:
    folder = Path(directory).expanduser()
    for name, check in (ALLOWED, prove_allowed), (UNBOUNDED, prove_unbounded):
        if (folder / name).is_file() and (folder / RECORD).is_file():
            return check(load_problem(folder / RECORD), read_allowed(folder / name), engine)
    raise InputError(
        f"{folder} holds no {ALLOWED} with its {RECORD}: only the built-in solver writes one, "
        "when its verdict is allowed or optimal"
    )


def read_source(
    source: PathLike | Problem, functional: PathLike | Iterable[object] | None
) -> Given:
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
        return *load_solution(source), _NO_SPINS
    problem = source if isinstance(source, Problem) else load_problem(_problem_file(source))
    return problem, _alpha(problem, functional), _NO_SPINS


def _alpha(problem: Problem, functional: PathLike | Iterable[object]) -> tuple[fmpq, ...] | Cover:
    if isinstance(functional, str | os.PathLike):
        return read_proof(functional, problem)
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


def _saved(path: Path, functional: PathLike | Iterable[object] | None) -> Given:
    """Only the question is read from a certificate, never its verdicts."""
    record = read_record(path, "certificate")
    cover = cover_from_record(record, path) if functional is None and "cells" in record else None
    if functional is None and not (cover or isinstance(record.get("alpha"), list)):
        raise InputError(f'{path} has no list "alpha", as in release 0.1: give the functional too')
    try:
        problem, spins = problem_from_record(record["problem"]), _saved_spins(record)
        return (
            problem,
            cover or _alpha(problem, record["alpha"] if functional is None else functional),
            spins,
        )
    except BlockError as error:
        raise type(error)(f"{path}: {error}") from error
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise InputError(f"{path} is damaged: {type(error).__name__}: {error}") from error


def _saved_spins(record: Mapping[str, Any]) -> SpinSet:
    if record.get("all_spins") is True:
        return SpinSet(frozenset(), 0)
    if "every_spin_from" not in record:
        return SpinSet(frozenset(read_spins(record["spins"])), None)
    start = integer(record["every_spin_from"], "every_spin_from", 0, MAX_SPIN)
    return SpinSet(frozenset(read_spins([s for s in record["spins"] if s < start])), start)
