"""What a problem assumes of the spectrum, in words: its rules, and the exceptions to them."""

from collections.abc import Collection, Iterator
from dataclasses import replace

from diagonal_blocks.bootstrap.model.assumptions import Gap, spins_text
from diagonal_blocks.bootstrap.model.expressions import Value, evaluate, names_in, value_text
from diagonal_blocks.bootstrap.model.isolation import Group, same_place
from diagonal_blocks.bootstrap.model.operator import Operator, ope_text
from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.bootstrap.model.sector import in_words


class Numbers:
    """Writes a value as a number, or as its expression if that follows a `varied` name."""

    def __init__(self, problem: Problem, varied: Collection[str]) -> None:
        self._problem, self._varied = problem, {name.lower() for name in varied}
        self._formulas = {name.lower(): text for name, text in problem.formulas.items()}
        self._shown: set[str] = set()

    def is_varied(self, value: Value) -> bool:
        names = [name.lower() for name in names_in(value)]
        follows = (self.is_varied(self._formulas[name]) for name in names if name in self._formulas)
        return bool(self._varied.intersection(names)) or any(follows)

    def __call__(self, value: Value) -> str:
        if not self.is_varied(value):
            return value_text(evaluate(value, self._problem.parameters))
        for name in {name.lower() for name in names_in(value)} - self._shown - self._varied:
            self._shown.add(name)
            if self.is_varied(name):
                self(self._formulas[name])
        return value_text(value)

    def definitions(self) -> list[str]:
        """Of the names in the expressions that have been written."""
        names = [each for each in self._problem.parameters if each.lower() in self._shown - {"d"}]
        values = (self._formulas[each.lower()] if self.is_varied(each) else each for each in names)
        return [f"{name} = {self(value)}" for name, value in zip(names, values, strict=True)]


class SpectrumWords:
    def __init__(self, problem: Problem, number: Numbers) -> None:
        self.problem, self.number, self.origin = problem, number, problem.system.origin
        self.d = None if number.is_varied("d") else problem.d
        self.primary = "quasi-primary" if self.d == 2 else "primary"

    def rule(self, gap: Gap, gaps: Collection[Gap]) -> str:
        quantity = "delta" if gap.twist is None else "delta - spin"
        spins = self._spin(gap.spin) if gap.spin is not None else self._spins(gap, gaps)
        where = self._where(spins, gap.sector)
        return f"every {self.primary} {where} has {quantity} >= {self.number(gap._value)}"

    def _spins(self, gap: Gap, gaps: Collection[Gap]) -> str:
        """A gap on one spin overrides this one, so that spin is left out."""
        own = [g.spin for g in gaps if g.sector == gap.sector and g.spin is not None]
        listed, start = gap.spin_set
        if self.d == 1:
            parities = [spin for spin in (0, 1) if gap.covers(spin) and spin not in own]
            return " or ".join(map(self._spin, parities)) or "of neither parity"
        parts = [spins_text(sorted(listed))] if listed else []
        parts += [] if start is None else [f"{start} or more"]
        text = "of any spin" if start == 0 else f"of spin {' or '.join(parts)}"
        left_out = sorted(filter(gap.covers, own))
        return text + (f" but {spins_text(left_out)}" if left_out else "")

    def _spin(self, spin: int) -> str:
        return f"of {'odd' if spin else 'even'} parity" if self.d == 1 else f"of spin {spin}"

    def _where(self, spins: str, sector: str) -> str:
        products = self.origin.contents[sector].products if self.origin else f"sector {sector!r}"
        return f"{spins} in {products}"

    def operator(self, operator: Operator, many: bool = True) -> str:
        """One as the problem states it."""
        noun = self.primary.removesuffix("y") + "ies" if many else f"one {self.primary}"
        if isinstance(operator.delta, tuple):
            delta = " <= delta <= ".join(map(self.number, operator.delta))
        else:
            delta = f"delta = {self.number(operator.delta)}"
        ope = f" with {self._coefficients(operator)}" if operator.ope or not many else ""
        return f"{noun} {self._where(self._spin(operator.spin), operator.sector)} at {delta}{ope}"

    def _coefficients(self, operator: Operator) -> str:
        names = self.origin.contents[operator.sector].at(operator.spin) if self.origin else ()
        ratios = [list(map(self.number, row)) for row in operator.ope or ()]
        left = f"({', '.join(names)})" if names[1:] else "lambda"
        return f"{left} = {ope_text(ratios)} mu" if ratios else f"{left} = mu"

    def exceptions(self) -> Iterator[str]:
        """All that the problem admits, whatever its gaps and spins."""
        problem = self.problem
        yield "the identity"
        if problem._charge:
            yield problem._charge.carrier
        elif isinstance(problem.objective, Operator):
            yield self.operator(problem.objective)
        elif problem.normalization is not None and problem.unit != problem.system.identity:
            yield f"{self.operator(problem.normalization)} (admitted as the normalization)"
        yield from map(self._group, problem.isolated)
        for group in problem.operators:
            if problem._interval(group) in problem.intervals:
                yield self.operator(group[0])

    def _group(self, group: Group) -> str:
        """In the terms in which the problem stated it, unless it is that of the externals."""
        exchanged = self.origin.exchanged if self.origin and self.problem._externals else ()
        untied = [(replace(each, ope=None),) for each in exchanged if self._are_untied]
        for stated in *self.problem.operators, *untied:
            if tuple(map(self._exact, stated)) == group:
                if not stated[1:]:
                    return self.operator(stated[0])
                members = in_words([self.operator(each, many=False) for each in stated], "and")
                return f"sets that share their OPE coefficients mu (each of {members})"
        return self._externals(exchanged)

    @property
    def _are_untied(self) -> bool:
        return self.problem._objective_is_external and not self.problem._bounds_unique

    def _exact(self, stated: Operator) -> Operator:
        exact = stated._at(self.problem.parameters)
        is_point = isinstance(exact.delta, tuple) and exact.delta[0] == exact.delta[1]
        return replace(exact, delta=exact.delta[0]) if is_point else exact

    def _externals(self, exchanged: Group) -> str:
        problem, origin = self.problem, self.origin
        deltas = {str(each.delta).lower() for each in exchanged}
        names = (
            [x.name for x in origin.externals if x.parameter.lower() in deltas] if origin else []
        )
        terms = [origin.ties] if origin and origin.ties else []
        for stated, *others in problem.operators:
            exact = self._exact(stated)
            has_ratios = len(stated.ope or ()) > 1
            is_external = any(same_place(exact, each) for each in problem._externals)
            if is_external and not others and (exact,) not in problem.isolated and has_ratios:
                terms.append(self.operator(stated, many=False))
        itself = "themselves" if names[1:] else "itself"
        ties = f" (each with {in_words(terms, 'and')})" if terms else ""
        copies = " in any number of copies" * (not problem.system.unique_externals)
        return f"{in_words(names, 'and')} {itself}{copies}{ties}"
