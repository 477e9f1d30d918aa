"""From a problem and a functional to a certificate."""

import os
from collections.abc import Iterable, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from pathlib import Path
from typing import Unpack

from flint import arb, fmpq

from diagonal_blocks.arithmetic.balls import exact_value, precision
from diagonal_blocks.arithmetic.numbers import rational
from diagonal_blocks.bootstrap.certificate.action import Functional
from diagonal_blocks.bootstrap.certificate.checks import Check
from diagonal_blocks.bootstrap.certificate.claims import Claims, signed
from diagonal_blocks.bootstrap.certificate.report import Certificate
from diagonal_blocks.bootstrap.functionals import FUNCTIONAL, load_solution, read_functional
from diagonal_blocks.bootstrap.objectives import CENTRAL_CHARGE
from diagonal_blocks.bootstrap.pmp.writer import SUFFIXES
from diagonal_blocks.bootstrap.problem import Problem, read_spins
from diagonal_blocks.bootstrap.records import RECORD, load_problem
from diagonal_blocks.errors import InputError
from diagonal_blocks.runs.engine import Engine, RunOptions

PathLike = str | os.PathLike[str]

_BOUND_DIGITS = 40


def certify(
    source: PathLike | Problem,
    functional: PathLike | Iterable[object] | None = None,
    *,
    spins: str | Iterable[object] = (),
    **run: Unpack[RunOptions],
) -> Certificate:
    """Prove or refute, against the true blocks, that a functional excludes or bounds.

    ``source`` is the folder that ``solve`` left. With ``functional``, it may also be a `Problem`,
    a problem file or a path given to ``write_pmp``. ``functional`` is SDPB's output, a
    ``functional.json``, or the numbers themselves in the order of ``problem.components``.
    ``spins`` are checked besides the problem's own. ``run`` is as for ``write_pmp``.

    >>> from diagonal_blocks.bootstrap import Gap, Problem, single
    >>> problem = Problem(single("0.52"), d=3, order=3, spins="0-4", gaps=[Gap("even", 0, 4)])
    >>> certify(problem, [-1, 1, 0]).proved
    False
    """
    engine = Engine(**run)
    return prove(*_read(source, functional), engine, spins=spins)


def prove(
    problem: Problem,
    alpha: Sequence[fmpq],
    engine: Engine,
    bits: int | None = None,
    spins: str | Iterable[object] = (),
) -> Certificate:
    """`certify` for a functional in hand. `bits` only says which accuracy to try first."""
    claims = Claims(Functional(problem, tuple(alpha)), bits)
    covered = tuple(sorted({*problem.listed_spins, *read_spins(spins)}))
    checks, bound = _question(claims)
    checks += map(claims.isolated, problem.isolated)
    if problem.target is None and problem.unit != problem.system.identity:
        checks.append(claims.isolated([problem.unit]))  # the solver's verdict covers it too
    checks += map(claims.interval, problem.intervals)
    places = [(s.name, spin) for s in problem.system.sectors for spin in covered if s.allows(spin)]
    checks += engine.map(claims.continuum, places, "certifying")
    proved = all(check.status == "proved" for check in checks)
    return Certificate(problem, covered, tuple(checks), bound if proved else None, tuple(alpha))


def _question(claims: Claims) -> tuple[list[Check], Decimal | None]:
    """The claims on the identity and the objective, and the bound if all others hold too."""
    problem = claims.functional.problem
    identity, target = problem.system.identity, problem.target
    unit = claims.value(identity)
    exclusion = [signed("identity", identity, unit)]
    if target is None:
        return exclusion, None
    value = claims.value(target)
    if unit > 0 and value >= 0:
        return [*exclusion, claims.isolated([target])], None
    check = signed("objective", target, value, 1 if problem.direction == "upper" else -1)
    return [check], _bound(problem, unit, value) if check.status == "proved" else None


def _bound(problem: Problem, unit: arb, value: arb) -> Decimal:
    """The problem's quantity at λ² = −α(identity) / α(objective), rounded outwards."""
    with precision(8 * _BOUND_DIGITS):
        ratio = -unit / value
        square = exact_value(ratio.upper() if problem.direction == "upper" else ratio.lower())
    if square == 0 and problem.objective == CENTRAL_CHARGE:
        square = fmpq(1, 10**_BOUND_DIGITS)  # λ² ≤ 0 puts it above any number
    exact = problem.quantity.of(square)
    rounding = ROUND_CEILING if problem.quantity.relation == "<=" else ROUND_FLOOR
    return Context(prec=_BOUND_DIGITS, rounding=rounding).divide(int(exact.p), int(exact.q))


def _read(
    source: PathLike | Problem, functional: PathLike | Iterable[object] | None
) -> tuple[Problem, tuple[fmpq, ...]]:
    if not isinstance(source, str | os.PathLike | Problem):
        raise InputError(
            f"certify takes a folder, a file or a Problem, not {type(source).__name__}"
        )
    if functional is None:
        if isinstance(source, Problem) or Path(source).expanduser().is_file():
            raise InputError(
                f"only the folder of a solve holds a {FUNCTIONAL}: with a problem or SDPB's input, "
                "give the functional too"
            )
        return load_solution(source)
    problem = source if isinstance(source, Problem) else load_problem(_problem_file(source))
    if isinstance(functional, str | os.PathLike):
        return problem, read_functional(functional, problem)
    if not isinstance(functional, Iterable):
        raise InputError(f"a functional is a path or a list of numbers, not {functional!r}")
    alpha = tuple(rational(value, f"alpha[{k}]") for k, value in enumerate(functional))
    if len(alpha) != len(problem.components):
        raise InputError(
            f"the functional has {len(alpha)} numbers, but the problem has "
            f"{len(problem.components)} components"
        )
    return problem, alpha


def _problem_file(source: PathLike) -> Path:
    """The problem behind a solve's folder or SDPB's input; otherwise the path itself."""
    path = Path(source).expanduser()
    if path.is_dir():
        return path / RECORD
    beside = Path(f"{path}.{RECORD}")
    # Only a .json can be a problem's own record, and not an input.
    is_input = path.suffix in SUFFIXES and (path.suffix != ".json" or beside.exists())
    return beside if is_input else path
