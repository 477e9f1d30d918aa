"""A system from a group and the representations of its external operators."""

import re
import warnings
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import Any

from flint import fmpq

from diagonal_blocks.arithmetic.numbers import exact_text
from diagonal_blocks.bootstrap.model.built_in import known_system
from diagonal_blocks.bootstrap.model.definitions import resolve
from diagonal_blocks.bootstrap.model.expressions import Value, evaluate, names_in, read_value
from diagonal_blocks.bootstrap.model.operator import Operator
from diagonal_blocks.bootstrap.model.origin import Origin
from diagonal_blocks.bootstrap.model.sector import Sector
from diagonal_blocks.bootstrap.model.system import System
from diagonal_blocks.bootstrap.symmetry import assembly, phrases
from diagonal_blocks.bootstrap.symmetry.derivation import Derivation
from diagonal_blocks.bootstrap.symmetry.groups import (
    finite_factor,
    named_factor,
    read_families,
    read_matrices,
)
from diagonal_blocks.bootstrap.symmetry.invariants import SINGLET, GroupFactor, Reps
from diagonal_blocks.errors import InputError, LimitError

KIND = "group"
MAX_EXTERNALS = 10
_STAND_IN = fmpq(9)  # for a size that has no value yet: from here on the sectors stay the same


def from_group(
    group: object,
    *,
    isolate_externals: bool = False,
    unique_externals: bool = False,
    **externals: object,
) -> System:
    """All correlators of some scalars, each given as ``name=(rep, delta)``, with a symmetry.

    ``group`` is a name such as ``"O(3)"`` or ``"O(2) x S(4)"``. In ``"O(N)"``, N is a parameter,
    which is the problem's unless it is given here as ``n=``. A finite group may also be a list of
    rational matrices that generate it and act on its ``"vector"``, or a dictionary that has such a
    list for each of several representations.

    >>> system = from_group("O(3)", phi=("vector", "0.518942"), s=("singlet", "1.59489"))
    >>> [(sector.name, sector.size) for sector in system.sectors]
    [('singlet', 2), ('vector', 1), ('traceless', 1), ('antisymmetric', 1)]
    """
    listed, sizes = [], {}
    for name, value in externals.items():
        if isinstance(value, list | tuple) and len(value) == 2:
            listed.append({"name": name, "rep": value[0], "delta": value[1]})
        elif isinstance(group, str) and name.lower() in map(str.lower, _size_names(group)):
            sizes[name] = value
        else:
            raise InputError(f"an external operator is given as {name}=(rep, delta), not {value!r}")
    return group_system(group, listed, isolate_externals, unique_externals, **sizes)


def group_system(
    group: object,
    external: Sequence[Mapping[str, Any]],
    isolate_externals: object = False,
    unique_externals: object = False,
    **values: object,
) -> System:
    """From the tables of a problem file or a record. A delta is in its table or among `values`."""
    names = _names(external)
    given = {name.lower(): value for name, value in values.items()}
    stated = {name: given.pop(name.lower(), name) for name in _size_names(group)}
    for name, table in zip(names, external, strict=True):
        stated[f"delta_{name}"] = given.pop(f"delta_{name.lower()}", table.get("delta"))
    if given:
        unused = next(iter(given))
        raise InputError(
            f"{unused} is given, but is not in the group's name, as in O({unused.upper()})"
        )
    parameters = {name: read_value(value, name) for name, value in stated.items()}
    factors, title, stored = _group(group, parameters)
    typed = [_words(table["rep"], len(factors), title) for table in external]
    fields = tuple(tuple(f.rep(r) for f, r in zip(factors, each, strict=True)) for each in typed)
    sectors, identity, origin, doubt = _derived(factors, names, fields)
    if doubt:
        warnings.warn(f"{title} {doubt}", stacklevel=3)
    tables = [{"name": name, "rep": reps} for name, reps in zip(names, typed, strict=True)]
    origin = replace(origin, symmetry=title, arguments={"group": stored, "external": tables})
    if any(_known(name, parameters) is None for name in _size_names(group)):
        # Whether there is anything to isolate shows only when the problem fixes the group.
        origin = replace(origin, exchanged=origin.exchanged or (identity,))
    return known_system(sectors, identity, origin, parameters, isolate_externals, unique_externals)


