"""The three systems of the problem file, written in the interface that any other system uses.

Our blocks are positive on the diagonal for every spin, so an operator enters ⟨1234⟩ with
λ₁₂ λ₄₃ = (-1)^ℓ λ₁₂ λ₃₄. Papers whose blocks contain (-1)^ℓ differ by that sign at odd spin.
"""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress

from flint import fmpq

from diagonal_blocks.arithmetic.numbers import exact_text, rational
from diagonal_blocks.bootstrap.model.expressions import Value, read_value, value_text
from diagonal_blocks.bootstrap.model.operator import Operator
from diagonal_blocks.bootstrap.model.origin import (
    CENTRAL_CHARGE,
    CURRENT_CENTRAL_CHARGE,
    Content,
    External,
    Origin,
    central_charge,
    current_central_charge,
)
from diagonal_blocks.bootstrap.model.sector import Sector
from diagonal_blocks.bootstrap.model.system import System
from diagonal_blocks.bootstrap.model.terms import F_minus, F_plus, spin_sign
from diagonal_blocks.errors import BlockError, InputError

_PHI, _SIGMA, _EPSILON = "delta_phi", "delta_sigma", "delta_epsilon"


def positive(value: object, name: str) -> Value:
    number = read_value(value, name)
    if not isinstance(number, str) and number <= 0:
        raise InputError(f"{name} must be positive, not {exact_text(number)}")
    return number


def _flag(value: object, name: str) -> bool:
    if (text := str(value).strip().lower()) not in ("true", "false"):
        raise InputError(f"{name} is true or false, not {value!r}")
    return text == "true"


def known_system(
    sectors: Sequence[Sector],
    identity: Operator,
    origin: Origin,
    parameters: Mapping[str, object],
    isolate_externals: object,
    unique_externals: object = False,
) -> System:
    """A system with an origin, whose parameters are all positive."""
    unique = _flag(unique_externals, "unique_externals")
    isolate = _flag(isolate_externals, "isolate_externals") or unique
    title = origin.symmetry if origin.arguments else origin.kind
    if isolate and not origin.exchanged:
        key = "unique_externals" if unique else "isolate_externals"
        raise InputError(
            f"{key} is for z2-mixed and other systems that exchange an external "
            f"operator: in {title} the symmetry keeps them out of every sector"
        )
    values = {name: positive(value, name) for name, value in parameters.items()}
    listed = ", ".join(f"{name} = {value_text(value)}" for name, value in values.items())
    return System(
        sectors,
        identity=identity,
        name=f"{title} with {listed}",
        parameters=values,
        _origin=origin,
        _isolate_externals=isolate,
        _unique_externals=unique,
    )


def single(
    delta_phi: object, *, isolate_externals: bool = False, unique_externals: bool = False
) -> System:
    """⟨φφφφ⟩ for one real scalar. Its sector is ``even``.

    >>> [sector.name for sector in single("0.5181489").sectors]
    ['even']
    """
    even = Sector("even", spins="even", vector=[F_minus(*[_PHI] * 4)])
    origin = Origin(
        "single",
        single,
        externals=(External("phi", "a real scalar primary"),),
        contents={"even": Content("phi x phi", ("lambda_phi_phi",))},
        charges={CENTRAL_CHARGE: central_charge("even", [_PHI])},
    )
    identity = Operator("even", 0, 0)
    return known_system(
        [even], identity, origin, {_PHI: delta_phi}, isolate_externals, unique_externals
    )


