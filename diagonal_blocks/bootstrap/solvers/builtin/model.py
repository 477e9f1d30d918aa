"""The channels of a problem, at one accuracy of the blocks."""

from collections.abc import Iterator
from itertools import combinations

from flint import fmpq

from diagonal_blocks.bootstrap.model.instance import ConditionId, Entry
from diagonal_blocks.bootstrap.model.operator import Operator
from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.bootstrap.solvers.builtin.channels import (
    Channel,
    Continuum,
    Direction,
    Form,
    Isolated,
)
from diagonal_blocks.bootstrap.solvers.builtin.dips import places

_LADDER_RATIO = 1.4
_TOP_SPIN = 10**7


def first_spins(problem: Problem, sector: str) -> list[int]:
    """Every low spin, and a ladder of the others. The checker names any more that matter."""
    dense = 2 * problem.order + 2
    candidates = _ladder(dense) if problem.all_spins else problem.spins
    allowed = [spin for spin in map(int, candidates) if problem.system.sector(sector).allows(spin)]
    kept, last = [], [0, 0]
    for spin in allowed:
        if spin <= dense or spin > 1.2 * last[spin % 2] or spin in allowed[-2:]:
            kept.append(spin)
            last[spin % 2] = spin
    return kept


def _ladder(dense: int) -> Iterator[int]:
    yield from range(dense + 2)
    spin, ratio = dense, _LADDER_RATIO
    while spin < _TOP_SPIN:
        spin = min(2 * round(spin * ratio / 2), _TOP_SPIN)
        ratio = ratio if spin < 4 * dense else min(ratio**1.5, 100)
        yield from (spin, spin + 1)


class Model:
    """Builds each channel once. All of it runs at the caller's working precision."""

    def __init__(self, problem: Problem, bits: int) -> None:
        self.problem, self.bits = problem, bits
        self.channels: dict[ConditionId, Channel] = {}
        self.forms: dict[tuple[object, int], Form] = {}
        self.identity = Isolated(problem, [problem.system.identity])
        self.target = None if problem.target is None else Isolated(problem, [problem.target])

    def first_sources(self) -> list[ConditionId]:
        problem = self.problem
        sources = [ConditionId("isolated", number=k) for k in range(len(problem.isolated))]
        sources += [ConditionId("interval", number=k) for k in range(len(problem.intervals))]
        if problem.normalization not in (None, problem.system.identity):
            sources.append(ConditionId("normalization"))
        names = [sector.name for sector in problem.system.sectors]
        return sources + [
            ConditionId("continuum", name, spin)
            for name in names
            for spin in first_spins(problem, name)
        ]

    def channel(self, source: ConditionId) -> Channel:
        if source not in self.channels:
            self.channels[source] = self._built(source)
            self.channels[source].source = source
        return self.channels[source]

    def _built(self, source: ConditionId) -> Channel:
        problem = self.problem
        if source.kind == "isolated":
            return Isolated(problem, problem.isolated[source.number])
        if source.kind == "normalization":
            return Isolated(problem, [problem.unit])
        if source.kind == "interval":
            sector, spin, low, high, ope = problem.intervals[source.number]
        else:
            sector, spin, high, ope = source.sector, source.spin, None, None
            low = problem.threshold(sector, spin)
        key = (sector, ope), spin % 2
        if key not in self.forms:
            operator = Operator(sector, spin % 2, 0, ope)
            size, entry = range(problem.system.freedom(operator)), problem.system.operator_entry
            entries = {(i, j): entry(operator, i, j) for i in size for j in size[i:]}
            self.forms[key] = Form(problem, entries)
        return Continuum(problem, self.forms[key], spin, low, high, self.bits)

    def entries(self) -> list[Entry]:
        """Everything that can stand in the equations."""
        found = [entry for form in self.forms.values() for entry in form.entries.values()]
        for channel in (self.identity, self.target, *self.channels.values()):
            found += channel.entries if isinstance(channel, Isolated) else []
        return found


def first_samples(channel: Channel, rows: list[int]) -> list[tuple[fmpq, Direction]]:
    """Where to sample a channel before anything is known, on these rows of its matrix."""

    def direction(*signs: tuple[int, float]) -> Direction:
        return tuple(dict(signs).get(i, 0.0) for i in range(channel.size))

    axes = [direction((i, 1.0)) for i in rows]
    mixed = [direction((i, 1.0), (j, s)) for i, j in combinations(rows, 2) for s in (1.0, -1.0)]
    if not isinstance(channel, Continuum):
        return [(fmpq(0), each) for each in axes + mixed]
    return [
        (delta, each)
        for k, delta in enumerate(places(channel, fine=False))
        for each in (axes + mixed if k == 0 else mixed if k % 2 and mixed else axes)
    ]
