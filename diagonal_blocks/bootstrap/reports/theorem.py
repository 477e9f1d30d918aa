"""What a proof says, with every assumption: as one sentence, and as a list.

docs/proofs/certificate.md explains why each is needed. A system is named only if it has an origin.
"""

import textwrap
from collections.abc import Collection, Iterator, Sequence
from decimal import Decimal

from diagonal_blocks import __version__
from diagonal_blocks.arithmetic.numbers import exact_text
from diagonal_blocks.bootstrap.model.assumptions import Gap, spins_text
from diagonal_blocks.bootstrap.model.isolation import same_place
from diagonal_blocks.bootstrap.model.operator import Operator, ope_text
from diagonal_blocks.bootstrap.model.origin import CENTRAL_CHARGE, Origin
from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.bootstrap.model.sector import in_words
from diagonal_blocks.bootstrap.reports import uniqueness
from diagonal_blocks.bootstrap.reports.crossing_equations import LEGEND, equation_lines
from diagonal_blocks.bootstrap.reports.spectra import Numbers, SpectrumWords

RELEASE = f"diagonal-blocks {__version__}"
_WIDTH = 96
_LONG = 400  # letters, past which a sentence is printed as a list


def assumptions(
    problem: Problem, varied: Collection[str] = (), bisected: tuple[str, int | None] | None = None
) -> list[str]:
    """One line for each. What follows the `varied` parameters is left as an expression.

    `bisected` is the sector and spin (None for both parities) of a gap that is varied too.
    """
    gaps = list(problem.gaps)
    if bisected is not None:
        sector, spin = bisected
        places = [(sector, each) for each in ((0, 1) if spin is None else (spin,))]
        gaps = [gap for gap in gaps if (gap.sector, gap.spin) not in places]
        gaps += [
            Gap(sector, s, "gap") for _, s in places if problem.system.sector(sector).allows(s)
        ]
        varied = [*varied, "gap"]
    return Theorem(problem, varied=varied, gaps=gaps).lines()


def filled(text: str, mark: str = "") -> str:
    lines = textwrap.wrap(text, _WIDTH - len(mark), break_on_hyphens=False, break_long_words=False)
    return mark + f"\n{' ' * len(mark)}".join(lines)


def listed(title: str, lines: Sequence[str]) -> str:
    return "\n".join([f"{title}:", *(filled(line, "  - ") for line in lines)])


