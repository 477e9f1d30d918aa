"""Every claim that makes a functional exclude or bound: Theorem 1 of docs/proofs/certificate.md."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial

from flint import arb, fmpq

from diagonal_blocks.arithmetic.balls import exact_value, precision
from diagonal_blocks.bootstrap.checker.checks import Check
from diagonal_blocks.bootstrap.checker.claims import Claims, signed
from diagonal_blocks.bootstrap.checker.large_spins import check_tail
from diagonal_blocks.bootstrap.model.instance import Condition, Instance

_BOUND_BITS = 320

Map = Callable[[Callable[[Condition], list[Check]], Sequence[Condition]], Iterable[list[Check]]]


def check_functional(
    instance: Instance, claims: Claims, run: Map = map
) -> tuple[list[Check], fmpq | None]:
    """One check for each condition and, if all are proved, any bound on the target's μ².

    `run` is `map`, or does the same in parallel.
    """
    checks, bound = _question(instance, claims)
    found = run(partial(_checks, claims), instance.conditions)
    # A tail may fail at a spin that is also listed.
    checks += {check._condition: check for each in found for check in each}.values()
    return checks, bound if all(check.status == "proved" for check in checks) else None


def _checks(claims: Claims, condition: Condition) -> list[Check]:
    return check_tail(claims, condition) if condition.shape == "tail" else [claims.check(condition)]


def _question(instance: Instance, claims: Claims) -> tuple[list[Check], fmpq | None]:
    """The claims on the identity and the target, and the bound if all others hold too."""
    unit, target = claims.value(instance.identity), instance.target
    exclusion = [signed(instance.identity, unit, 1)]
    if target is None:
        return exclusion, None
    value = claims.value(target)
    if unit > 0 and value >= 0:
        return [*exclusion, claims.check(target)], None
    check = signed(target, value, instance.sign)
    return [check], _bound(unit, value, instance.sign) if check.status == "proved" else None


def _bound(unit: arb, value: arb, sign: int) -> fmpq:
    """The outer end of −α(identity) / α(target)."""
    with precision(_BOUND_BITS):
        ratio = -unit / value
        return exact_value(ratio.upper() if sign > 0 else ratio.lower())
