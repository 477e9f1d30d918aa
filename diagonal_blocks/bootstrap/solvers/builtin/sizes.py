"""How large a problem the built-in solver takes."""

from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.errors import LimitError

MAX_ORDER = 55
MAX_COMPONENTS = 1400


def require_size(problem: Problem) -> None:
    if problem.order > MAX_ORDER or len(problem.components) > MAX_COMPONENTS:
        raise LimitError(
            f"this problem has order {problem.order} and {len(problem.components)} components, "
            f"and the built-in solver's limits are {MAX_ORDER} and {MAX_COMPONENTS}. Larger "
            "problems go to SDPB: use --solver sdpb, or write its input with pmp"
        )
