"""How a functional's value on a solution changes with the instance, at fixed OPE coefficients."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from itertools import combinations_with_replacement

from flint import arb, arb_mat, fmpq

from diagonal_blocks.bootstrap.checker.allowed import condition_of
from diagonal_blocks.bootstrap.model.instance import Exchange, Instance
from diagonal_blocks.bootstrap.vectors import Crossing, Differences, taylor_column
from diagonal_blocks.errors import InputError
from diagonal_blocks.formats.allowed_json import Contribution

Weighted = tuple[Exchange, arb, Sequence[fmpq]]  # with λ = √weight · direction


def whole(exchanges: Sequence[Exchange], weight: fmpq | int) -> list[Weighted]:
    return [(each, arb(weight), (fmpq(1),)) for each in exchanges]


def carried(operators: Sequence[Contribution], home: Instance, there: Instance) -> list[Weighted]:
    """Operators of one instance in a neighbouring one. Each moves with the ends of its range."""
    found: list[Weighted] = []
    for each in operators:
        old, new = condition_of(home, each), condition_of(there, each)
        if old is None or new is None or old.size != new.size:
            raise InputError("the problem changes its form at this point")
        rise = each.delta - old.first.delta
        if old.high is not None and new.high is not None:
            rise *= (new.high - new.first.delta) / (old.high - old.first.delta)
        exchanges = new.first._replace(delta=new.first.delta + rise), *new.exchanges[1:]
        found += [(exchange, arb(each.weight), each.direction) for exchange in exchanges]
    return found


class Gauge:
    """Applies one functional, at the caller's precision. Blocks that do not move are kept."""

    def __init__(self, alpha: Sequence[fmpq], bits: int) -> None:
        self._alpha, self._bits = list(map(arb, alpha)), bits
        self._columns: dict[str, arb_mat] = {}

    def on(self, instance: Instance, terms: Sequence[Weighted]) -> arb:
        """The blocks of all operators with one matrix are summed first, which saves the most."""
        alike: dict[int, list[Weighted]] = {}
        for term in terms:
            alike.setdefault(id(term[0].matrix), []).append(term)
        total = arb(0)
        for group in alike.values():
            matrix, columns = group[0][0].matrix, cache(partial(self._blocks, instance, group))
            for j, i in combinations_with_replacement(range(len(matrix)), 2):
                weights = [w * (mu[i] * mu[j] * (1 + (i != j))) for _, w, mu in group]
                blocks = partial(_summed, columns, weights)
                vector = Crossing(instance, blocks, self._bits).expand(matrix[i][j])
                total += sum((a * x[0] for a, x in zip(self._alpha, vector, strict=True)), arb(0))
        return total.mid()

    def _blocks(
        self, instance: Instance, group: Sequence[Weighted], family: Differences
    ) -> list[arb_mat]:
        found = []
        for exchange, _, _ in group:
            place = exchange.spin, None if exchange.is_identity else exchange.delta, family
            if (key := str((instance.d, place))) not in self._columns:
                self._columns[key] = taylor_column(instance, *place, self._bits)
            found.append(self._columns[key])
        return found


def _summed(
    columns: Callable[[Differences], list[arb_mat]], weights: Sequence[arb], family: Differences
) -> arb_mat:
    first, *others = (column * w for column, w in zip(columns(family), weights, strict=True))
    return sum(others, first)
