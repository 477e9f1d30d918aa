"""The cone of sampled crossing vectors, refined until it shows a functional or a solution."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
from flint import arb, fmpq

from diagonal_blocks.arithmetic.balls import exact_value
from diagonal_blocks.bootstrap.model.instance import ConditionId
from diagonal_blocks.bootstrap.solvers.builtin import digits
from diagonal_blocks.bootstrap.solvers.builtin.basis import Basis
from diagonal_blocks.bootstrap.solvers.builtin.channels import (
    MAX_BITS,
    Accuracy,
    Channel,
    Channels,
    Library,
    first_conditions,
)
from diagonal_blocks.bootstrap.solvers.builtin.dense import Floats, Threads
from diagonal_blocks.bootstrap.solvers.builtin.dips import Grid, places
from diagonal_blocks.bootstrap.solvers.builtin.faces import Reduction
from diagonal_blocks.bootstrap.solvers.builtin.interior_point import Newton, Optimum, scaling
from diagonal_blocks.bootstrap.solvers.builtin.memory import Memory, remembered
from diagonal_blocks.bootstrap.solvers.builtin.questions import (
    Answer,
    Functional,
    Question,
    Unresolved,
    Witness,
)
from diagonal_blocks.bootstrap.solvers.builtin.refinement import refinements
from diagonal_blocks.bootstrap.solvers.builtin.sample_groups import Sample, measure_slopes
from diagonal_blocks.bootstrap.solvers.builtin.samples import NOISY, Samples
from diagonal_blocks.bootstrap.solvers.builtin.witness import Mix, contributions
from diagonal_blocks.bootstrap.solvers.state_file import State

_MARGIN = 0.02  # of an answer, in units of λ
_ADDED = 12  # samples for each component
_FEW = 4000  # samples. A small problem has dips at as many spins as a large one.
_BUSY = 3  # fine samples, after which a spin draws in those between it and its neighbours
_DOUBTS = 16  # objections that are taken at a time
_APPROACHES = 150
_CENTRINGS = 8
_NO_PRECISION = Unresolved(f"the search would need blocks of more than {MAX_BITS} bits")


@dataclass
class Workshop:
    """What the cones of a search share. `keep` is offered a way to their state at every round."""

    threads: Threads = field(default_factory=Threads)
    show: Callable[[str], None] = lambda _text: None
    keep: Callable[[State], None] = lambda _state: None
    pause: Callable[[State], None] = lambda _state: None
    library: Library = field(default_factory=dict)


class Cone:
    """The samples, their frames and the basis carry over from one question to the next.

    All but the constructor run at the caller's `working()` precision.
    """

    def __init__(
        self,
        reduction: Reduction,
        question: Question,
        accuracy: Accuracy,
        top_spin: int,
        workshop: Workshop,
        memory: Memory | None = None,
    ) -> None:
        self.reduction, self.question, self.workshop = reduction, question, workshop
        self.instance, self._top_spin = reduction.instance, top_spin
        self.rounds, self.depth = 0, 0.0  # the digits by which S·Y has fallen
        self._coordinates: Floats | None = None  # of the last functional, until the next step
        self.newton: Newton
        if memory is not None and memory.suits(self.instance):
            self._resume(Accuracy(*map(max, accuracy, memory.accuracy)), memory)
        else:
            self._begin(accuracy)

    def working(self) -> AbstractContextManager[object]:
        return self.channels.accuracy.working()

    def state(self) -> dict[str, Any]:
        return remembered(self.channels, self.samples, self.reduction.face)

    def _open(self, accuracy: Accuracy, memory: Memory | None) -> list[Sample]:
        """New channels, and the samples to start with."""
        self.workshop.show(f"computing blocks to {accuracy.bits} bits")
        scales = memory.arrays["scales"] if memory else None
        self.channels = Channels(self.instance, accuracy, self.workshop.library, scales)
        self._grids: dict[int, Grid] = {}
        self._added = Counter[int]()
        known = list(memory.samples(self.channels)) if memory else []
        for key in first_conditions(self.instance, self._top_spin):
            self.channels.get(key)
        self.workshop.library = self.channels.library
        sampled = {each.channel.number for each in known if each.first}
        return known + [
            s for c in self.channels.listed if c.number not in sampled for s in _first(c)
        ]

    def _begin(self, accuracy: Accuracy) -> None:
        """Find the first basis, without the functionals that vanish on the whole spectrum."""
        with accuracy.working():
            first = self._open(accuracy, None)
            self.workshop.show("choosing a basis")
            sizes = len(self.instance.components), accuracy.length, self.instance.order
            basis = Basis.plain(*sizes, self.workshop.threads)
            self.samples = Samples(basis, first, self._asked())
            hidden = self.samples.balance()
        while (before := hidden.sum()) and self.sharpen(True, True):
            with self.working():
                hidden = self.samples.balance()
                if hidden.sum() >= before:
                    self.samples.drop(hidden)
                    break
        for group in self.samples.groups.values():
            measure_slopes(group, group.log_sizes())

    def _resume(self, accuracy: Accuracy, memory: Memory) -> None:
        with accuracy.working():
            listed = self._open(accuracy, memory)
            basis = memory.basis(accuracy.length, self.instance.order, self.workshop.threads)
            known = [each for each in listed if each.frame is not None]
            self.samples = Samples(basis, known, self._asked(), apart=True)
            self.samples.whiten()
            self.samples.add([each for each in listed if each.frame is None], None)
            self.samples.ask(self._asked(), None)

    def sharpen(self, seeds: bool, rounding: bool) -> bool:
        """Take the same samples more accurately. False at the limit."""
        accuracy, old = self.channels.accuracy.raised(seeds, rounding), self.samples
        if accuracy is None:
            return False
        memory, self._coordinates = Memory(self.state()), None
        with accuracy.working():
            listed = self._open(accuracy, memory)
            basis = memory.basis(accuracy.length, self.instance.order, self.workshop.threads)
            pairs = zip(
                self._asked(), old.asked.frames, old.asked.centre, old.asked.channels, strict=True
            )
            asked = [
                s._replace(
                    frame=frame * 2 ** ((s.channel.form.exponent - c.form.exponent) / 2),
                    centre=centre,
                )
                for s, frame, centre, c in pairs
            ]
            self.samples = Samples(basis, listed, asked, old.apart)
        return True

    def _asked(self) -> list[Sample]:
        """The rows of the question: the target's, and then the identity's."""
        (shift, sign, has_identity), channels = self.question, self.channels
        identity, target, asked = channels.identity or [], channels.target, []
        if target and sign and self.instance.target:
            asked.append(channels.of_vector(self.instance.target, [x * sign for x in target]))
        if target and shift:
            identity = [x + y * shift for x, y in zip(identity, target, strict=True)]
        if has_identity:
            asked.append(channels.of_vector(self.instance.identity, identity))
        return [Sample(channel, fmpq(0)) for channel in asked]

    def ask(self, question: Question) -> None:
        if question != self.question or self.samples.apart:
            self.question = question
            self.samples.ask(self._asked(), self._coordinates)

    def advance(self) -> Answer | None:
        """One round: an answer, or else new samples and a step of the interior-point method."""
        if not self._settle():
            return _NO_PRECISION
        with self.working():
            newton = self._linearize()
            margins = newton.least(newton.split.values), newton.least(newton.weights)
            self._report("margins {:+.2f} to excluded and {:+.2f} to allowed".format(*margins))
            if margins[1] > _MARGIN:
                return self._spectrum(newton.weights[:-1], newton.weights[-1].ravel())
            new = self._refinements(margins[0] > 0)
            if margins[0] > _MARGIN and not new:
                alpha = self.samples.functional(newton.split.coordinates, self.channels.scales)
                if not (new := list(self._dips(alpha, self.channels.listed))):
                    return self._functional(alpha)
            self._step(new)
        return None

    def approach(self, question: Question, tolerance: Callable[[fmpq], fmpq]) -> fmpq | None:
        """An estimate of the optimum, by steps that have it as their objective."""
        with self.working():
            self.ask(question)
        self.samples.apart, before = True, question.shift
        for _ in range(_APPROACHES):
            if not self._settle():
                break
            with self.working():
                newton = self._linearize()
                unit = self._weight(0, 1) / self._weight(1, self.samples.asked.centre[1, 0])
                estimate = (
                    self.question.shift
                    + exact_value((unit * newton.split.weight).mid()) * question.sign
                )
                gap = newton.gap / self.samples.asked.centre[0, 0]
                wanted = float(tolerance(estimate) / unit)
                self._report(f"optimum near {float(estimate):.15g}, within {float(unit * gap):.0e}")
                if gap < wanted and abs(estimate - before) < tolerance(estimate):
                    return estimate
                before = estimate
                if abs(newton.split.weight) > 100 * gap:
                    self.question = question._replace(shift=estimate)
                    self.samples.reword(self._asked())
                    self._linearize()
                self._step(self._refinements(False), wanted / gap / 4)
        return None

    def central(self) -> tuple[Functional, Witness] | None:
        """After `approach`, a functional and a solution on the samples, both near the optimum."""
        for _ in range(_CENTRINGS):
            with self.working():
                split, weights = self.newton.centred()
                if self.newton.least(weights) > 0:
                    alpha = self.samples.functional(split.coordinates, self.channels.scales)
                    last = np.array([split.weight, self.samples.asked.centre[1, 0]])
                    return self._functional(alpha), self._spectrum(weights, last)
                self._step([], 1)
            if not self._settle():
                break
            with self.working():
                self._linearize()
        return None

    def _settle(self) -> bool:
        self.workshop.keep(self.state)
        self.samples.prune(max(_ADDED * self.samples.basis.size, _FEW))
        while True:
            with self.working():
                if self.samples.settle():
                    return True
            seeds, rounding = (each > NOISY / 1000 for each in self.samples.noise)
            if not self.sharpen(seeds, rounding or not seeds):
                return False

    def _linearize(self) -> Newton:
        samples, asked, optimum = self.samples, self.samples.asked, None
        if samples.apart:
            optimum = Optimum(asked.flat[1] * asked.centre[1, 0], asked.flat[0], asked.centre[0, 0])
        self.newton = Newton(samples.active, samples.whitening, optimum)
        self._coordinates = self.newton.split.coordinates
        return self.newton

    def _report(self, nearness: str) -> None:
        self.rounds += 1
        self.workshop.show(f"round {self.rounds}, {len(self.samples)} samples, {nearness}")

    def _refinements(self, positive: bool) -> list[Sample]:
        groups = list(self.samples.groups.values())
        return refinements(groups, self.newton.split.values, positive, self.samples.basis.size)

    def _step(self, new: Sequence[Sample], least_fall: float = 0.0) -> None:
        if new:
            self.samples.add(new, self._coordinates)
            self._added.update(each.channel.number for each in new if each.is_fine)
            busy = [each for each in self.channels.listed if self._added[each.number] >= _BUSY]
            self._added.subtract({each.number: self._added[each.number] for each in busy})
            self.include([key for each in busy for key in self.channels.between(each)])
            self._linearize()
        self.depth += self.samples.move([scaling(*pair) for pair in self.newton.step(least_fall)])
        self._coordinates = None

    def _dips(self, alpha: Sequence[arb], channels: Sequence[Channel]) -> Iterator[Sample]:
        weights = {form: form.weights(alpha) for form in {each.form for each in channels}}
        for channel in channels:
            if grid := self._grid(channel):
                yield from (
                    self.samples.beside(channel, x) for x in grid.dips(weights[channel.form])
                )

    def _grid(self, channel: Channel) -> Grid | None:
        if channel.number not in self._grids and channel.blocks:
            self._grids[channel.number] = Grid(channel, channel.blocks)
        return self._grids.get(channel.number)

    def include(self, keys: Iterable[ConditionId]) -> None:
        """Take the first samples of these conditions, unless it has them."""
        known = len(self.channels.listed)
        for key in keys:
            self.channels.get(key)
        new = self.channels.listed[known:]
        self.samples.add([each for channel in new for each in _first(channel)], self._coordinates)

    def adopt(self, other: "Cone") -> None:
        """Sample also where another cone of this instance has added samples."""
        known = set(self._later_samples())
        wanted = [each for each in other._later_samples() if each not in known]
        self.include(key for key, _ in wanted)
        pairs = ((self.channels.get(key), delta) for key, delta in wanted)
        new = [self.samples.beside(channel, delta) for channel, delta in pairs if channel]
        self.samples.add(new, self._coordinates)

    def _later_samples(self) -> Iterator[tuple[ConditionId, fmpq]]:
        for group in self.samples.groups.values():
            for k in np.flatnonzero(~group.first):
                yield group.channels[k].condition.id, group.deltas[k]

    def learn(self, failures: Sequence[tuple[ConditionId, fmpq]]) -> bool:
        """Sample where the checker doubts the last functional. False if it is positive there."""
        new, doubted, failures = [], [], failures[:: len(failures) // _DOUBTS + 1]
        self.include(key for key, _ in failures)
        for key, delta in failures:
            if (channel := self.channels.get(key)) and (grid := self._grid(channel)):
                grid.refine(delta)
                doubted.append(channel)
                new.append(self.samples.beside(channel, max(delta, grid.deltas[0])))
        if self._coordinates is not None:
            new += self._dips(
                self.samples.functional(self._coordinates, self.channels.scales), doubted
            )
        return self.samples.add(new, self._coordinates) <= 0

    def _weight(self, place: int, scaled: float) -> arb:
        """The true weight of a row of the question."""
        asked = self.samples.asked
        factor: arb = asked.channels[place].factor(fmpq(0))
        return arb(float(asked.frames[place, 0, 0])) ** 2 * float(scaled) / factor

    def _spectrum(self, weights: list[Floats], last: Floats) -> Witness:
        """From the weights of the samples, and the `last` ones of the question's rows."""
        (shift, sign, has_identity), samples = self.question, self.samples
        own = [self._weight(k, x) for k, x in enumerate(last)]
        target = arb(1) if not has_identity else own[0] / own[-1] * sign + shift
        has_target = self.instance.target is not None and (
            len(own) > 1 or shift or not has_identity
        )
        mix = Mix(
            self.reduction,
            [group[np.arange(len(group))] for group in samples.groups.values()],
            weights,
            samples.whitening,
            last @ samples.asked.flat,
            own[-1],
            target if has_target else None,
        )
        operators = partial(contributions, mix, self.channels.accuracy)
        return Witness(operators, exact_value(target.mid()) if has_target else None)

    def _functional(self, alpha: Sequence[arb]) -> Functional:
        def on(vector: Sequence[arb] | None) -> arb:
            return sum((x * y for x, y in zip(alpha, vector or (), strict=False)), arb(0)).mid()

        identity, target = on(self.channels.identity), on(self.channels.target)
        size = abs(on(self.channels.unit))
        places = self.channels.accuracy.length * digits.BITS * 3 // 10 + 3
        parts = [(x / (size if size > 0 else 1)).mid().mid_rad_10exp(places) for x in alpha]
        decimals = [mantissa * fmpq(10) ** int(exponent) for mantissa, _, exponent in parts]
        bound = exact_value((-identity / target).mid()) if target != 0 else None
        return Functional(self.reduction.functional(decimals), bound, self.reduction.face)


def _first(channel: Channel) -> list[Sample]:
    return [Sample(channel, delta, True) for delta in places(channel, fine=False)]
