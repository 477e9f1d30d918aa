"""The words in which theorems and printed equations speak of a derived system."""

from collections.abc import Iterator, Sequence

from diagonal_blocks.arithmetic.numbers import exact_text
from diagonal_blocks.bootstrap.model.origin import Content, External
from diagonal_blocks.bootstrap.model.sector import in_words
from diagonal_blocks.bootstrap.symmetry.derivation import Derivation
from diagonal_blocks.bootstrap.symmetry.invariants import SINGLET
from diagonal_blocks.bootstrap.symmetry.multiplets import Multiplet


def externals(derivation: Derivation, names: Sequence[str]) -> Iterator[External]:
    for name, field in zip(names, derivation.fields, strict=True):
        rep = " x ".join(field) if set(field) != {SINGLET} else SINGLET
        is_charge = rep.lstrip("-").isdigit()
        where = f"of charge {rep}" if is_charge else f"in the {rep} representation"
        kind = "complex" if derivation.is_complex(field) else "real"
        yield External(name, f"a {kind} scalar primary {where}", "charge " * is_charge + rep)


def _coefficients(multiplet: Multiplet, names: Sequence[str]) -> tuple[str, ...]:
    """Several in one product are numbered."""
    pairs = [each.pair for each in multiplet.couplings]
    return tuple(
        f"lambda_{names[i]}_{names[j]}"
        + f"_{pairs[: k + 1].count((i, j))}" * (pairs.count((i, j)) > 1)
        for k, (i, j) in enumerate(pairs)
    )


def contents(derivation: Derivation, names: Sequence[str]) -> dict[str, Content]:
    found = {}
    for sector in dict.fromkeys(each.sector for each in derivation.multiplets):
        own = [each for each in derivation.multiplets if each.sector == sector]
        pairs = sorted({coupling.pair for each in own for coupling in each.couplings})
        products = in_words([f"{names[i]} x {names[j]}" for i, j in pairs], "or")
        part = (
            f"charge {sector}"
            if sector.lstrip("-").isdigit() and derivation.has_charges
            else sector
        )
        first, last = _coefficients(own[0], names), _coefficients(own[-1], names)
        found[sector] = Content(f"the {part} part of {products}", first, last * (last != first))
    return found


def convention(derivation: Derivation, names: Sequence[str]) -> str:
    unusual = dict.fromkeys(
        f"w = {exact_text(coupling.weight)} for {name} in {each.sector}"
        + f" at {('even', 'odd')[each.parity]} spin"
        for each in derivation.multiplets
        for name, coupling in zip(_coefficients(each, names), each.couplings, strict=True)
        if coupling.weight != derivation.usual_weight(each.sector, coupling.pair)
    )
    return (
        "in <a b b a>, the square of lambda_a_b multiplies w times the projector of a x b on the "
        "operator's real representation, where w is the number of real components of a for a "
        "singlet, and else 2 if a and b are one operator and 1 if they are two"
    ) + (f", except that {in_words(list(unusual), 'and')}" if unusual else "")


def ties(derivation: Derivation, names: Sequence[str]) -> str:
    triples = dict.fromkeys(triple for triple, _ in derivation.triples)
    functions = [f"<{' '.join(names[k] for k in triple)}>" for triple in triples]
    if not functions:
        return ""
    return f"OPE coefficients that agree in all channels of {in_words(functions, 'and')}"