def _names(external: Sequence[Mapping[str, Any]]) -> tuple[str, ...]:
    if not external:
        raise InputError("a system from a group needs an external operator, or an [[external]]")
    if len(external) > MAX_EXTERNALS:
        raise LimitError(
            f"{len(external)} external operators are beyond the limit of {MAX_EXTERNALS}"
        )
    names = tuple(str(table["name"]).strip() for table in external)
    for name in names:
        if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,39}", name):
            raise InputError(
                f"{name[:60]!r} cannot name an external operator: use up to 40 letters from a to "
                "z, digits and underscores, and start with a letter"
            )
        if [each.lower() for each in names].count(name.lower()) > 1:
            raise InputError(f"two external operators are named {name!r}, in some letter case")
    return names


def _size_names(group: object) -> list[str]:
    families = read_families(group) if isinstance(group, str) else ()
    names = {n.lower(): n for each in families for n in names_in(each.size)}
    for name in filter(lambda x: x.startswith("delta_"), names):
        raise InputError(f"the size of a group cannot be {names[name]}, which names a dimension")
    return list(names.values())


def _known(size: Value, parameters: Mapping[str, Value]) -> fmpq | None:
    """The value of a size, unless it waits for a parameter of the problem."""
    with suppress(InputError):
        return evaluate(size, resolve(parameters))
    numbers = {name: value for name, value in parameters.items() if not isinstance(value, str)}
    is_known = {name.lower() for name in names_in(size)} <= set(map(str.lower, numbers))
    return evaluate(size, numbers, "the group") if is_known else None


def _group(
    group: object, parameters: Mapping[str, Value]
) -> tuple[tuple[GroupFactor, ...], str, object]:
    """Its factors, its title, and the group as JSON data."""
    if not isinstance(group, str):
        matrices = read_matrices(group)
        stored = {
            name: [[list(map(exact_text, row)) for row in matrix] for matrix in each]
            for name, each in matrices
        }
        return (finite_factor(matrices),), finite_factor(matrices).title, stored
    factors, titles, families = [], [], read_families(group)
    for family in families:
        size = _known(family.size, parameters)
        factors.append(named_factor(family.name, _STAND_IN if size is None else size))
        titles.append(str(family) if size is None else factors[-1].title)
    return tuple(factors), " x ".join(titles), " x ".join(map(str, families))


def _words(rep: object, count: int, title: str) -> list[str]:
    """One for each factor. A product may also be typed as its sectors are named."""
    items = rep if isinstance(rep, list | tuple) else re.split(r"\s+[xX×]\s+", str(rep))
    words = [str(item).strip() for item in items]
    if [word.lower() for word in words] == [SINGLET]:
        return [SINGLET] * count
    if len(words) != count:
        raise InputError(
            f"a representation of {title} has one name for each of its {count} factors, not {rep!r}"
            if count > 1
            else f"a representation of {title} is one name, not {rep!r}"
        )
    return words


@lru_cache(maxsize=32)
def _derived(
    factors: tuple[GroupFactor, ...], names: tuple[str, ...], fields: tuple[Reps, ...]
) -> tuple[tuple[Sector, ...], Operator, Origin, str]:
    """All that does not depend on the dimensions, so that a search derives it once."""
    derivation, deltas = Derivation(factors, fields), [f"delta_{name.lower()}" for name in names]
    origin = Origin(
        KIND,
        group_system,
        externals=tuple(phrases.externals(derivation, names)),
        contents=phrases.contents(derivation, names),
        charges=assembly.charges(derivation, deltas),
        is_group=all(factor.is_group for factor in factors),
        convention=phrases.convention(derivation, names),
        exchanged=tuple(assembly.exchanged(derivation, deltas)),
        ties=phrases.ties(derivation, names),
    )
    negative = [m.sector for m in derivation.multiplets for c in m.couplings if c.weight < 0]
    doubt = negative and (
        f"has states of negative norm in sector {negative[0]!r}: with real OPE coefficients, "
        "not even generalised free fields solve these equations"
    )
    sectors = tuple(assembly.sectors(derivation, deltas))
    return sectors, assembly.identity(derivation), origin, doubt or ""
