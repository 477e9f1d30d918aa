"""The cone of sampled crossing vectors, refined until it shows a functional or a solution."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np
from flint import arb, arb_mat, fmpq

from diagonal_blocks.bootstrap.model.instance import ConditionId
from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.bootstrap.solvers.builtin.basis import Basis, Sample, unit_rows
from diagonal_blocks.bootstrap.solvers.builtin.channels import Channel, Continuum, Direction
from diagonal_blocks.bootstrap.solvers.builtin.dips import Grid, isolated_dips
from diagonal_blocks.bootstrap.solvers.builtin.faces import Face
from diagonal_blocks.bootstrap.solvers.builtin.interior_point import Floats, alternative
from diagonal_blocks.bootstrap.solvers.builtin.model import Model, first_samples
from diagonal_blocks.bootstrap.solvers.builtin.samples import MAX_BITS, Samples

MAX_ROUNDS = 200
_DIGITS = 28  # a question that is magnified by this many and shows no sign lies on a boundary
_ROOMY = 0.01  # with a smaller margin, a functional is far from the centre of those that exist
_BOUNDARY = (
    "the problem lies on the boundary between allowed and excluded, as a free theory does, or too "
    "near it to tell"
)

Hint = tuple[ConditionId, fmpq, Direction]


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
    """The samples and the basis carry over from one question to the next."""

    def __init__(
        self, problem: Problem, bits: int, show: Callable[[str], None], face: Face | None = None
    ) -> None:
        self.show = show
        self.samples = Samples(problem, bits, face or Face(), show)
        self.faces: dict[Face, Cone] = {}
        self.tight: list[Sample] = []  # the added samples that shaped the last answer
        self._grids: dict[ConditionId, Grid] = {}
        self._dipped: set[ConditionId] = set()  # the channels with a dip in the last search
        self._tried: set[Face] = set()  # on the present question
        self._useful = None if face else Face.expected(problem)  # is tried first
        self._round = 0

    @property
    def model(self) -> Model:
        return self.samples.model

    def move(self, problem: Problem) -> None:
        """Go on with a problem that differs in its gaps alone."""
        samples, new = self.samples, []
        self.model.problem = problem
        with samples.precision():
            for (kind, sector, spin, _), channel in self.model.channels.items():
                if kind != "continuum" or not isinstance(channel, Continuum):
                    continue
                if channel.low != (low := problem.threshold(sector, spin)):
                    channel.low = low
                    wanted = first_samples(channel, samples.face.rows(channel))
                    old = (s.delta for s in samples.all if s.channel is channel)
                    reach = max([min(old, default=low), *(x for x, _ in wanted[:1])])
                    new += samples.at(channel, [each for each in wanted if each[0] <= reach])
            samples.add(new)
        for face in self.faces.values():
            face.move(problem)

    def take_hints(self, hints: Iterable[Hint]) -> None:
        """Add samples that mattered in a similar problem."""
        with self.samples.precision():
            new = []
            for source, delta, direction in hints:
                channel = self.model.channels.get(source)
                if source.kind == "continuum" and isinstance(channel, Continuum):
                    fits = delta > channel.start and len(direction) == channel.size
                    new += self.samples.at(channel, [(delta, direction)] * fits)
            self.samples.add(new)

    def learn(self, alpha: Sequence[arb], failures: Sequence[tuple[ConditionId, fmpq]]) -> bool:
        """Add samples where the checker doubts this functional. False if it is positive on all."""
        for face in self.faces.values():
            face.learn(alpha, failures)
        with self.samples.precision():
            column, new = arb_mat(len(alpha), 1, list(alpha)), []
            for source, delta in failures:
                is_new, channel = source not in self.model.channels, self.model.channel(source)
                new += self.samples.first(channel) if is_new else []
                if isinstance(channel, Continuum):
                    grid, weights = self._grid(channel), channel.form.weights(column)
                    grid.refine(delta)
                    found = [(delta, v) for v in grid.directions(channel.action(weights), delta)]
                    new += self.samples.at(channel, [*found, *grid.dips(weights)])
            self.samples.add(new)
            return bool(new) and bool((Basis(column).rows(new) <= 0).any())

    def sharpen(self) -> bool:
        return all([self.samples.sharpen(), *(face.sharpen() for face in self.faces.values())])

    def _grid(self, channel: Continuum) -> Grid:
        grid = self._grids.get(channel.source)
        if grid is None or grid.channel is not channel or grid.low != channel.low:
            grid = self._grids[channel.source] = Grid(channel)
        return grid

    def _asked(self, question: Question) -> list[Sample]:
        identity = Sample.at(self.model.identity, fmpq(0), (1.0,))
        if self.model.target is None:
            return [identity]
        target = Sample.at(self.model.target, fmpq(0), (1.0,))
        total = identity.features * (identity.factor * question.identity)
        total += target.features * (target.factor * question.shift)
        signed = target._replace(features=target.features * question.sign)
        return [signed, identity._replace(features=total.mid(), factor=arb(1))]

    def decide(self, question: Question) -> Answer:
        """Add samples and change the basis until the linear program has a clear answer."""
        samples, self._tried = self.samples, set()
        basis, noise, depth = samples.basis, samples.noise, samples.depth
        if self._useful is not None and (answer := self._answer_on(self._useful, question)):
            return answer
        for _ in range(MAX_ROUNDS):
            with samples.precision():
                answer = self._try(question, deep=samples.depth > depth)
                if answer is None and samples.depth > depth + _DIGITS:
                    samples.use(Basis(basis.matrix))  # the later ones magnify this boundary only
                    samples.noise = min(samples.noise, noise)
                    answer = Unresolved(_BOUNDARY, boundary=True)
            if answer is not None:
                return answer
        return Unresolved(f"the limit of {MAX_ROUNDS} rounds was reached")

    def _try(self, question: Question, deep: bool) -> Answer | None:
        """One linear program, and what follows from it."""
        samples, active, asked = self.samples, self.samples.active(), self._asked(question)
        listed = [samples.all[k] for k in active] + asked
        rows = np.vstack([samples.rows[active], samples.basis.rows(asked)]) @ samples.local
        self._round += 1
        self.show(f"round {self._round}, {len(rows)} samples")
        found = alternative(unit_rows(rows))
        slacks = dict(zip(active, found.slacks.tolist(), strict=False))
        added = sorted((k for k in active if k >= samples.fixed), key=slacks.__getitem__)
        self.tight = [samples.all[k] for k in added[: 4 * samples.basis.size]]

        tolerable = max(found.margin, 1e-7) / 64
        if samples.noise > tolerable:
            limit = Unresolved(f"the blocks would need more than {MAX_BITS} bits")
            return None if samples.sharpen() else limit
        if (samples.noise + 1e-16) * samples.magnification > 2 * tolerable:
            samples.commit(slacks)  # which measures the noise anew
            return None
        if found.sign < 0:
            return Combination(listed, rows, found.weights, question)
        column, shares = samples.functional(found.alpha), samples.shares(found.alpha)
        commits = (found.margin < _ROOMY and samples.stretch(rows, found.slacks)) or not found.sign
        if commits and (deep or not found.sign) and (answer := self._on_a_face(question, shares)):
            samples.relax()
            return answer
        if commits:
            samples.commit(slacks)
        # Without a sign, the border may be one of the samples alone, which a cut removes.
        if self._cut(column) or not found.sign:
            return None
        return Functional(column.entries())

    def _cut(self, column: arb_mat) -> bool:
        """Add samples where the functional dips. If few channels did last time, try those first."""
        channels = self.model.channels
        weights = {form: form.weights(column) for form in self.model.forms.values()}

        def dips(channel: Channel) -> list[Sample]:
            if not self.samples.face.rows(channel):
                return []
            if isinstance(channel, Continuum):
                return self.samples.at(channel, self._grid(channel).dips(weights[channel.form]))
            return self.samples.at(channel, isolated_dips(channel, column.entries()))

        first = self._dipped if 6 * len(self._dipped) <= len(channels) else set()
        new = [sample for key in channels if key in first for sample in dips(channels[key])]
        new = new or [
            sample for key in channels if key not in first for sample in dips(channels[key])
        ]
        self._dipped = {sample.channel.source for sample in new}
        self.samples.add(new)
        return bool(new)

    def _on_a_face(self, question: Question, shares: Floats) -> Answer | None:
        """Try without what is forced to vanish, if whole channels make the program degenerate."""
        face = self.samples.face.next(self.model, self.samples.all, shares)
        return None if face is None else self._answer_on(face, question)

    def _answer_on(self, face: Face, question: Question) -> Answer | None:
        if face in self._tried:
            return None
        self._tried.add(face)
        if face not in self.faces:
            self.faces[face] = Cone(self.model.problem, self.model.bits, self.show, face)
        answer = self.faces[face].decide(question)
        if not isinstance(answer, Combination if face.operators_too else Functional):
            return None
        self._useful = face
        return answer
