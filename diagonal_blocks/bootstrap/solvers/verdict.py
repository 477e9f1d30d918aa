"""From what the referee has proved, and what the solver has seen besides, to a `Solution`."""

from dataclasses import replace
from fractions import Fraction

from flint import fmpq

from diagonal_blocks.bootstrap.checker.cover import unique_condition
from diagonal_blocks.bootstrap.model.assumptions import spins_text
from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.bootstrap.reports import uniqueness
from diagonal_blocks.bootstrap.solvers.referee import Referee
from diagonal_blocks.bootstrap.solvers.solution import Finding, Solution

_EXCLUDED = "a functional is positive on the identity and on every operator that is admitted"


def is_settled(referee: Referee, accuracy: fmpq | None) -> bool:
    """Whether the proofs answer the problem's question, whatever a solver says."""
    excluding, allowing = referee.excluding, referee.allowing
    if excluding is not None and excluding.bound is None:
        return True
    if referee.problem.target is None or allowing is None:
        return allowing is not None
    if excluding is None or allowing.attained is None or accuracy is None:
        return False
    low, high = sorted(map(Fraction, (excluding.bound or 0, allowing.attained)))
    return (high - low) * int(accuracy.q) <= int(accuracy.p) * low


def verdict(referee: Referee, finding: Finding, accuracy: fmpq | None) -> Solution:
    found = _proved(referee, finding) if is_settled(referee, accuracy) else _open(referee, finding)
    problem = referee.problem
    caveats = _caveats(problem, found)
    if problem.system.unique_externals and found.proved and referee.allowing is not None:
        caveats.insert(
            0, f"in the solution, {uniqueness.solution_text(problem, referee.allowing.operators)}"
        )
    reason = ". ".join([found.reason, *(text[0].upper() + text[1:] for text in caveats)])
    return replace(found, reason=reason, _quantity=problem.quantity[:2])


def _proved(referee: Referee, finding: Finding) -> Solution:
    excluding, allowing, order = referee.excluding, referee.allowing, referee.problem.order
    if excluding is not None and excluding.bound is None:
        reason = finding.reason if finding.verdict == "excluded" else _EXCLUDED
        if excluding._cover is not None:
            size = unique_condition(referee.instance).size
            reason = uniqueness.cover_text(len(excluding._cover.members), size)
        return Solution("excluded", reason, None, alpha=excluding.alpha or None, proved=True)
    if excluding is not None and allowing is not None:
        reason = f"the best bound at order {order} lies between the attained value and the bound"
        numbers = excluding.bound, excluding.alpha or None, True, allowing.attained
        return Solution("optimal", reason, None, *numbers, bound_proved=True)
    reason = (
        f"{len(allowing.operators) if allowing else 0} operators solve the equations up to order "
        f"{order}, so no functional of that order exists; that does not show that a theory does"
    )
    return Solution("allowed", reason, None, proved=True)


def _open(referee: Referee, finding: Finding) -> Solution:
    """The solver's opinion, which may come with a proved bound that is not proved the best."""
    opinion = "undecided" if finding.verdict == "excluded" else finding.verdict
    reason = finding.reason or "the solver stopped without a proof"
    if referee.boundless is not None:
        reason = _no_bound(referee, len(referee.boundless))
    found = Solution(opinion, reason, None, finding.estimate, finding.alpha)
    bounding = referee.excluding
    if bounding is None:
        return replace(found, _boundary=finding.boundary)
    if opinion == "optimal":
        return replace(found, bound=bounding.bound, alpha=bounding.alpha, bound_proved=True)
    name, relation, _ = referee.problem.quantity
    reason += f". Its last functional proves {name} {relation} {bounding.bound:f}"
    return replace(found, reason=reason, _boundary=finding.boundary)


def _no_bound(referee: Referee, count: int) -> str:
    if referee.instance.sign > 0:
        return (
            f"there is no bound on this lambda^2 at this order, which is proved: {count} "
            "operators, the objective among them, sum to zero without the identity"
        )
    return (
        "there is no lower bound above 0 on this lambda^2 at this order, which is proved: "
        f"{count} operators solve the equations without the objective"
    )


def _caveats(problem: Problem, found: Solution) -> list[str]:
    """What a reader would take the verdict to say, and it does not."""
    caveats = []
    if (found.verdict == "excluded" or found.bound is not None) and not problem.has_every_spin:
        caveats.append(
            f"only the spins {spins_text(problem.listed_spins)} are admitted: this says nothing "
            "about a theory that has others"
        )
    has_copies = problem.system.isolate_externals and not problem.system.unique_externals
    if found.verdict in ("allowed", "optimal") and has_copies:
        caveats.append(
            "a solution may hold several copies of an external operator, with different OPE "
            "coefficients"
        )
    if problem.target is None and problem.unit != problem.system.identity:
        caveats.append(f"the operator of the normalization ({problem.unit}) is admitted too")
    return caveats
