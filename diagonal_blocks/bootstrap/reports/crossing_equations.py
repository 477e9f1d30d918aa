"""The equations of any system, for a reader, for a paper and for a program."""

import re
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement
from typing import Any, NamedTuple

from flint import fmpq

from diagonal_blocks.arithmetic.numbers import exact_text
from diagonal_blocks.bootstrap.model.expressions import value_text
from diagonal_blocks.bootstrap.model.sector import Sector, counted
from diagonal_blocks.bootstrap.model.system import System
from diagonal_blocks.bootstrap.model.terms import Term
from diagonal_blocks.bootstrap.symmetry.free_fields import check_free_fields, in_numbers
from diagonal_blocks.display.lettering import letter

JSON_VERSION = 1
LEGEND = (
    "sum[S] runs over the operators of sector S, the identity included, or over those of the "
    "stated parity of the spin l. F-(1, 2, 3, 4) is v^p G(u, v) - u^p G(v, u), and F+ has a plus "
    "sign, where p = (delta_2 + delta_3)/2 and G is the operator's block for the differences "
    "delta12 = delta_1 - delta_2 and delta34 = delta_3 - delta_4"
)


class _Sum(NamedTuple):
    """``coefficient`` Σ λ λ F over the ``spins`` of a sector, with (-1)^ℓ if ``alternating``."""

    sector: str
    spins: str
    alternating: bool
    coefficient: fmpq
    ope: tuple[str, str]
    arguments: tuple[str, ...]


class _Rule(NamedTuple):
    """The F₋ or the F₊ part of an equation: each vanishes by itself."""

    number: int
    function: str
    sums: list[_Sum]


def _coefficients(system: System, sector: Sector, spin: int) -> tuple[str, ...]:
    if system.origin:
        return system.origin.contents[sector.name].at(spin)
    return tuple(f"lambda_{k + 1}" for k in range(sector.size)) if sector.size > 1 else ("lambda",)


def _arguments(system: System, term: Term) -> tuple[str, ...]:
    """A record of plain numbers has kept only what F depends on."""
    if not term.externals:
        numbers = {"delta12": term.delta12, "delta34": term.delta34, "p": term.power}
        return tuple(f"{name} = {exact_text(number)}" for name, number in numbers.items())
    names = {x.parameter.lower(): x.name for x in system.origin.externals} if system.origin else {}
    return tuple(names.get(text, text) for text in map(value_text, term.externals))


def _sums(system: System, sector: Sector, equation: int, sign: int) -> Iterator[_Sum]:
    found: dict[tuple[tuple[str, str], tuple[str, ...]], list[fmpq]] = {}
    for parity in filter(sector.allows, (0, 1)):
        names = _coefficients(system, sector, parity)
        for i, j in combinations_with_replacement(range(len(names)), 2):
            for term in sector.vector[equation][i][j].at_spin(parity).terms:
                if term.sign == sign:
                    key = (names[i], names[j]), _arguments(system, term)
                    both = found.setdefault(key, [fmpq(0), fmpq(0)])
                    both[parity] += term.coefficient * (1 if i == j else 2)
    for key, (even, odd) in found.items():
        if abs(even) == abs(odd):
            yield _Sum(sector.name, "all", even != odd, even, *key)
        else:
            parts = ("even", even), ("odd", odd)
            yield from (_Sum(sector.name, spins, False, x, *key) for spins, x in parts if x)


def _rules(system: System) -> Iterator[_Rule]:
    for number in range(len(system.sectors[0].vector)):
        for sign, function in (-1, "F-"), (1, "F+"):
            sums = [x for sector in system.sectors for x in _sums(system, sector, number, sign)]
            if sums:
                yield _Rule(number, function, sums)


def _signed(sums: Sequence[_Sum], texts: Sequence[str]) -> list[str]:
    """Each text after the sign of its coefficient. The first needs no plus."""
    signed = [f"{'-' if x.coefficient < 0 else '+'} {t}" for x, t in zip(sums, texts, strict=True)]
    return [signed[0].removeprefix("+ "), *signed[1:]]


def _text_terms(rule: _Rule) -> list[str]:
    def text(each: _Sum) -> str:
        factor = f"{abs(each.coefficient)} " * (abs(each.coefficient) != 1)
        over = each.sector + f", {each.spins} l" * (each.spins != "all")
        ope = f"{each.ope[0]}^2" if each.ope[0] == each.ope[1] else " ".join(each.ope)
        function = f"{rule.function}({', '.join(each.arguments)})"
        return f"{factor}sum[{over}] {'(-1)^l ' * each.alternating}{ope} {function}"

    return _signed(rule.sums, list(map(text, rule.sums)))


def equation_lines(system: System) -> list[str]:
    """One line for each equation, in the symbols of `LEGEND`."""
    return [f"({rule.number}) 0 = {' '.join(_text_terms(rule))}" for rule in _rules(system)]


def _latex_text(text: str) -> str:
    """Whatever users named stays text."""
    special = {"\\": "textbackslash", "^": "textasciicircum", "~": "textasciitilde"}
    escaped = re.sub(
        r"[\\^~{}$&#%_]",
        lambda m: f"\\{special[m[0]]}{{}}" if m[0] in special else f"\\{m[0]}",
        " ".join(text.split()),
    )
    return rf"\text{{{escaped}}}"


def _latex_word(word: str) -> str:
    if formula := letter(word):
        return formula
    if re.fullmatch(r"delta_\w+", word):
        return rf"\Delta_{{{_latex_word(word.removeprefix('delta_'))}}}"
    return word if re.fullmatch(r"[0-9./]+", word) else _latex_text(word)


