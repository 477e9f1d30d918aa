"""Other programs' blocks as multiples of the paper's, which is z^Δ as z = z̄ → 0."""

from typing import Any

from flint import arb, fmpq

from diagonal_blocks.arithmetic.balls import precision
from diagonal_blocks.conventions.parameters import Parameters
from diagonal_blocks.errors import InputError

NORMALIZATIONS = ("diagonal", "dolan-osborn", "qboot", "pycftboot", "scalar_blocks")
_SPELLINGS = {name.replace("_", "-"): name for name in NORMALIZATIONS}


def normalization_name(text: object) -> str:
    """The listed spelling of a name given in any letter case, with hyphens or underscores."""
    name = _SPELLINGS.get(str(text).strip().lower().replace("_", "-").replace("–", "-"))
    if name is None:
        raise InputError(f"unknown normalization {text!r}; choose from {', '.join(NORMALIZATIONS)}")
    return name


def constant_factor(name: str, d: fmpq, spin: fmpq | int) -> fmpq:
    """The part of the factor that does not depend on Δ."""
    if name in ("diagonal", "scalar_blocks"):
        return fmpq(1)
    if fmpq(spin).q != 1:
        raise InputError(f"the {name} normalization has (-1)^spin, so it needs a whole spin")
    count = int(spin)
    factor = fmpq(-1) ** count
    if name != "pycftboot":
        if d == 1 and count > 1:
            raise InputError(f"the {name} normalization vanishes at d = 1 for spins above 1")
        # (2ε)_ℓ / (2^ℓ (ε)_ℓ) without its first factor, which is 1 also in the limit d → 2.
        for k in range(1, count):
            factor *= (d - 2 + k) / (d - 2 + 2 * k)
    return factor


def divides_by_four(name: str) -> bool:
    """Whether the factor has 4^−Δ, so that the block goes as ρ^Δ and not as (4ρ)^Δ."""
    return name in ("pycftboot", "scalar_blocks")


def factor(name: str, parameters: Parameters) -> arb:
    """The whole factor at the working precision."""
    constant = arb(constant_factor(name, parameters.d, parameters.spin))
    return constant * arb(4) ** arb(-parameters.delta) if divides_by_four(name) else constant


def normalized(value: Any, parameters: Parameters, normalization: str, prec: int) -> Any:
    """A value in the paper's normalization with prec + 2 good bits, in another one."""
    if normalization == "diagonal":
        return value
    with precision(prec + 64):
        return value * factor(normalization, parameters)
