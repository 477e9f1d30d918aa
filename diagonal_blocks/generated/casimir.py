"""Eigenvalues of the Casimir operators.

Written by `make derive` from derivations/casimir.py. Do not edit.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def eigenvalues(delta: "Any", spin: "Any", eps: "Any") -> "Any":
    """(c2, c4)."""
    return (
        (delta*(delta - 2*eps - 2) + spin*(2*eps + spin))/(2),
        (delta - 1)*spin*(delta - 2*eps - 1)*(2*eps + spin),
    )
