"""The irreducible representations in products of two fields, and their names."""

from collections.abc import Iterator, Sequence
from itertools import product
from string import ascii_lowercase
from typing import NamedTuple

from diagonal_blocks.bootstrap.symmetry.invariants import (
    CONJUGATE,
    SINGLET,
    Invariants,
    RepName,
    Reps,
)
from diagonal_blocks.bootstrap.symmetry.pair_algebra import PairAlgebra, Slots, Tensor
from diagonal_blocks.bootstrap.symmetry.projectors import (
    IrrationalError,
    by_parity,
    equivalent,
    irreducibles,
)
from diagonal_blocks.errors import InputError

Names = tuple[RepName, ...]  # one for each factor
Named = dict[Reps, list[tuple[RepName, Tensor]]]


class Irreducible(NamedTuple):
    """Its ``parity`` under their exchange is None unless the two fields have one representation."""

    projector: Tensor
    parity: int | None

    @property
    def pair(self) -> Slots:
        return self.projector.fields[:2]


def _lettered(text: str, number: int, count: int) -> str:
    if count == 1:
        return text
    return f"{text} {ascii_lowercase[number % 26]}{number // 26 or ''}"


def _told_apart(texts: Sequence[str]) -> list[str]:
    return [
        _lettered(text, texts[:k].count(text), texts.count(text)) for k, text in enumerate(texts)
    ]


def _split(projector: Tensor, hints: Sequence[Tensor] = ()) -> list[Irreducible]:
    one, two = projector.fields[:2]
    halves = by_parity(projector) if one == two else [(None, projector)]
    try:
        return [Irreducible(each, k) for k, half in halves for each in irreducibles(half, hints)]
    except IrrationalError as error:
        part, factors = error.args[0], projector.algebra.factors
        size = projector.algebra.dimension(part)
        raise InputError(
            f"{' x '.join(each.factor.title for each in factors)} is not supported with these "
            f"operators: the product of {' x '.join(one)} and {' x '.join(two)} holds a "
            f"representation of dimension {size} that splits further, and no way was found to "
            "split it without irrational numbers. Given by name, Z(n) and D(n) work for every n"
        ) from None


def _named(invariants: Invariants, pairs: Sequence[Reps]) -> Named:
    """For one factor. A representation that has a word is found in its product with the singlet."""
    factor, algebra = invariants.factor, PairAlgebra([invariants], real=False)
    places = {rep: k for k, rep in enumerate(factor.named)}
    words = [(rep, SINGLET) for rep in factor.named]
    others = sorted(pairs, key=lambda pair: max(places.get(rep, 0) for rep in pair))
    found = [
        (pair, number, len(parts), part.projector)
        for pair in dict.fromkeys([*words, *others])
        for parts in [_split(algebra.unit(((pair[0],), (pair[1],))))]
        for number, part in enumerate(parts)
    ]

    def name(pair: Reps, number: int, count: int, projector: Tensor) -> RepName:
        if pair in words:
            return RepName((0, words.index(pair), number), _lettered(pair[0], number, count))
        rank, text = factor.describe(pair, invariants.overlap(projector.vector, pair + pair))
        return RepName((1, *rank), text)

    classes = equivalent(each[-1] for each in found)
    names = [name(*found[members[0]]) for members in classes]
    named: Named = {}
    for members, (rank, _), text in zip(
        classes, names, _told_apart([n.text for n in names]), strict=True
    ):
        for pair, *_, projector in (found[k] for k in members):
            named.setdefault(pair, []).append((RepName(rank, text), projector))
    return named


def _isotypic(
    algebra: PairAlgebra, pair: Slots, named: Sequence[Named]
) -> Iterator[tuple[Names, list[Irreducible]]]:
    """Products of the factors' parts, each joined with its conjugate and split again."""
    seeds: dict[Names, list[Tensor]] = {}
    for choice in algebra.choices(pair):
        factors = zip(named, algebra.by_factor(pair, choice), strict=True)
        for parts in product(*(each[reps] for each, (_, reps) in factors)):
            seed = algebra.product(pair + pair, choice + choice, [part.vector for _, part in parts])
            seeds.setdefault(tuple(name for name, _ in parts), []).append(seed)
    conjugates: list[Tensor] = []
    for names in sorted(seeds):
        whole = sum(seeds[names][1:], seeds[names][0])
        if whole not in conjugates:
            conjugates.append(conjugate := whole.moved(CONJUGATE))
            hints = [seed + seed.moved(CONJUGATE) for seed in seeds[names]]
            yield names, _split(whole if conjugate == whole else whole + conjugate, hints)


def representations(algebra: PairAlgebra, pairs: Sequence[Slots]) -> dict[str, list[Irreducible]]:
    """Each real irreducible representation, with its copies in the order of the pairs."""
    pairs = list(dict.fromkeys(pairs))
    needed = [algebra.by_factor(pair, choice) for pair in pairs for choice in algebra.choices(pair)]
    named = [_named(f, [each[k][1] for each in needed]) for k, f in enumerate(algebra.factors)]
    alike: dict[Names, list[Irreducible]] = {}
    for pair in pairs:
        for names, parts in _isotypic(algebra, pair, named):
            alike.setdefault(names, []).extend(parts)
    texts, copies = [], []
    for names, parts in sorted(alike.items(), key=lambda item: item[0]):
        words = [name.text for name in names]
        for members in equivalent(part.projector for part in parts):
            texts.append(SINGLET if set(words) == {SINGLET} else " x ".join(words))
            copies.append([parts[k] for k in members])
    return dict(zip(_told_apart(texts), copies, strict=True))
