"""One claim about a functional, and how it ended."""

from dataclasses import dataclass, field, replace
from typing import Literal

from flint import arb, fmpq

from diagonal_blocks.arithmetic.balls import ball_json, precision
from diagonal_blocks.bootstrap.model.instance import Condition, ConditionId, Exchange

Role = Literal["identity", "objective", "operator", "interval", "continuum", "tail", "cover"]
Status = Literal["proved", "violated", "undecided"]


@dataclass(frozen=True)
class Check:
    """One claim about the functional α, with the status proved, violated or undecided.

    For the ``role`` ``"continuum"`` the claim covers every Δ from ``delta`` up (above it, if
    ``pole``), and ``at`` is where it fails or stays in doubt. An ``"interval"`` ends at ``high``.
    A ``"tail"`` is the continua of ``spin``, ``spin`` + 2 and so on, from the same twist up. For
    ``"identity"``, ``"objective"`` and ``"operator"`` it concerns ``delta`` alone, and a
    ``"cover"`` says that several functionals leave unique operators no direction. In a violation
    ``value`` is a negative ball around α·V, or around the determinant of its ``rows``.

    >>> from diagonal_blocks.bootstrap import Problem, certify, single
    >>> check = certify(Problem(single("0.52"), d=3, order=3, spins="0"), [1, 0, 0]).failures[0]
    >>> check.role, check.status, check.value < 0
    ('identity', 'violated', True)
    """

    role: Role
    sector: str
    spin: int
    delta: fmpq
    status: Status
    at: fmpq | None = None
    rows: tuple[int, ...] = (0,)
    pole: bool = False
    _group: tuple[Exchange, ...] = field(default=(), repr=False)
    _ball: tuple[str, str] | None = field(default=None, repr=False)  # arb does not pickle
    high: fmpq | None = field(default=None, repr=False)
    _condition: ConditionId | None = field(default=None, repr=False)

    @property
    def value(self) -> arb | None:
        if self._ball is None:
            return None
        with precision(64 + 4 * len(self._ball[0])):
            return arb(*self._ball)


_ROLES: dict[str, Role] = {
    "point": "operator",
    "interval": "interval",
    "half-line": "continuum",
    "tail": "tail",
}


def claim(condition: Condition, status: Status) -> Check:
    """The check that α is positive semidefinite on this condition."""
    (key, shape, exchanges, high), place = condition, condition.first[:3]
    group = tuple(e._replace(matrix=()) for e in exchanges if shape in ("point", "interval"))
    return Check(_ROLES[shape], *place, status, _group=group, high=high, _condition=key)


def showing(check: Check, value: arb) -> Check:
    """A copy of the check that carries this ball."""
    ball = ball_json(value)
    return replace(check, _ball=(ball["mid"], ball["rad"]))
