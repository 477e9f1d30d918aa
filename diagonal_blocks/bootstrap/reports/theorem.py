"""What a proof for all spins says, as one sentence with every assumption in it."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from diagonal_blocks.arithmetic.numbers import exact_text
from diagonal_blocks.bootstrap.checker.checks import Check
from diagonal_blocks.bootstrap.model.assumptions import Gap, spins_text
from diagonal_blocks.bootstrap.model.operator import Operator
from diagonal_blocks.bootstrap.model.origin import CENTRAL_CHARGE
from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.bootstrap.reports.wording import restriction, uncounted

_CONTENT = {
    "single": "a real scalar phi of dimension {delta_phi}",
    "o(n)": "an O({n}) symmetry and a real scalar phi of dimension {delta_phi} in its vector "
    "representation",
    "z2-mixed": "a Z2 symmetry, an odd real scalar sigma of dimension {delta_sigma} and an even "
    "one epsilon of dimension {delta_epsilon}",
}
_PRODUCTS = {
    ("single", "even"): "phi x phi",
    ("o(n)", "singlet"): "the singlet part of phi x phi",
    ("o(n)", "traceless"): "the symmetric traceless part of phi x phi",
    ("o(n)", "antisymmetric"): "the antisymmetric part of phi x phi",
    ("z2-mixed", "even"): "sigma x sigma or epsilon x epsilon",
    ("z2-mixed", "odd"): "sigma x epsilon",
}


def theorem(problem: Problem, checks: Sequence[Check], bound: Decimal | None) -> str:
    """The sentence for these proved claims. A system is named only if it has an origin."""
    words = _Words(problem)
    conditions = words.conditions(checks)
    if bound is None:
        return f"there is no {words.theory()}{conditions}."
    name, relation, _ = problem.quantity
    if problem.objective == CENTRAL_CHARGE:
        meaning = "C_T is the central charge and C_free that of one free real scalar"
    else:
        meaning = (
            f"{name} is summed over the {words.operator(problem.unit, many=True)}, "
            "and blocks are normalized as z^delta for small z = zbar"
        )
    meaning += uncounted(problem)
    return f"{name} {relation} {bound:f} in every {words.theory()}{conditions}; here {meaning}."


def _listing(items: Sequence[str]) -> str:
    *first, last = items
    return f"{', '.join(first)} and {last}" if first else last


class _Words:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.built_in = problem, problem.system.origin
        self.quasi = "quasi-" if problem.d == 2 else ""

    def theory(self) -> str:
        numbers = self.problem.parameters
        space = f"in d = {exact_text(self.problem.d)}"
        if self.built_in is None:
            return f"unitary solution {space} of the crossing equations stated in this problem"
        is_whole = numbers["d"].q == 1 and ("n" not in numbers or numbers["n"].q == 1)
        noun = "CFT" if is_whole else "solution of the crossing equations"
        texts = {name: exact_text(value) for name, value in numbers.items()}
        texts = {name.lower(): text for name, text in texts.items()}
        return f"unitary {noun} {space} with {_CONTENT[self.built_in.kind].format(**texts)}"

    def conditions(self, checks: Sequence[Check]) -> str:
        """Without a gap, unitarity already allows every isolated operator."""
        gaps = [self._gap(gap) for gap in self.problem.gaps]
        if not gaps:
            return ""
        return f" in which, apart from {_listing(list(self._exceptions(checks)))}, {_listing(gaps)}"

    def _exceptions(self, checks: Sequence[Check]) -> Iterator[str]:
        yield "the identity"
        for check in checks:
            if check.role == "objective" and self.problem.objective == CENTRAL_CHARGE:
                yield "the stress tensor"
            elif check.role != "identity" and len(check._group) == 1:
                yield self.operator(check._group[0], many=True, check=check)
            elif check._group and [(o.sector, o.spin, o.delta, o.ope) for o in check._group] == [
                (o.sector, o.spin, o.delta, o.ope) for o in self._externals() or ()
            ]:
                yield (
                    "sigma and epsilon themselves (with lambda_sigma_sigma_epsilon = "
                    "lambda_sigma_epsilon_sigma)"
                )
            elif check._group[1:]:
                members = [self.operator(each, many=False) for each in check._group]
                yield f"sets that share their OPE coefficients mu (each of {_listing(members)})"

    def _externals(self) -> tuple[Operator, ...] | None:
        """The group that ε and σ form if nothing more is assumed about their coefficients."""
        if self.built_in is None or self.built_in.kind != "z2-mixed":
            return None
        return tuple(each._at(self.problem.parameters) for each in self.built_in.exchanged)

    def _where(self, spins: str, sector: str) -> str:
        kind = self.built_in.kind if self.built_in else ""
        return f"{spins} in {_PRODUCTS.get((kind, sector), f'sector {sector!r}')}".strip()

    def _spin(self, spin: int) -> str:
        if self.problem.d == 1:
            return f"of {'odd' if spin else 'even'} parity"
        return f"of spin {spin}"

    def operator(self, operator: Operator, many: bool, check: Check | None = None) -> str:
        noun = f"{self.quasi}primaries" if many else f"one {self.quasi}primary"
        delta = f"delta = {exact_text(operator.delta)}"
        if check is not None and check.high is not None:
            delta = f"{exact_text(check.delta)} <= delta <= {exact_text(check.high)}"
        ope = f" with {restriction(operator)}" if operator.ope or not many else ""
        if self.built_in and self.problem.system.sector(operator.sector).size > 1:
            ope = ope.replace("lambda", "(lambda_sigma_sigma, lambda_epsilon_epsilon)")
        return f"{noun} {self._where(self._spin(operator.spin), operator.sector)} at {delta}{ope}"

    def _gap(self, gap: Gap) -> str:
        quantity = "delta" if gap.twist is None else "delta - spin"
        least = exact_text(gap.at(0, self.problem.parameters))
        spins = self._spin(gap.spin) if gap.spin is not None else self._spins(gap)
        return (
            f"every {self.quasi}primary {self._where(spins, gap.sector)} has {quantity} >= {least}"
        )

    def _spins(self, gap: Gap) -> str:
        """A gap on one spin overrides this one, so that spin is left out."""
        own = [g.spin for g in self.problem.gaps if g.sector == gap.sector and g.spin is not None]
        listed, start = gap.spin_set
        if self.problem.d == 1:
            parities = [spin for spin in (0, 1) if gap.covers(spin) and spin not in own]
            return " or ".join(map(self._spin, parities)) or "of neither parity"
        parts = [spins_text(sorted(listed))] if listed else []
        parts += [] if start is None else [f"{start} or more"]
        text = "of any spin" if start == 0 else f"of spin {' or '.join(parts)}"
        left_out = sorted(filter(gap.covers, own))
        return text + (f" but {spins_text(left_out)}" if left_out else "")
