"""The cone of sampled crossing vectors, refined until it shows a functional or a solution."""

import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import AbstractContextManager
from typing import NamedTuple

import numpy as np
from flint import arb, arb_mat, arb_poly, fmpq

from diagonal_blocks.arithmetic.balls import precision
from diagonal_blocks.bootstrap.certificate.minors import leading_minors
from diagonal_blocks.bootstrap.independence import independent_places
from diagonal_blocks.bootstrap.problem import Problem
from diagonal_blocks.bootstrap.solvers.builtin.channels import (
    Channel,
    Continuum,
    Direction,
    Isolated,
)
from diagonal_blocks.bootstrap.solvers.builtin.dips import Grid, negative_directions
from diagonal_blocks.bootstrap.solvers.builtin.faces import Face
from diagonal_blocks.bootstrap.solvers.builtin.interior_point import (
    Alternative,
    Floats,
    alternative,
)
from diagonal_blocks.bootstrap.solvers.builtin.model import Model, first_samples
from diagonal_blocks.bootstrap.solvers.builtin.samples import (
    Basis,
    Sample,
    balancing,
    is_mild,
    unit_rows,
    whitening,
)
from diagonal_blocks.formats.allowed_json import Source

MAX_ROUNDS = 300
MAX_BITS = 1500
_STALLS = 5  # changes of basis for one question; each resolves about seven digits more
_WHITENINGS = 20


class Question(NamedTuple):
    """Can the spectrum and sign·V(target) cancel identity·V(1) + shift·V(target)?"""

    shift: fmpq = fmpq(0)
    sign: int = 1
    identity: int = 1


class Functional(NamedTuple):
    """Components of a functional in which the search found no dip."""

    alpha: list[arb]


class Combination(NamedTuple):
    """Positive weights of rows that sum to zero. The last rows are those of the question."""

    samples: list[Sample]
    rows: Floats
    weights: Floats
    question: Question


class Unresolved(NamedTuple):
    """No answer. On a boundary there is none to find."""

    reason: str
    boundary: bool = False


Answer = Functional | Combination | Unresolved


