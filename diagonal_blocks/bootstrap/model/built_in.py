"""The three systems of the problem file, written in the interface that any other system uses.

Our blocks are positive on the diagonal for every spin, so an operator enters ⟨1234⟩ with
λ₁₂ λ₄₃ = (-1)^ℓ λ₁₂ λ₃₄. Papers whose blocks contain (-1)^ℓ differ by that sign at odd spin.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

from flint import fmpq

from diagonal_blocks.arithmetic.numbers import exact_text, rational
from diagonal_blocks.bootstrap.model.system import Operator, Sector, System
from diagonal_blocks.bootstrap.model.terms import F_minus, F_plus, spin_sign
from diagonal_blocks.errors import BlockError, InputError


def _positive(value: object, name: str) -> fmpq:
    number = rational(value, name)
    if number <= 0:
        raise InputError(f"{name} must be positive, not {exact_text(number)}")
    return number


def _name(kind: str, **parameters: fmpq) -> str:
    return f"{kind} with " + ", ".join(f"{k} = {exact_text(v)}" for k, v in parameters.items())


def _flag(value: object) -> bool:
    word = str(value).strip().lower()
    if word not in ("true", "false"):
        raise InputError(f"isolate_externals is true or false, not {value!r}")
    return word == "true"


def _refuse_to_isolate(isolate_externals: object, kind: str) -> None:
    if _flag(isolate_externals):
        raise InputError(
            f"isolate_externals is for z2-mixed: in {kind} the symmetry keeps the external "
            "operator out of every sector"
        )


def single(delta_phi: object, *, isolate_externals: bool = False) -> System:
    """⟨φφφφ⟩ for one real scalar. Its sector is ``even``.

    >>> [sector.name for sector in single("0.5181489").sectors]
    ['even']
    """
    _refuse_to_isolate(isolate_externals, "single")
    phi = _positive(delta_phi, "delta_phi")
    even = Sector("even", spins="even", vector=[F_minus(phi, phi, phi, phi)])
    return System([even], identity=Operator("even", 0, 0), name=_name("single", delta_phi=phi))


def o_n(n: object, delta_phi: object, *, isolate_externals: bool = False) -> System:
    """⟨φᵢφⱼφₖφₗ⟩ for a vector of O(N), as in arXiv:1307.6856.

    >>> [sector.name for sector in o_n(3, "0.519").sectors]
    ['singlet', 'traceless', 'antisymmetric']
    """
    _refuse_to_isolate(isolate_externals, "o(n)")
    phi, rank = _positive(delta_phi, "delta_phi"), _positive(n, "n")
    minus, plus = F_minus(phi, phi, phi, phi), F_plus(phi, phi, phi, phi)
    traceless = [minus, minus * (1 - 2 / rank), -plus * (1 + 2 / rank)]
    sectors = [
        Sector("singlet", spins="even", vector=[0, minus, plus]),
        Sector("traceless", spins="even", vector=traceless),
        Sector("antisymmetric", spins="odd", vector=[-minus, minus, -plus]),
    ]
    name = _name("o(n)", n=rank, delta_phi=phi)
    return System(sectors, identity=Operator("singlet", 0, 0), name=name)


def z2_mixed(
    delta_sigma: object, delta_epsilon: object, *, isolate_externals: bool = False
) -> System:
    """⟨σσσσ⟩, ⟨σσεε⟩ and ⟨εεεε⟩ for a ℤ₂-odd σ and an even ε, as in arXiv:1406.4858.

    An ``even`` operator has the OPE coefficients (λ_σσO, λ_εεO), an ``odd`` one has λ_σεO.
    With ``isolate_externals``, σ and ε are isolated operators, and λ_σσε = λ_σεσ.

    >>> [sector.size for sector in z2_mixed("0.518", "1.412").sectors]
    [2, 1]
    """
    s, e = _positive(delta_sigma, "delta_sigma"), _positive(delta_epsilon, "delta_epsilon")
    minus, plus = F_minus(s, s, e, e) / 2, F_plus(s, s, e, e) / 2
    even = [
        [[F_minus(s, s, s, s), 0], [0, 0]],
        [[0, 0], [0, F_minus(e, e, e, e)]],
        0,
        [[0, minus], [minus, 0]],
        [[0, plus], [plus, 0]],
    ]
    odd = [0, 0, spin_sign * F_minus(s, e, s, e), F_minus(e, s, s, e), -F_plus(e, s, s, e)]
    sectors = [Sector("even", spins="even", vector=even), Sector("odd", spins="all", vector=odd)]
    name = _name("z2-mixed", delta_sigma=s, delta_epsilon=e)
    system = System(sectors, identity=Operator("even", 0, 0, ope=[1, 1]), name=name)
    # Not an argument of System, since only here is it known which operators are the external ones.
    vars(system)["isolate_externals"] = _flag(isolate_externals)
    return system


KINDS: dict[str, Callable[..., System]] = {"single": single, "o(n)": o_n, "z2-mixed": z2_mixed}


class BuiltIn(NamedTuple):
    """The ``kind`` of a built-in system, and the numbers in its ``[system]`` table."""

    kind: str
    parameters: dict[str, fmpq]

    @property
    def externals(self) -> dict[str, fmpq]:
        return {name: value for name, value in self.parameters.items() if name != "n"}

    def build(self, isolate_externals: bool, **changes: object) -> System:
        return KINDS[self.kind](**(self.parameters | changes), isolate_externals=isolate_externals)


@lru_cache(maxsize=64)
def recognize(system: System) -> BuiltIn | None:
    """The built-in system that has this one's name, if it has this one's equations too.

    Records and pickles hold only the name and the equations, and anyone can write a name.

    >>> recognize(o_n(3, "1/2"))
    BuiltIn(kind='o(n)', parameters={'n': 3, 'delta_phi': 1/2})
    """
    kind, _, listed = system.name.partition(" with ")
    pairs = [item.partition(" = ") for item in listed.split(", ")]
    try:
        found = BuiltIn(kind, {name: rational(text, name) for name, _, text in pairs})
        return found if found.build(system.isolate_externals) == system else None
    except (BlockError, KeyError, TypeError):
        return None