def o_n(
    n: object, delta_phi: object, *, isolate_externals: bool = False, unique_externals: bool = False
) -> System:
    """⟨φᵢφⱼφₖφₗ⟩ for a vector of O(N), as in arXiv:1307.6856.

    >>> [sector.name for sector in o_n(3, "0.519").sectors]
    ['singlet', 'traceless', 'antisymmetric']
    """
    minus, plus, rank = F_minus(*[_PHI] * 4), F_plus(*[_PHI] * 4), positive(n, "n")
    traceless = [minus, minus * "1 - 2/n", -plus * "1 + 2/n"]
    sectors = [
        Sector("singlet", spins="even", vector=[0, minus, plus]),
        Sector("traceless", spins="even", vector=traceless),
        Sector("antisymmetric", spins="odd", vector=[-minus, minus, -plus]),
    ]
    parts = {"singlet": "", "traceless": "symmetric ", "antisymmetric": ""}
    origin = Origin(
        "o(n)",
        o_n,
        externals=(
            External("phi", "a real scalar primary in the vector representation", "vector"),
        ),
        contents={
            name: Content(f"the {more}{name} part of phi x phi", ("lambda_phi_phi",))
            for name, more in parts.items()
        },
        charges={
            CENTRAL_CHARGE: central_charge("singlet", [_PHI]),
            CURRENT_CENTRAL_CHARGE: current_central_charge("antisymmetric", [fmpq(1)], fmpq(1)),
        },
        symmetry=f"O({value_text(rank)})",
        is_group=isinstance(rank, str) or rank.q == 1,
        convention="in <phi_i phi_j phi_k phi_l>, lambda^2 multiplies d_ij d_kl for a singlet, "
        "d_il d_jk + d_ik d_jl - (2/N) d_ij d_kl for a traceless tensor and d_il d_jk - d_ik d_jl "
        "for an antisymmetric one, with d_ij Kronecker's symbol",
    )
    identity = Operator("singlet", 0, 0)
    return known_system(
        sectors, identity, origin, {"n": rank, _PHI: delta_phi}, isolate_externals, unique_externals
    )


def z2_mixed(
    delta_sigma: object,
    delta_epsilon: object,
    *,
    isolate_externals: bool = False,
    unique_externals: bool = False,
) -> System:
    """⟨σσσσ⟩, ⟨σσεε⟩ and ⟨εεεε⟩ for a ℤ₂-odd σ and an even ε, as in arXiv:1406.4858.

    An ``even`` operator has the OPE coefficients (λ_σσO, λ_εεO), an ``odd`` one has λ_σεO.
    With ``isolate_externals``, σ and ε are isolated operators, and λ_σσε = λ_σεσ.
    ``unique_externals`` adds that no other operator has the sector, spin and dimension of either.

    >>> [sector.size for sector in z2_mixed("0.518", "1.412").sectors]
    [2, 1]
    """
    s, e = _SIGMA, _EPSILON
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
    coefficients = "lambda_sigma_sigma", "lambda_epsilon_epsilon"
    origin = Origin(
        "z2-mixed",
        z2_mixed,
        externals=(
            External("sigma", "an odd real scalar primary", "odd"),
            External("epsilon", "an even real scalar primary", "even"),
        ),
        contents={
            "even": Content("sigma x sigma or epsilon x epsilon", coefficients),
            "odd": Content("sigma x epsilon", ("lambda_sigma_epsilon",)),
        },
        charges={CENTRAL_CHARGE: central_charge("even", [s, e])},
        symmetry="Z2",
        exchanged=(Operator("even", 0, e), Operator("odd", 0, s, ope=[[1, 0]])),
        ties="lambda_sigma_sigma_epsilon = lambda_sigma_epsilon_sigma",
    )
    identity, values = Operator("even", 0, 0, ope=[1, 1]), {s: delta_sigma, e: delta_epsilon}
    return known_system(sectors, identity, origin, values, isolate_externals, unique_externals)


KINDS: dict[str, Callable[..., System]] = {"single": single, "o(n)": o_n, "z2-mixed": z2_mixed}


def adopted(system: System) -> System:
    """The built-in system that has this one's name, if it has its equations too, or else this one.

    The records and pickles of earlier releases hold no more than that, and anyone can write a name.

    >>> real = o_n(3, "1/2")
    >>> adopted(System(real.sectors, identity=real.identity, name=real.name)).definitions
    (('n', 3), ('delta_phi', 1/2))
    """
    kind, _, listed = system.name.partition(" with ")
    if kind in KINDS and not (system.origin or system.definitions or system.template):
        with suppress(BlockError, TypeError):
            pairs = (item.partition(" = ") for item in listed.split(", "))
            values = {name: rational(text, name) for name, _, text in pairs}
            built = KINDS[kind](**values, **system._flags)
            return built if built == system else system
    return system
