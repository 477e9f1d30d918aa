"""What a run of SDPB suggests. Only the checker can exclude, or prove a bound."""

from collections.abc import Sequence
from decimal import Decimal

from flint import fmpq

from diagonal_blocks.arithmetic.numbers import rational
from diagonal_blocks.arithmetic.rounding import rounded
from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.bootstrap.reports.report import Certificate
from diagonal_blocks.bootstrap.solvers.sdpb.attempts import Ending
from diagonal_blocks.bootstrap.solvers.solution import Finding
from diagonal_blocks.formats import sdpb_output
from diagonal_blocks.formats.sdpb_output import Result
from diagonal_blocks.limits import MAX_SPIN

_BOUND_DIGITS = 30
_LEAST_SIZE = 10**30  # SDPB starts its search among functionals of size 1e20
_HEADROOM = 10**10
_ROOM = (
    "Solve again with a margin well above a smaller tolerance, such as margin = 1e-15 with "
    "tolerance = 1e-30"
)
_PRECISION = "Raise prec, or use the built-in solver"


def rules_out_functionals(result: Result, alpha: Sequence[fmpq]) -> bool:
    """Whether the primal objective is negative beyond its error.

    By weak duality it is at least -(primal error) × (size of any functional, with its matrices).
    So it rules out the functionals up to a certain size only, and that must be far beyond both
    where SDPB starts and where it has come to.
    """
    size = max(_LEAST_SIZE, _HEADROOM * int(max(map(abs, alpha)).ceil()))
    return result.primal_objective < -size * result.primal_error


def _estimate(problem: Problem, result: Result) -> Decimal | None:
    """The bound as SDPB has it, from α(identity), rounded outwards."""
    square = rational(str(result.dual_objective), "SDPB's dual objective")
    if problem.direction == "upper" and (square := -square) <= 0:
        return None
    exact = problem.quantity.of(square)
    return rounded(exact, _BOUND_DIGITS, up=problem.quantity.relation == "<=")


def _objection(certificate: Certificate) -> str:
    violated = [check for check in certificate.failures if check.status == "violated"]
    check = (violated or certificate.failures)[0]
    finding = "refuted" if violated else "could not confirm"
    place = f"{'from' if check.role == 'tail' else 'at'} spin {check.spin}"
    if check.spin > MAX_SPIN:
        place += f" (SDPB can be given spins up to {MAX_SPIN} only)"
    return f"the checker {finding} its functional in sector {check.sector!r} {place}"


def _cause(ending: Ending, result: Result, certificate: Certificate) -> str:
    """Why a run that left a functional decides nothing."""
    problem, said = certificate.problem, f'SDPB ended with "{result.reason}"'
    if result.reason in sdpb_output.LIMITS:
        return f"{said}: the same command goes on from its checkpoint, if it saved one"
    if ending.failure:
        return ending.failure
    if result.reason in sdpb_output.FEASIBLE and problem.target is not None:
        return f"{said}, before the optimum: leave out the option that stops it there"
    if result.reason in sdpb_output.PRIMAL_FEASIBLE:
        return (
            f"{said}, but its primal objective {result.primal_objective:.1e} is not negative "
            f"beyond its error, and {_objection(certificate)}. {_PRECISION}"
        )
    if result.reason in (*sdpb_output.FEASIBLE, sdpb_output.OPTIMAL):
        return (
            f"{said}, but {_objection(certificate)}. The spectrum may lie on the boundary, as a "
            f"free theory does, or within the error of the blocks. {_ROOM}"
        )
    return f"{said}. {_PRECISION}"


def judge(ending: Ending, result: Result, certificate: Certificate) -> Finding:
    """`certificate` is the checker's finding on the last functional of the run."""
    problem, alpha = certificate.problem, certificate.alpha
    said = f'SDPB ended with "{result.reason}"'
    proof = f"{said}, and the checker proved its functional"
    if certificate.proved and certificate.bound is None:
        return Finding(proof, "excluded")
    if problem.target is not None and result.reason == sdpb_output.OPTIMAL:
        if certificate.proved:
            cost = ", and the margin has weakened it" * (problem.margin > 0)
            reason = f"{proof}. So the bound holds. It is not proved to be the best{cost}"
            return Finding(reason, "optimal")
        if (estimate := _estimate(problem, result)) is not None:
            reason = f"{said}, but {_objection(certificate)}, so this is an estimate. {_ROOM}"
            return Finding(reason, "optimal", alpha=alpha, estimate=estimate)
    primal = result.reason in sdpb_output.PRIMAL_FEASIBLE and not ending.failure
    if problem.target is None and primal and rules_out_functionals(result, alpha):
        wanted = "has this margin" if problem.margin else "of this order exists"
        reason = f"{said}, which is evidence, and no proof, that no functional {wanted}"
        return Finding(reason, "allowed", alpha=alpha)
    return Finding(_cause(ending, result, certificate))
