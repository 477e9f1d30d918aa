"""A problem in a physicist's words, for the title and the axes of a picture."""

import re
from collections.abc import Collection, Iterator, Sequence

from diagonal_blocks.bootstrap.model.assumptions import Gap, spins_text
from diagonal_blocks.bootstrap.model.expressions import Value, evaluate, names_in
from diagonal_blocks.bootstrap.model.operator import Operator
from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.bootstrap.model.sector import in_words
from diagonal_blocks.display.lettering import letter, plain, symbol
from diagonal_blocks.display.notebook import decimal_text

GapPlace = tuple[str, int | None]  # a sector and a spin, or on a line None for both parities

_DELTA = r"$\Delta$"
_DIGITS = 10
_TOKEN = re.compile(r"[0-9.]+(?:[eE][+-]?[0-9]+)?|(\w+)")


def parameter_symbol(name: str) -> str:
    return {"order": r"$\Lambda$", "n": "$N$"}.get(name) or symbol(name)


def relation(*parts: str) -> str:
    """Joined so that no line breaks within it."""
    return " ".join(parts).replace(" ", "\N{NO-BREAK SPACE}")


def _name(text: str) -> str:
    return plain(text).replace(" x ", " × ")


def _coefficient(name: str) -> str:
    """For a name such as lambda_sigma_sigma_epsilon."""
    letters = [letter(part) for part in name.split("_")[1:]]
    return rf"$\lambda_{{{' '.join(map(str, letters))}}}$" if all(letters) else plain(name)


