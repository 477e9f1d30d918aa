"""What the files in the folder of one solve, or of one bisection, prove afresh."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from decimal import Context, Decimal
from pathlib import Path
from typing import Any

from diagonal_blocks.bootstrap.certifying import prove_allowed, prove_unbounded
from diagonal_blocks.bootstrap.checker.allowed import condition_of
from diagonal_blocks.bootstrap.covers import prove_either
from diagonal_blocks.bootstrap.functionals import FUNCTIONAL, read_proof
from diagonal_blocks.bootstrap.model.instance import ConditionId
from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.bootstrap.model.reduction import instance_of
from diagonal_blocks.bootstrap.reports.allowed_report import AllowedCertificate
from diagonal_blocks.bootstrap.reports.report import Certificate
from diagonal_blocks.bootstrap.searches import captions, ownership
from diagonal_blocks.bootstrap.searches.points import Point
from diagonal_blocks.bootstrap.searches.sweeps import Sweep
from diagonal_blocks.errors import BlockError, InputError
from diagonal_blocks.formats import bisection_json
from diagonal_blocks.formats.allowed_json import ALLOWED, UNBOUNDED, read_allowed
from diagonal_blocks.formats.bisection_json import BISECTION, ENDS, NO_BOUND, STEPS
from diagonal_blocks.formats.problem_record import read_record
from diagonal_blocks.runs.engine import Engine

AGREEING_DIGITS = 20  # the later digits of a bound depend on the checker's working precision
SOLUTIONS = {ALLOWED: prove_allowed, UNBOUNDED: prove_unbounded}


def agree(stated: Decimal | None, proved: Decimal | None) -> bool:
    if stated is None or proved is None:
        return stated is proved
    return stated.is_finite() and abs(stated - proved) <= abs(proved).scaleb(-AGREEING_DIGITS)


@dataclass
class Audit:
    """The number of `proofs` that hold, the `faults`, and `remarks` on what was not checked."""

    proofs: int = 0
    faults: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)

    def add(self, other: "Audit") -> None:
        self.proofs += other.proofs
        self.faults += other.faults
        self.remarks += other.remarks

    def attempt(self, function: Callable[..., Any], *arguments: object) -> Any:
        """The result, or None if a file is missing or damaged."""
        try:
            return function(*arguments)
        except BlockError as error:
            self.faults.append(str(error))
            return None

    def skip(self, folders: Iterable[Path]) -> None:
        self.remarks += [f"{each} is no part of this run, and was not checked" for each in folders]


@dataclass
class Evidence:
    """The proofs in the folder of a solve that hold for `problem`."""

    folder: Path
    problem: Problem
    audit: Audit
    excluding: Certificate | None = None
    allowing: AllowedCertificate | None = None
    is_builtin: bool = False
    is_optimum: bool = False  # whether the functional is said to come with a solution

    def gather(self, engine: Engine) -> "Evidence":
        files = [name for name in (FUNCTIONAL, *SOLUTIONS) if (self.folder / name).exists()]
        if files and (fault := ownership.mismatch(self.folder, self.problem)):
            self.audit.faults.append(fault)
            return self
        if FUNCTIONAL in files:
            self.audit.attempt(self._prove_functional, engine)
        self.gather_solutions(engine)
        return self

    def _prove_functional(self, engine: Engine) -> None:
        record = read_record(path := self.folder / FUNCTIONAL, "functional")
        if record.get("verdict") != "allowed":  # then it is only where SDPB stopped
            self.take_functional(prove_either(self.problem, read_proof(path, self.problem), engine))

    def take_functional(self, found: Certificate) -> None:
        """SDPB also leaves functionals that are not called proved, and bounds of its own."""
        record = read_record(path := self.folder / FUNCTIONAL, "functional")
        self.is_builtin = record.get("solver") == {"program": "builtin"}
        verdict = record.get("verdict")
        is_claimed = self.is_builtin and verdict != "undecided"
        if not found.proved:
            if is_claimed or verdict == "excluded":
                self.audit.faults.append(f"{path}: {found.as_json()['statement']}")
            return
        self.excluding = found
        self.audit.proofs += 1
        self.is_optimum = self.is_builtin and verdict == "optimal"
        is_true = (verdict == "excluded") == (found.bound is None)
        if is_claimed and not (is_true and agree(_decimal(record.get("bound")), found.bound)):
            self.audit.faults.append(f"{path} does not state what its functional proves")

    def gather_solutions(self, engine: Engine) -> None:
        for name, check in SOLUTIONS.items():
            path = self.folder / name
            if not path.exists() or (listed := self.audit.attempt(read_allowed, path)) is None:
                continue
            if (found := check(self.problem, listed, engine)).proved:
                self.allowing = self.allowing or found
                self.audit.proofs += 1
            else:
                self.audit.faults.append(f"{path}: NOT PROVED: {found.failure}")

    @property
    def is_excluded(self) -> bool:
        return self.excluding is not None and self.excluding.bound is None

    def answer(self, blank: Point) -> Point:
        """All that these proofs show. `proved` is as a solve would have it."""
        allowing = self.allowing
        if self.is_excluded:
            return replace(blank, verdict="excluded", proved=True)
        if self.excluding is not None:
            half = replace(blank, verdict="optimal", bound=self.excluding.bound, bound_proved=True)
            attained = allowing.attained if allowing else None
            return replace(half, proved=attained is not None, attained=attained)
        if allowing is not None and allowing.unbounded:
            return replace(blank, verdict=NO_BOUND, proved=True)
        if allowing is not None and self.problem.target is None:
            return replace(blank, verdict="allowed", proved=True)
        return blank


def _decimal(text: object) -> Decimal | None:
    """NaN if it is no number."""
    return None if text is None else Context(traps=[]).create_decimal(str(text))


def bisection_answer(sweep: Sweep, blank: Point, audit: Audit, engine: Engine) -> Point:
    """Check each solve of a bisection, and return as much of its bisection.json as is proved."""
    folder = blank.directory
    solved = sweep.solved_in(folder)
    audit.skip(path for path, problem in solved.items() if problem is None)
    audit.skip(folder.glob(ownership.SET_ASIDE))
    found = {
        path: Evidence(path, each, audit).gather(engine) for path, each in solved.items() if each
    }
    if not (folder / BISECTION).exists():
        return blank
    return audit.attempt(_outcome, sweep, blank, found) or blank


def _is_without(solution: AllowedCertificate, continua: Iterable[ConditionId]) -> bool:
    rest = instance_of(solution.problem).without(list(continua))
    return all(condition_of(rest, each) is not None for each in solution.operators)


def _outcome(sweep: Sweep, blank: Point, found: dict[Path, Evidence]) -> Point:
    """Raises an InputError at the first thing that bisection.json says and no proof does."""
    outcome = bisection_json.read_outcome(path := blank.directory / BISECTION)

    def require(holds: object, claim: str, end: str) -> None:
        if not holds:
            value, folder = outcome[end]
            said = f"{captions.value_text(sweep.bisected, value)} is {claim}"
            raise InputError(f"{path} says that {said}, and {folder} holds no proof of that")

    for end, (value, folder) in outcome.items():
        require(
            folder == sweep.folder(path.parent, value, end == NO_BOUND) and folder in found,
            end,
            end,
        )
    if NO_BOUND in outcome:
        value, folder = outcome[NO_BOUND]
        continua, solution = sweep.continua(value), found[folder].allowing
        require(solution and continua and _is_without(solution, continua), NO_BOUND, NO_BOUND)
        reason = captions.no_bound_text(sweep.at(value), continua)
        return replace(blank, verdict=NO_BOUND, proved=True, reason=reason)
    (inner, below), (outer, above) = (outcome[end] for end in ENDS)
    require(found[above].is_excluded, "excluded", "excluded")
    is_allowed = found[below].allowing is not None
    if not is_allowed:
        # The built-in solver proves its allowed end, unless that lies on the boundary.
        noted = bisection_json.read_steps(path.parent / STEPS).get(inner)
        is_excused = noted == "boundary" or not found[above].is_builtin
        require(is_excused and not found[below].is_excluded, "allowed", "allowed")
    return replace(blank, verdict="bisected", proved=is_allowed, allowed=inner, excluded=outer)