class Theorem:
    """`spins` are those that a proof covers, if they differ from the problem's; "" is all."""

    def __init__(
        self,
        problem: Problem,
        spins: str | None = None,
        varied: Collection[str] = (),
        gaps: Sequence[Gap] | None = None,
    ) -> None:
        self.problem, self._origin = problem, problem.system.origin
        self._number = Numbers(problem, varied)
        self._words = SpectrumWords(problem, self._number)
        self._order = [] if "order" in varied else [f"order {problem.order}"]
        if spins is None:
            spins = "" if problem.has_every_spin else spins_text(problem.listed_spins)
        gaps = problem.gaps if gaps is None else gaps
        self._rules = [self._words.rule(gap, gaps) for gap in gaps]
        self._rules += [f"only the spins {spins} occur"] * bool(spins)
        self._spins = spins
        # Without a rule, unitarity already allows every isolated operator.
        self._exceptions = list(dict.fromkeys(self._words.exceptions())) if self._rules else []
        self._unique = [uniqueness.ASSUMPTION] * problem.system.unique_externals

    def sentence(self, bound: Decimal | None) -> str:
        """That the spectrum is excluded, or that it obeys a bound."""
        features = in_words(self._features(), "and")
        text = f"{self._claim(bound)} with {features}"
        if self._rules:
            exceptions, rules = in_words(self._exceptions, "and"), in_words(self._rules, "and")
            text += f", in which, apart from {exceptions}, {rules}"
        text += "".join(f", {'and ' * bool(self._rules)}in which {x}" for x in self._unique)
        notes = "; ".join([*self._equations(), *self._notes(bound is not None)])
        return f"{text}; here {notes} {self.stamp}."

    def text(self, bound: Decimal | None) -> str:
        """The sentence, or a list if that is too long to read."""
        if len(sentence := self.sentence(bound)) <= _LONG:
            return filled(f"PROVED: {sentence}")
        headline = f"PROVED: {self._claim(bound)} that meets these assumptions {self.stamp}."
        return f"{filled(headline)}\n\n{listed('Assumed', self.lines(bound is not None, False))}"

    def lines(self, with_objective: bool = True, with_setting: bool = True) -> list[str]:
        d = self.problem.formulas.get("d", "d") if self._number.is_varied("d") else self.problem.d
        setting = [f"d = {self._number(d)}"] * (d != "d") + [*self._order, "unitarity"]
        lines = [*setting * with_setting, *self._features(), *self._rules]
        lines += ["all spins may occur"] * (not self._spins)
        lines += [f"exempt from the above: {each}" for each in self._exceptions]
        lines += [*self._unique, *self._equations(), *self._notes(with_objective)]
        return lines + self._number.definitions()

    @property
    def stamp(self) -> str:
        spins = f"spins {self._spins} only" if self._spins else "all spins"
        return f"({', '.join([RELEASE, *self._order, spins])})"

    @property
    def theory(self) -> str:
        origin = self._origin
        is_physical = origin and origin.is_group and self.problem.d.q == 1 and not self._spins
        noun = "CFT" if is_physical else "solution of the crossing equations"
        return f"unitary {noun} in d = {self._number('d')}"

    def _claim(self, bound: Decimal | None) -> str:
        problem, theory = self.problem, self.theory
        if bound is None:
            return f"there is no {theory}"
        return f"{problem.quantity.name} {problem.quantity.relation} {bound:f} in every {theory}"

    def _features(self) -> list[str]:
        features = ["a unique vacuum" if self._origin else "one identity operator"]
        if self._origin is None:
            return [*features, "real OPE coefficients"]
        if self._words.d == 1:
            features.append("a parity under which the external operators are even")
        features += [f"the symmetry {self._symmetry(self._origin)}"] * bool(self._origin.symmetry)
        for each in self._origin.externals:
            named = f"{self._words.primary} {each.name} of dimension {self._number(each.parameter)}"
            features.append(each.words.replace("primary", named, 1))
        return features

    def _symmetry(self, origin: Origin) -> str:
        deltas = {each.parameter for each in origin.externals}
        sizes = [name for name, _ in self.problem.system.definitions if name not in deltas]
        if not any(map(self._number.is_varied, sizes)):
            return origin.symmetry
        values = ", ".join(self._number(name) for name in sizes)
        return f"{origin.arguments.get('group', origin.kind.upper())} at the given {values}"

    def _equations(self) -> Iterator[str]:
        """Those of a system written by hand are all that is known of it."""
        system = self.problem.system
        if self._origin is None:
            yield from (f"equation {line}" for line in equation_lines(system))
            values = self.problem.parameters
            for name in (each for each in values if each != "d" and system.template):
                varies = " in these equations, and is varied" * self._number.is_varied(name)
                yield f"{name} = {exact_text(values[name])}{varies}"
            ope = ope_text(system.ope_matrix(system.identity))
            yield f"the identity is in sector {system.identity.sector!r}, with lambda = {ope}"
            yield LEGEND

    def _notes(self, with_objective: bool) -> Iterator[str]:
        problem, origin = self.problem, self._origin
        stated = [problem.normalization, *(each for group in problem.operators for each in group)]
        has_ratios = any(each and each.ope for each in stated)
        if with_objective and problem.target is not None:
            yield from self._objective(problem.target)
        if has_ratios or (with_objective and isinstance(problem.objective, Operator)):
            yield (
                "external operators have unit norm and blocks go as z^delta for small z = zbar, "
                "which normalizes lambda as in docs/proofs/certificate.md"
            )
            yield from [origin.convention] if origin and origin.convention else []
        if self._words.d is None:
            yield "in d = 2 a primary is a quasi-primary, and in d = 1 spin is a parity symmetry"
        yield "a block at a singular delta is its limit in delta"

    def _objective(self, target: Operator) -> Iterator[str]:
        problem, charge = self.problem, self.problem._charge
        shared = (each for group in problem.isolated if group[1:] for each in group)
        # α is non-negative on the sum of a group only, so the share of a member is not bounded.
        is_shared = any(same_place(each, target) for each in shared)
        if problem._bounds_unique:
            yield f"lambda is {uniqueness.objective_name(problem)}"
            return
        if charge:
            yield charge.meaning
            if self._words.d in (2, None) and problem.objective == CENTRAL_CHARGE:
                yield f"in d = 2, {charge.name} is the harmonic mean of c and cbar"
            elif self._words.d in (2, None):
                yield f"in d = 2, {charge.name} stands for the total lambda^2 of both chiralities"
            if is_shared:
                carrier = charge.carrier
                yield f"{carrier} is assumed to share its OPE coefficients with no other operator"
        elif isinstance(problem.objective, Operator):
            name = problem.quantity.name
            yield f"{name} is summed over the {self._words.operator(problem.objective)}"
            if is_shared:
                yield f"{name} leaves out the operators that share their OPE coefficients"
        if problem._objective_is_external:
            yield "the OPE coefficients of the external operators are not tied to each other"
