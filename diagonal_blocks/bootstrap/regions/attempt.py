"""One try at one box: a functional for a few of its points, which the checker proves on all."""

from collections.abc import Sequence
from itertools import product
from typing import Any, NamedTuple

from flint import fmpq

from diagonal_blocks.bootstrap.box_checker.box_claims import BoxClaims, Doubt
from diagonal_blocks.bootstrap.box_checker.hulls import Place, extent
from diagonal_blocks.bootstrap.box_checker.parametric import Demand, Parametric
from diagonal_blocks.bootstrap.box_checker.polynomials import Bounds
from diagonal_blocks.bootstrap.checker.checks import Check
from diagonal_blocks.bootstrap.checker.claims import Claims
from diagonal_blocks.bootstrap.checker.large_spins import check_tail
from diagonal_blocks.bootstrap.model.instance import ConditionId
from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.bootstrap.regions.region_result import doubt_text
from diagonal_blocks.bootstrap.regions.sites import Sites, at_site
from diagonal_blocks.bootstrap.solvers.builtin.exploring import Explorer
from diagonal_blocks.bootstrap.solvers.builtin.proposals import Prover
from diagonal_blocks.bootstrap.solvers.builtin.questions import Functional, Unresolved, Witness
from diagonal_blocks.bootstrap.solvers.referee import Objection
from diagonal_blocks.conventions.parameters import unitarity_bound
from diagonal_blocks.errors import BlockError
from diagonal_blocks.formats.region_json import Tile

_ROUNDS = 12
_STEPS = (16, 6, 4)  # of the grid on which isolated operators are sampled, by the number of names
_NO_FUNCTIONAL = "the solver found no one functional for all of the box"


class Trial(NamedTuple):
    """A box. It `may_rest` unsplit if its corners and its centre turn out to be allowed."""

    ends: Bounds
    may_rest: bool


def attempt(problem: Problem, trial: Trial) -> Tile:
    """A worker runs this. Whatever goes wrong, the box merely remains."""
    box = trial.ends
    try:
        search = _Search(Parametric(problem, box), len(box))
        if not _is_unitary(search.sites.family):
            return Tile(box, reason="an operator reaches below the unitarity bound")
        if not isinstance(found := search.run(), str):
            return Tile(box, found)
        is_allowed = trial.may_rest and found == _NO_FUNCTIONAL and search.is_allowed()
    except (BlockError, ArithmeticError) as error:
        return Tile(box, reason=str(error))
    if is_allowed:
        return Tile(box, None, "the solver found solutions at its corners and its centre", True)
    return Tile(box, reason=found)


def _is_unitary(family: Parametric) -> bool:
    members = (member for demand in family.demands for member in demand.members)
    return all(extent(x.delta)[0] >= unitarity_bound(family.problem.d, x.spin) for x in members)


def _grid(count: int, steps: int) -> list[Place]:
    side = [fmpq(2 * k - steps, steps) for k in range(steps + 1)]
    return list(product(*[side] * count, *[[fmpq(0)]] * (3 - count)))


class _Search:
    """It is the solver's referee too. Where the checker finds a violation, it adds a place."""

    def __init__(self, family: Parametric, count: int) -> None:
        self.sites = Sites(family)
        self.places = [(fmpq(0),) * 3, *_grid(count, 1)]
        self.further = [t for t in _grid(count, _STEPS[count - 1]) if t not in self.places]
        self._instance = self.sites.instance(self.places, self.further)
        self._objection = Objection("")
        self._is_stuck = False

    def run(self) -> tuple[fmpq, ...] | str:
        """A functional that is proved, or why there is none."""
        referee: Any = self
        prover = Prover(Explorer(self._instance), referee)
        for _ in range(_ROUNDS):
            if not isinstance(answer := prover.explorer.decide(), Functional):
                return answer.reason if isinstance(answer, Unresolved) else _NO_FUNCTIONAL
            if prover.proves(answer):
                return answer.alpha
            if self._is_stuck or prover.gave_up:
                break
            if self._instance is not prover.explorer.instance:
                prover = Prover(Explorer(self._instance, prover.explorer.hints()), referee)
        return self._objection.reason

    def is_allowed(self) -> bool:
        """Then splitting would leave the remaining range as it is."""
        hints = None
        for t in self.places:
            explorer = Explorer(self.sites.instance([t]), hints)
            if not isinstance(explorer.decide(), Witness):
                return False
            hints = explorer.hints()
        return True

    def functional(self, alpha: Sequence[fmpq]) -> Objection | None:
        claims = _Watched(self.sites, Claims.of(self._instance, alpha))
        # The solver sees only some high spins, and at a point they are far cheaper to check.
        tails = [each for each in self.sites.family.demands if each.shape == "tail"]
        doubts = [Doubt(x.id, t) for x in tails for t in self.places if claims.fails(x, t)]
        if (doubt := next(iter(doubts), None) or next(claims.doubts(), None)) is None:
            return None
        self._is_stuck = not claims.violations
        self._objection = Objection(doubt_text(doubt), tuple(self._learn(claims.violations)))
        return self._objection

    def _learn(self, violations: list[tuple[Place, Check]]) -> list[tuple[ConditionId, fmpq]]:
        """Those at known places, for the solver. Any other place joins the instance."""
        known = []
        for t, check in violations:
            if t in self.places and check._condition and check.at is not None:
                known.append((at_site(check._condition, self.places.index(t)), check.at))
            elif t not in self.places:
                (self.further if check.role == "operator" else self.places).append(t)
                self._instance = self.sites.instance(self.places, self.further)
                break
        return known


class _Watched(BoxClaims):
    """Asks the checker of one point about each doubt."""

    def __init__(self, sites: Sites, claims: Claims) -> None:
        super().__init__(sites.family, claims.functional.alpha)
        self.sites, self.claims = sites, claims
        self.violations: list[tuple[Place, Check]] = []

    def fails(self, demand: Demand, t: Place) -> bool:
        condition, claims = self.sites.condition(demand, t), self.claims
        is_tail = demand.shape == "tail"
        checks = check_tail(claims, condition) if is_tail else [claims.check(condition)]
        found = [(t, check) for check in checks if check.status == "violated"]
        self.violations += found
        return bool(found)

    def is_hopeless(self, demand: Demand, doubt: Doubt) -> bool:
        return self.fails(demand, doubt.t)
