"""How the blocks of SDPB's input are approximated. A problem only carries these along."""

from dataclasses import dataclass
from typing import Any

from flint import fmpq

from diagonal_blocks import limits
from diagonal_blocks.arithmetic.numbers import exact_text, integer, rational
from diagonal_blocks.bootstrap.model.statement import Statement
from diagonal_blocks.errors import InputError
from diagonal_blocks.rational.request import MAX_POLES, read_request


def defaults(order: int) -> dict[str, Any]:
    return {"tolerance": fmpq(1, 10 ** (10 + order)), "prec": 64 * (4 + (order + 3) // 4)}


@dataclass(frozen=True, init=False, repr=False)
class Approximated(Statement):
    tolerance: fmpq | None
    poles: int | None
    prec: int
    margin: fmpq

    def _approximate(self, tolerance: object, poles: object, prec: object, margin: object) -> None:
        if tolerance is not None and poles is not None:
            raise InputError("give tolerance or poles, not both")
        if tolerance is None and poles is None:
            tolerance = defaults(self.order)["tolerance"]
        bits = defaults(self.order)["prec"] if prec is None else prec
        vars(self).update(
            tolerance=None if tolerance is None else rational(tolerance, "tolerance"),
            poles=None if poles is None else integer(poles, "poles", 1, MAX_POLES),
            prec=integer(bits, "prec", 64, limits.MAX_PREC),
            margin=rational(margin, "margin"),
        )
        if not 0 <= self.margin < 1:
            raise InputError(f"margin is at least 0 and below 1, not {exact_text(self.margin)}")
        # Refuse now whatever `rational_block` would refuse in the middle of a long run.
        spin = 0 if self.spins == "all" else self.spins[-1]
        for family in {(term.delta12, term.delta34) for term in self.system.terms}:
            read_request(**self.block_arguments(spin, *family))

    def block_arguments(self, spin: int, delta12: fmpq, delta34: fmpq) -> dict[str, Any]:
        """The arguments of `rational_block`. Gaps are not among them, so a scan shares blocks."""
        shared = {
            name: getattr(self, name) for name in ("d", "order", "tolerance", "poles", "prec")
        }
        return shared | {"spin": spin, "delta12": delta12, "delta34": delta34}