def _latex_ope(name: str) -> str:
    indices = r"\,".join(_latex_word(word) for word in name.split("_")[1:] if word)
    return rf"\lambda_{{{indices}}}" if indices else r"\lambda"


def _latex_terms(rule: _Rule) -> list[str]:
    def latex(each: _Sum) -> str:
        size = abs(each.coefficient)
        factor = rf"\tfrac{{{size.p}}}{{{size.q}}} " if size.q > 1 else f"{size} " * (size != 1)
        over = _latex_text(each.sector) + rf",\ \ell\text{{ {each.spins}}}" * (each.spins != "all")
        one, two = map(_latex_ope, each.ope)
        ope = r"(-1)^\ell " * each.alternating + (f"{one}^2" if one == two else f"{one} {two}")
        arguments = ", ".join(map(_latex_word, each.arguments))
        return rf"{factor}\sum_{{{over}}} {ope} F_{rule.function[1]}({arguments})"

    return _signed(rule.sums, list(map(latex, rule.sums)))


@dataclass(frozen=True, repr=False)
class SumRules:
    """What `equations` returns. It prints as text."""

    _system: System

    def _sector(self, sector: Sector) -> dict[str, Any]:
        system, parities = self._system, filter(sector.allows, (0, 1))
        names = {("even", "odd")[k]: list(_coefficients(system, sector, k)) for k in parities}
        products = system.origin and system.origin.contents[sector.name].products
        return {"name": sector.name, "spins": sector.spins, "coefficients": names, "in": products}

    def _sector_lines(self) -> Iterator[str]:
        width = max(len(sector.name) for sector in self._system.sectors)
        for sector in self._system.sectors:
            names = self._sector(sector)["coefficients"]
            if names.get("even") == names.get("odd"):
                names = {"all": names["even"]}
            listed = "; ".join(f"{spins} spins: {', '.join(each)}" for spins, each in names.items())
            yield f"  {sector.name:<{width}}  {listed}"

    def _notes(self) -> Iterator[str]:
        system = self._system
        ope = ", ".join(exact_text(row[0]) for row in system.ope_matrix(system.identity))
        yield f"{LEGEND}."
        yield f"The identity is in sector {system.identity.sector}, with lambda = ({ope})."
        if system.origin and system.origin.convention:
            yield f"Normalization: {system.origin.convention}."
        if system.origin is None and system.definitions:
            values = vars(system)["_values"]
            listed = (
                f"{name} = {exact_text(values[name.lower()])}" for name, _ in system.definitions
            )
            yield f"Here {', '.join(listed)}."

    def __repr__(self) -> str:
        rules = list(_rules(self._system))
        lines = [f"{self._system.title}: {counted(len(rules), 'equation')}", ""]
        lines += ["Sectors and their OPE coefficients", *self._sector_lines()]
        for rule in rules:
            start = f"({rule.number}) 0 = "
            lines += ["", start + ("\n" + " " * (len(start) - 2)).join(_text_terms(rule))]
        notes = [*self._notes(), f"Check: {check_free_fields(self._system).reason}."]
        return "\n\n".join(["\n".join(lines), *(textwrap.fill(note, 100) for note in notes)])

    def latex(self) -> str:
        """An ``align`` environment of amsmath, with the notation in comments above it."""
        notes = (" ".join(note.split()) for note in (self._system.title, *self._notes()))
        comments = [f"% {line}" for note in notes for line in textwrap.wrap(note, 98)]
        rows = []
        for terms in map(_latex_terms, _rules(self._system)):
            pairs = (" ".join(terms[k : k + 2]) for k in range(0, len(terms), 2))
            rows.append("0 &= " + " \\nonumber \\\\\n  &\\quad ".join(pairs))
        return "\n".join([*comments, r"\begin{align}", " \\\\\n".join(rows), r"\end{align}"])

    def _repr_latex_(self) -> str:
        return "\n".join(line for line in self.latex().split("\n") if not line.startswith("%"))

    def as_json(self) -> dict[str, Any]:
        """The same as data, with exact numbers as text."""
        system, check = self._system, check_free_fields(self._system)

        def term(each: _Sum) -> dict[str, Any]:
            lists = {"ope": list(each.ope), "arguments": list(each.arguments)}
            return each._asdict() | lists | {"coefficient": str(each.coefficient)}

        ope = [str(row[0]) for row in system.ope_matrix(system.identity)]
        return {
            "format": "diagonal-blocks equations",
            "version": JSON_VERSION,
            "system": system.title,
            "sectors": list(map(self._sector, system.sectors)),
            "identity": {"sector": system.identity.sector, "ope": ope},
            "equations": [
                {"number": number, "function": function, "terms": list(map(term, sums))}
                for number, function, sums in _rules(system)
            ],
            "normalization": (system.origin and system.origin.convention) or None,
            "free_fields": {"verdict": check.verdict, "reason": check.reason},
        }


def equations(problem: object) -> SumRules:
    """The crossing equations of a `Problem` or a `System`, as text, ``latex()`` or ``as_json()``.

    >>> from diagonal_blocks.bootstrap import single
    >>> print(equations(single("0.52")))
    single with delta_phi = 0.52: 1 equation
    ...
    (0) 0 = sum[even, even l] lambda_phi_phi^2 F-(phi, phi, phi, phi)
    ...
    """
    return SumRules(in_numbers(problem))
