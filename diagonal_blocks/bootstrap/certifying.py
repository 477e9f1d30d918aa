"""From a problem and a functional to a certificate."""

import os
from collections.abc import Collection, Iterable, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from functools import partial
from typing import Literal, Unpack, overload

from flint import arb, fmpq

from diagonal_blocks.arithmetic.balls import exact_value, precision
from diagonal_blocks.bootstrap.checker.allowed import AllowedCertificate, certify_allowed
from diagonal_blocks.bootstrap.checker.checks import Check
from diagonal_blocks.bootstrap.checker.claims import Claims, signed
from diagonal_blocks.bootstrap.checker.exact_form import Functional
from diagonal_blocks.bootstrap.checker.large_spins import check_tail
from diagonal_blocks.bootstrap.model.assumptions import SpinSet, spin_set
from diagonal_blocks.bootstrap.model.objectives import CENTRAL_CHARGE
from diagonal_blocks.bootstrap.model.problem import Problem, read_spins
from diagonal_blocks.bootstrap.reports.report import Certificate
from diagonal_blocks.bootstrap.sources import PathLike, read_source
from diagonal_blocks.errors import InputError
from diagonal_blocks.runs.engine import Engine, RunOptions

Place = tuple[str, int]  # a sector and a spin

_BOUND_DIGITS = 40


@overload
def certify(
    source: PathLike | Problem,
    functional: PathLike | Iterable[object] | None = None,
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
    allowed: bool,
    **run: Unpack[RunOptions],
) -> Certificate | AllowedCertificate: ...


def certify(
    source: PathLike | Problem,
    functional: PathLike | Iterable[object] | None = None,
    *,
    spins: str | Iterable[object] = (),
    allowed: bool = False,
    **run: Unpack[RunOptions],
) -> Certificate | AllowedCertificate:
    """Prove or refute, against the true blocks, that a functional excludes or bounds.

    ``source`` is the folder that ``solve`` left, or a certificate saved as JSON. With
    ``functional``, it may also be a `Problem`, a problem file or a path given to ``write_pmp``.
    ``functional`` is SDPB's output, a ``functional.json``, or the numbers themselves in the order
    of ``problem.components``. ``spins``, such as ``"21-60"`` or ``"all"``, are checked besides the
    problem's own. ``run`` is as for ``write_pmp``.

    With ``allowed``, the folder's solution of the truncated equations is checked instead.

    >>> from diagonal_blocks.bootstrap import Gap, Problem, single
    >>> problem = Problem(single("0.52"), d=3, order=3, spins="0-4", gaps=[Gap("even", 0, 4)])
    >>> certify(problem, [-1, 1, 0]).proved
    False
    """
    engine = Engine(**run)
    if allowed:
        if functional is not None or spins != () or not isinstance(source, str | os.PathLike):
            raise InputError(
                "allowed rechecks the solution in the folder of a solve: it takes that folder, "
                "and neither a functional nor spins"
            )
        return certify_allowed(source, engine)
    problem, alpha, earlier = read_source(source, functional)
    return _prove(Claims(Functional(problem, alpha)), engine, [earlier, _further(spins)])


def prove(
    problem: Problem,
    alpha: Sequence[fmpq],
    engine: Engine,
    bits: int | None = None,
    spins: str | Iterable[object] = (),
) -> Certificate:
    """`certify` for a functional in hand. `bits` only says which accuracy to try first."""
    return _prove(Claims(Functional(problem, tuple(alpha)), bits), engine, [_further(spins)])


def _further(spins: str | Iterable[object]) -> SpinSet:
    return (
        spin_set(spins) if isinstance(spins, str) else SpinSet(frozenset(read_spins(spins)), None)
    )


def _prove(claims: Claims, engine: Engine, further: Sequence[SpinSet]) -> Certificate:
    problem, alpha = claims.functional.problem, claims.functional.alpha
    asked = [*further, _further(problem.spins)]
    listed = {spin for each in asked for spin in each.listed if problem.d > 1 or spin < 2}
    start = min((each.start for each in asked if each.start is not None), default=None)
    places, tails = _places(problem, listed, start)
    checks, bound = _question(claims)
    checks += map(claims.isolated, problem.isolated)
    if problem.target is None and problem.unit != problem.system.identity:
        checks.append(claims.isolated([problem.unit]))  # the solver's verdict covers it too
    checks += map(claims.interval, problem.intervals)
    tasks = [(place, False) for place in places] + [(place, True) for place in tails]
    found = engine.map(partial(_continua, claims), tasks, "certifying")
    # A tail may fail at a spin that is also listed.
    checks += {(c.role, c.sector, c.spin): c for each in found for c in each}.values()
    covered = tuple(sorted({*listed, *(spin for _, spin in places)}))
    if any(check.status != "proved" for check in checks):
        bound = None
    return Certificate(problem, covered, tuple(checks), bound, alpha, start)


def _continua(claims: Claims, task: tuple[Place, bool]) -> list[Check]:
    place, is_tail = task
    return check_tail(claims, place) if is_tail else [claims.continuum(place)]


def _places(
    problem: Problem, listed: Collection[int], start: int | None
) -> tuple[list[Place], list[Place]]:
    """The spins to check one by one, and the first of each tail if all from `start` on count."""
    places, tails = [], []
    for sector in problem.system.sectors:
        spins = set(listed)
        if start is not None and problem.d == 1:
            spins.update(range(start, 2))
        elif start is not None:
            first = max(start, problem.tail(sector.name)[0], 2 * problem.order)
            spins.update(range(start, first))
            tails += [(sector.name, spin) for spin in (first, first + 1) if sector.allows(spin)]
        places += [(sector.name, spin) for spin in sorted(spins) if sector.allows(spin)]
    return places, tails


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