class Cone:
    """Samples of a problem, and a basis that suits them. Both carry over between questions."""

    def __init__(
        self, problem: Problem, bits: int, show: Callable[[str], None], face: Face | None = None
    ) -> None:
        self.show, self.face = show, face or Face()
        self.faces: dict[Face, Cone] = {}
        self.samples: list[Sample] = []
        self._grids: dict[Channel, Grid] = {}
        self._dipped: dict[Source, int] = {}  # the last round in which each channel had a dip
        self._round, self._noise = 0, 0.0
        show("computing blocks")
        with precision(_working_bits(problem, bits)):
            self.model = Model(problem, bits)
            for source in self.model.first_sources():
                self.samples += self._first_samples(self.model.channel(source))
            self._first = len(self.samples)
            components = problem.components
            places = independent_places(components, self.model.entries(), self.face.equations)
            self.basis = Basis.of_places(len(components), places)
            self._whiten()

    def precision(self) -> AbstractContextManager[object]:
        return precision(_working_bits(self.model.problem, self.model.bits))

    @property
    def digits(self) -> int:
        return _working_bits(self.model.problem, self.model.bits) * 3 // 10

    def _first_samples(self, channel: Channel) -> list[Sample]:
        return [
            Sample.at(channel, *each) for each in first_samples(channel, self.face.rows(channel))
        ]

    def _whiten(self) -> None:
        """Find the first basis, and leave out functionals that vanish on the whole spectrum."""
        sharpened = False
        identity = self._question_samples(Question())
        for _ in range(_WHITENINGS):
            self.show("choosing a basis")
            rows = self.basis.rows(self.samples + identity)
            self.rows = rows[: len(self.samples)]
            noise = self._probe(self.samples[:: max(len(self.samples) // self.basis.size, 1)])
            if self._noise > 1e-7 and not sharpened:
                sharpened = self.sharpen()
                identity = self._question_samples(Question())
            elif self._noise > 1e-7 and (quiet := _quiet_directions(noise)).size:
                self.basis = self.basis.changed(quiet)
            elif is_mild(rows):
                return
            else:
                self.basis = self.basis.changed(balancing(rows))
        self.rows = self.basis.rows(self.samples)

    def _probe(self, samples: Sequence[Sample]) -> Floats:
        noise = self.basis.noise(samples)
        self._noise = float(np.abs(noise).max(initial=0))
        return noise

    def sharpen(self) -> bool:
        """Take the same samples from more accurate blocks. False at the limit."""
        bits = self.model.bits * 3 // 2
        if bits > MAX_BITS:
            return False
        self.show(f"computing blocks to {bits} bits")
        old, self._grids = self.model, {}
        with precision(_working_bits(old.problem, bits)):
            self.model = Model(old.problem, bits)
            channels = {channel: self.model.channel(key) for key, channel in old.channels.items()}
            self.samples = [
                Sample.at(channels[s.channel], s.delta, s.direction) for s in self.samples
            ]
            self.rows = self.basis.rows(self.samples)
        self._noise *= 2.0 ** (old.bits - bits)
        return True

    def move(self, problem: Problem) -> None:
        """Go on with a problem that differs in its gaps alone."""
        self.model.problem, new = problem, []
        with self.precision():
            for source, channel in self.model.channels.items():
                if source.kind == "continuum" and isinstance(channel, Continuum):
                    low = problem.threshold(source.sector, source.spin)
                    if low != channel.low:
                        channel.low = low
                        own = [s.delta for s in self.samples[: self._first] if s.channel is channel]
                        wanted = first_samples(channel, self.face.rows(channel))
                        reach = max(min(own, default=wanted[-1][0]), wanted[0][0])
                        new += [Sample.at(channel, *each) for each in wanted if each[0] <= reach]
            self._add(new)
        for face in self.faces.values():
            face.move(problem)

    def _add(self, samples: Sequence[Sample]) -> None:
        self.samples += samples
        self.rows = np.vstack([self.rows, self.basis.rows(samples)])

    def learn(self, alpha: Sequence[arb], failures: Iterable[tuple[Source, fmpq]]) -> bool:
        """Add samples where the checker doubts this functional. False if it is positive on all."""
        failures = list(failures)
        for face in self.faces.values():
            face.learn(alpha, failures)
        with self.precision():
            column, new = arb_mat(len(alpha), 1, list(alpha)), []
            for source, delta in failures:
                is_new, channel = source not in self.model.channels, self.model.channel(source)
                new += self._first_samples(channel) if is_new else []
                self._dipped[source] = self._round
                if isinstance(channel, Continuum) and self.face.rows(channel):
                    weights, grid = (
                        (channel.form.matrix * column).mid().entries(),
                        self._grid(channel),
                    )
                    grid.refine(delta)
                    found = [(delta, v) for v in grid.directions(channel.action(weights), delta)]
                    new += self._sampled(channel, [*found, *grid.dips(weights)])
            self._add(new)
            return bool(new) and bool((Basis(column).rows(new) <= 0).any())

    def _sampled(self, channel: Channel, places: Iterable[tuple[fmpq, Direction]]) -> list[Sample]:
        rows = self.face.rows(channel)
        kept = ((x, tuple(v * (i in rows) for i, v in enumerate(each))) for x, each in places)
        return [Sample.at(channel, delta, direction) for delta, direction in kept if any(direction)]

    def _grid(self, channel: Continuum) -> Grid:
        if channel not in self._grids or self._grids[channel].low != channel.low:
            self._grids[channel] = Grid(channel)
        return self._grids[channel]

    def _question_samples(self, question: Question) -> list[Sample]:
        identity, target = (
            channel and Sample.at(channel, fmpq(0), (1.0,))
            for channel in (self.model.identity, self.model.target)
        )
        if not (identity and target):
            return [identity] if identity else []
        total = identity.features * (identity.factor * question.identity)
        total += target.features * (target.factor * question.shift)
        signed = target._replace(features=target.features * question.sign)
        return [signed, identity._replace(features=total.mid(), factor=arb(1))]

    def decide(self, question: Question) -> Answer:
        """Add samples and change the basis until the linear program has a clear answer."""
        stalls, before, noise = 0, self.basis, self._noise
        for _ in range(MAX_ROUNDS):
            with self.precision():
                self._round += 1
                active = [k for k, sample in enumerate(self.samples) if _is_active(sample)]
                asked = self._question_samples(question)
                samples = [self.samples[k] for k in active] + asked
                rows = np.vstack([self.rows[active], self.basis.rows(asked)])
                self.show(f"round {self._round}, {len(rows)} samples")
                found = alternative(unit_rows(rows))
                if self._noise > max(found.margin, 1e-7) / 64:
                    if not self.sharpen():
                        return Unresolved(f"the blocks would need more than {MAX_BITS} bits")
                elif found.sign < 0:
                    return Combination(samples, rows, found.weights, question)
                elif found.sign > 0:
                    column = self.basis.functional(found.alpha)
                    if not self._cut(column):
                        return Functional(column.entries())
                elif answer := self._on_a_face(question, samples, found):
                    return answer
                elif (stalls := stalls + 1) <= _STALLS:
                    # The border may be one of the samples alone, which a cut removes.
                    column = self.basis.functional(found.alpha)
                    self._stretch(rows, found, active)
                    self._cut(column)
                else:
                    self._use(before)
                    self._noise = min(self._noise, noise)
                    return Unresolved(_BOUNDARY, boundary=True)
        return Unresolved(f"the limit of {MAX_ROUNDS} rounds was reached")

    def _use(self, basis: Basis) -> None:
        self.basis, self.rows = basis, basis.rows(self.samples)

    def _stretch(self, rows: Floats, found: Alternative, active: Sequence[int]) -> None:
        """Magnify the directions that the tight rows leave open, and drop old loose samples."""
        change = whitening(unit_rows(rows) / found.slacks[:, None])
        slacks = dict(zip(active, found.slacks, strict=False))
        added = sorted(range(self._first, len(self.samples)), key=lambda k: slacks.get(k, math.inf))
        kept = [*range(self._first), *sorted(added[: 8 * self.basis.size])]
        tight = [self.samples[k] for k in sorted(slacks, key=slacks.__getitem__)[: self.basis.size]]
        self.samples = [self.samples[k] for k in kept]
        self._use(self.basis.changed(change))
        self._probe(tight)

    def _cut(self, column: arb_mat) -> bool:
        """Add samples where the functional dips: in the channels that did lately, else in any."""
        alpha, weights = column.entries(), {}
        recent = {source for source, last in self._dipped.items() if last + 3 >= self._round}
        for sources in recent, self.model.channels.keys() - recent:
            new: list[Sample] = []
            for source, channel in self.model.channels.items():
                if source not in sources or not self.face.rows(channel):
                    continue
                if isinstance(channel, Continuum):
                    if channel.form not in weights:
                        weights[channel.form] = (channel.form.matrix * column).mid().entries()
                    places = list(self._grid(channel).dips(weights[channel.form]))
                else:
                    places = _isolated_dips(channel, alpha)
                if places:
                    self._dipped[source] = self._round
                    new += self._sampled(channel, places)
            if new:
                self._add(new)
                return True
        return False

    def _on_a_face(
        self, question: Question, samples: Sequence[Sample], found: Alternative
    ) -> Answer | None:
        """Try without what is forced to vanish, if whole channels make the program degenerate."""
        face = self.face.next(self.model, samples[:-1], found.slacks)
        if face is None:
            return None
        if face not in self.faces:
            self.faces[face] = Cone(self.model.problem, self.model.bits, self.show, face)
        answer = self.faces[face].decide(question)
        return (
            answer
            if isinstance(answer, Combination if face.operators_too else Functional)
            else None
        )


_BOUNDARY = (
    "the problem lies on the boundary between allowed and excluded, as a free theory does, or too "
    "near it to tell"
)


def _working_bits(problem: Problem, bits: int) -> int:
    return -(-(bits + 32 + problem.order) // 64) * 64


def _is_active(sample: Sample) -> bool:
    return not isinstance(sample.channel, Continuum) or sample.delta >= sample.channel.low


def _quiet_directions(noise: Floats) -> Floats:
    _, values, vectors = np.linalg.svd(noise)
    return np.asarray(vectors[np.count_nonzero(values > 1e-9) :].T)


def _isolated_dips(channel: Channel, alpha: Sequence[arb]) -> list[tuple[fmpq, Direction]]:
    if channel.size == 1 or not isinstance(channel, Isolated):
        return []
    matrix = channel.action(alpha)
    minors = leading_minors([[arb_poly([x]) for x in row] for row in matrix])
    if all(minor.value[0] > 0 for minor in minors):
        return []
    return [(fmpq(0), direction) for direction in negative_directions(matrix)]
