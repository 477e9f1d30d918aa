"""How large a problem the built-in solver takes."""

from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.errors import LimitError
from diagonal_blocks.runs.workers import machine_memory

MAX_ORDER = 55
MAX_COMPONENTS = 1400
_ELSEWHERE = "Larger problems go to SDPB: use --solver sdpb, or write its input with pmp"


def estimated_bytes(problem: Problem) -> float:
    """The peak of a hard solve. It is fitted to the large problems of benchmarks/solver.py."""
    order, count = problem.order, len(problem.components)
    matrices = [x.size for x in problem.system.sectors for spin in (0, 1) if x.allows(spin)]
    rows = 2 * (order + 6) ** 2 * sum(size * (size + 1) // 2 for size in matrices)
    digits = 2 + order / 4
    return 1.5e8 + 8 * count * (6 * rows + 11 * digits * count)


def require_size(problem: Problem) -> None:
    if problem.order > MAX_ORDER or len(problem.components) > MAX_COMPONENTS:
        raise LimitError(
            f"this problem has order {problem.order} and {len(problem.components)} components, "
            f"and the built-in solver's limits are {MAX_ORDER} and {MAX_COMPONENTS}. {_ELSEWHERE}"
        )
    if (needed := estimated_bytes(problem)) > (memory := machine_memory()):
        raise LimitError(
            f"the built-in solver would need about {needed / 1e9:.1f} GB for this problem, and "
            f"this machine has {memory / 1e9:.1f} GB. {_ELSEWHERE}"
        )