class Heading:
    """The words for one run. Whatever follows a `varied` name is written as a formula in it."""

    def __init__(self, problem: Problem, varied: Collection[str], gap: GapPlace | None) -> None:
        self._problem, self._origin = problem, problem.system.origin
        self._varied, self._bisected = set(varied), gap
        self._mentioned = ["d", *(name for name, _ in problem.system.definitions)]
        self._on_line = problem.d == 1 and not self._moves("d")

    def _moves(self, value: Value) -> bool:
        formulas, names = self._problem.formulas, map(self._problem.parameter_name, names_in(value))
        return any(x in self._varied or (x in formulas and self._moves(formulas[x])) for x in names)

    def _value(self, value: Value) -> str:
        if not (isinstance(value, str) and self._moves(value)):
            exact = evaluate(value, self._problem.parameters)
            text = decimal_text(exact, _DIGITS)
            return str(exact) if "..." in text and exact.q < 1000 else text
        self._mentioned += map(self._problem.parameter_name, names_in(value))

        def written(token: re.Match[str]) -> str:
            return (
                parameter_symbol(self._problem.parameter_name(token[1])) if token[1] else token[0]
            )

        return _TOKEN.sub(written, re.sub(r" ?\* ?", "·", value)).replace("-", "−")

    def _system(self) -> str:
        if (origin := self._origin) is None:
            name = self._problem.system.name
            return "correlators written by hand" if name == "custom" else plain(name)
        names = [symbol(x.name) + _name(f" ({x.rep})" * bool(x.rep)) for x in origin.externals]
        group = self._group
        text = f"correlator{'s' * bool(names[1:])} of {in_words(names, 'and')}"
        return text + f" with {group} symmetry" * bool(group)

    @property
    def _group(self) -> str:
        """With its size as a name, if that is a parameter."""
        if self._origin is None:
            return ""
        usual = "O(N)" if self._origin.kind == "o(n)" else self._origin.symmetry
        name = _name(str(self._origin.arguments.get("group", usual)))
        return re.sub(r"\bZ(?:([0-9]+)|\(([0-9]+)\))", r"$\\mathbb{Z}_{\1\2}$", name)

    def _operators(self, sector: str, spins: str, plural: bool = True) -> str:
        """Such as "singlet scalars", or "spin-2 operator in φ × φ"."""
        system, s = self._problem.system, "s" * plural
        if self._on_line:
            has_both = system.sector(sector).spins == "all" and spins in ("0", "1")
            noun = f"parity-{'even' if spins == '0' else 'odd'} " * has_both + f"operator{s}"
        elif spins.isdigit():
            noun = f"scalar{s}" if spins == "0" else f"spin-{spins} operator{s}"
        else:
            words = re.sub(r"([0-9]+)-$", r"≥ \1", spins).replace("-", "–").replace(",", ", ")
            noun = f"operator{s} of {'any spin' if spins == 'all' else relation('spin', words)}"
        if self._origin is None:
            return noun + f" in sector {plain(sector)}" * (len(system.sectors) > 1)
        if len(system.sectors) == 1:
            field = symbol(self._origin.externals[0].name)
            return f"{noun} in {relation(field, '×', field)}"
        if sector in ("even", "odd", "vector"):  # which alone would seem to speak of the spin
            return f"{self._group}-{sector} {noun}"
        if sector.isalpha():
            return f"{sector} {noun}"
        is_charge = f"charge {sector} " in self._origin.contents[sector].products
        return f"{noun} {'of charge' if is_charge else 'in representation'} {_name(sector)}"

    def _dimension(self, operator: Operator) -> str:
        if isinstance(operator.delta, tuple):
            low, high = map(self._value, operator.delta)
            text = relation(low, "≤", _DELTA, "≤", high)
        else:
            text = relation(_DELTA, "=", self._value(operator.delta))
        if operator.ope is None or len(operator.ope) == len(operator.ope[0]):
            return text
        ratios = ", ".join(self._value(row[0]) for row in operator.ope)
        shape = "restricted" if operator.ope[0][1:] else f"∝ ({ratios})"
        return text + " with " + relation(r"$\lambda$", shape)

    @property
    def _admitted(self) -> list[Operator]:
        """Besides the continuum and the objective."""
        problem = self._problem
        found = [each for group in problem.operators for each in group]
        if self._origin and problem.system.isolate_externals:
            listed = {(x.sector, x.spin, self._value(x.delta)) for x in found if not _is_range(x)}
            for each in self._origin.exchanged:
                if (each.sector, each.spin, self._value(each.delta)) not in listed:
                    found.append(Operator(each.sector, each.spin, each.delta))
        stated = problem.normalization
        return found + ([stated] if stated and problem.unit != problem.system.identity else [])

    @property
    def _target(self) -> Operator | None:
        objective = self._problem.objective
        if isinstance(objective, str):
            return self._origin.charges[objective].operator if self._origin else None
        return objective

    def _is_bisected(self, sector: str, spin: int | None) -> bool:
        return self._bisected in ((sector, spin), (sector, None))

    def _gap(self, gap: Gap, admitted: Sequence[Operator]) -> str:
        """With the exceptions that the problem makes to it."""
        spins = gap.spins or str(gap.spin)
        below = [x for x in admitted if x.sector == gap.sector and gap.covers(x.spin)]
        bounded = _DELTA if gap.twist is None else r"$\Delta - \ell$"
        text = relation(bounded, "≥", self._value(gap._value))
        who = self._operators(gap.sector, spins)
        if gap.spin is not None:
            return (
                f"{who} have {in_words([*dict.fromkeys(map(self._dimension, below)), text], 'or')}"
            )
        own = [g.spin for g in self._problem.gaps if g.sector == gap.sector and g.spin is not None]
        own += (
            [self._bisected[1] or 0] if self._bisected and self._bisected[0] == gap.sector else []
        )
        return f"{'other ' * (bool(below) or any(map(gap.covers, own)))}{who} have {text}"

    def assumptions(self) -> list[str]:
        problem, admitted, target = self._problem, self._admitted, self._target
        gaps = [gap for gap in problem.gaps if not self._is_bisected(gap.sector, gap.spin)]
        places = {(gap.sector, gap.spin) for gap in gaps}
        if target and any(gap.sector == target.sector and gap.covers(target.spin) for gap in gaps):
            admitted.append(target)
        found = [
            f"{self._operators(x.sector, str(x.spin))} may have {self._dimension(x)}"
            for x in admitted
            if (x.sector, x.spin) not in places
        ]
        found += [self._gap(gap, admitted) for gap in sorted(gaps, key=lambda g: g.spin is None)]
        return [*dict.fromkeys(found), *self._ties()]

    def _ties(self) -> Iterator[str]:
        problem, ties = self._problem, self._origin.ties if self._origin else ""
        is_tied = problem.system.unique_externals or not problem._objective_is_external
        if problem.system.unique_externals:
            yield "the external operators are unique"
        if ties and problem.system.isolate_externals and is_tied:
            if match := re.fullmatch(r"(lambda_\w+) = (lambda_\w+)", ties):
                yield relation(_coefficient(match[1]), "=", _coefficient(match[2]))
            else:
                yield "the OPE coefficients of the external operators are symmetric"
        if any(group[1:] for group in problem.operators):
            yield "some of these operators share OPE coefficients"

    def setting(self) -> list[str]:
        """Ask for it last, since it defines the names that the other words have used."""
        problem, values = self._problem, {}
        for name in map(problem.parameter_name, self._mentioned):  # which grows on the way
            if name not in self._varied and name not in values:
                value = self._value(problem.formulas.get(name, problem.parameters[name]))
                values[name] = relation(parameter_symbol(name), "=", value)
        order = relation(parameter_symbol("order"), "=", str(problem.order))
        found = [self._system(), *values.values(), *[order] * ("order" not in self._varied)]
        if not problem.has_every_spin:
            listed = spins_text(problem.listed_spins).replace("-", "–")
            found.append(f"only spins {listed.replace(',', ', ')}")
        return found

    def quantity(self) -> str:
        """The gap that is bisected, or else the objective."""
        if self._bisected is not None:
            sector, spin = self._bisected
            other = any(self._is_bisected(x.sector, x.spin) for x in self._admitted)
            who = self._operators(sector, str(spin), plural=False)
            return f"{_DELTA} of the first {'other ' * other}{who}"
        name, target = self._problem.quantity.name, self._target
        if target is None or isinstance(self._problem.objective, str):
            return quantity_symbol(name)
        who = self._operators(target.sector, str(target.spin), plural=False)
        return f"{quantity_symbol(name)} of the {who} at {self._dimension(target)}"


def _is_range(operator: Operator) -> bool:
    return isinstance(operator.delta, tuple)


def quantity_symbol(name: str) -> str:
    r"""
    >>> quantity_symbol("C_T/C_free"), quantity_symbol("lambda^2")
    ('$C_T/C_\\mathrm{free}$', '$\\lambda^2$')
    """
    if name in ("lambda^2", "mu^2"):
        return f"$\\{name}$"
    charges = {"C_T/C_free": r"$C_T/C_\mathrm{free}$", "C_J/C_J,free": r"$C_J/C_J^\mathrm{free}$"}
    return charges.get(name) or plain(name)
