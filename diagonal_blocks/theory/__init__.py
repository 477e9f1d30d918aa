"""The results of arXiv:1305.1321 beyond the evaluator. docs/paper.md lists them by equation."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from diagonal_blocks.theory.gauss import block_1d, block_2d, block_4d, leading_twist_block
from diagonal_blocks.theory.integral import scalar_block_3d
from diagonal_blocks.theory.mellin import hypergeometric_block, mellin_polynomial
from diagonal_blocks.theory.spin import SpinTerm, spin_recursion, spin_tower

if TYPE_CHECKING:
    from diagonal_blocks.theory.equations import casimir_eigenvalues, factorization, ode
    from diagonal_blocks.theory.operators import DifferentialOperator

__all__ = [
    "DifferentialOperator",
    "SpinTerm",
    "block_1d",
    "block_2d",
    "block_4d",
    "casimir_eigenvalues",
    "factorization",
    "hypergeometric_block",
    "leading_twist_block",
    "mellin_polynomial",
    "ode",
    "scalar_block_3d",
    "spin_recursion",
    "spin_tower",
]


def __getattr__(name: str) -> Any:
    # The public names that are still missing need SymPy, which takes 0.4 s to import.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module("diagonal_blocks.theory.equations"), name)


def __dir__() -> list[str]:
    return __all__
