"""The search on any instance: a cone for the whole of it, and others for faces that it suspects."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from functools import cache
from typing import Any

from flint import fmpq
from threadpoolctl import ThreadpoolController

from diagonal_blocks.bootstrap.model.instance import ConditionId, Instance
from diagonal_blocks.bootstrap.solvers.builtin.channels import TOP_SPIN, Accuracy
from diagonal_blocks.bootstrap.solvers.builtin.cone import Cone, Workshop
from diagonal_blocks.bootstrap.solvers.builtin.faces import Face, Reduction, kind_of
from diagonal_blocks.bootstrap.solvers.builtin.memory import Arrays, Memory
from diagonal_blocks.bootstrap.solvers.builtin.questions import (
    PLAIN,
    Answer,
    Functional,
    Question,
    Unresolved,
    Witness,
)
from diagonal_blocks.bootstrap.solvers.builtin.stalling import Watch

MAX_ROUNDS = 600
_FACES = 6  # that one question may try

_blas = cache(ThreadpoolController)


def one_blas_thread() -> AbstractContextManager[Any]:
    """The number of BLAS's own threads would change the rounding."""
    limited: AbstractContextManager[Any] = _blas().limit(limits=1)
    return limited


class Explorer:
    """Answers questions about one instance, without proof.

    `hints` are those of an explorer of the same or a similar instance. `accuracy` is that of an
    optimum, if one will be asked for, and `bits` the least for the blocks.
    """

    def __init__(
        self,
        instance: Instance,
        hints: Arrays | None = None,
        accuracy: fmpq | None = None,
        bits: int = 0,
        workshop: Workshop | None = None,
    ) -> None:
        self.instance, self.workshop = instance, workshop or Workshop()
        more = (1 / accuracy).ceil().bit_length() if instance.target and accuracy else 0
        self._accuracy = Accuracy.first(instance.order, max(more, bits - 44 - instance.order))
        self._memory = Memory(hints) if hints else None
        self._expected = Face.expected(instance)
        self._useful = self._expected
        if self._memory and (self._memory.face.silent or self._memory.face.fading):
            self._useful = self._memory.face
        # What a face leaves out, a solution has to cancel with spins as high as it is accurate.
        self._top_spin = max(TOP_SPIN, 2 ** (more + 14) if self._expected else 0)
        self._cones: dict[Face, Cone | None] = {}
        self._tried: set[Face] = set()
        self._solved: Cone | None = None  # a face's, which has just found no functional
        self.last: Cone | None = None  # which gave the last answer

    @property
    def bits(self) -> int:
        """Of the blocks with which the last answer was found."""
        return (self.last.channels.accuracy if self.last else self._accuracy).bits

    def hints(self) -> Arrays | None:
        """They pickle."""
        return self.last.state() if self.last else None

    def decide(self, question: Question = PLAIN) -> Answer:
        self._tried = set()
        with one_blas_thread():
            answer = self._on(self._useful, question) if self._useful else None
            return answer or self._on(Face(), question) or Unresolved("the equations are empty")

    def approach(
        self, face: Face, question: Question, tolerance: Callable[[fmpq], fmpq]
    ) -> fmpq | None:
        """An estimate of the optimum, on a face that has given a functional."""
        with one_blas_thread():
            return cone.approach(question, tolerance) if (cone := self._cones[face]) else None

    def extreme(
        self, question: Question, tolerance: Callable[[fmpq], fmpq]
    ) -> tuple[fmpq, Functional, Witness] | None:
        """An estimate of the optimum, and its two sides on the samples."""
        with one_blas_thread():
            self.last = cone = self._cone(self._useful or Face(), question)
            if cone is None or (estimate := cone.approach(question, tolerance)) is None:
                return None
            sides = cone.central()
            return sides and (estimate, *sides)

    def _cone(self, face: Face, question: Question) -> Cone | None:
        if face not in self._cones:
            reduction, self._cones[face] = Reduction(self.instance, face), None
            left = reduction.instance
            has_target = left.target is None or question == PLAIN or left.target.size
            if left.components and left.identity.size and has_target:
                memory = self._memory if self._memory and self._memory.face == face else None
                top = TOP_SPIN if face.lower else self._top_spin
                self._cones[face] = Cone(
                    reduction, question, self._accuracy, top, self.workshop, memory
                )
        return self._cones[face]

    def _on(self, face: Face, question: Question) -> Answer | None:
        """An answer that holds for the whole instance, if this face has one."""
        if face in self._tried or (face != Face() and len(self._tried) >= _FACES):
            return None
        self._tried.add(face)
        if (cone := self._cone(face, question)) is None:
            return None
        answer = self._run(cone, question)
        if face == Face() or isinstance(answer, Witness if face.empty else Functional):
            return answer
        self._solved = cone if isinstance(answer, Witness) else None
        return None

    def _run(self, cone: Cone, question: Question) -> Answer:
        others = self.last.channels.listed if self.last and self.last is not cone else []
        with cone.working():
            cone.include(c.condition.id for c in others if c.condition.id.spin <= TOP_SPIN)
            cone.ask(question)
        watch = Watch(cone)
        for _ in range(MAX_ROUNDS):
            if self._solved is not None:  # without its samples, its face would seem excluded
                with cone.working():
                    cone.adopt(self._solved)
            self.last, self._solved = cone, None
            if (answer := cone.advance()) is not None:
                return answer
            watch.note()
            for face in watch.suspects():
                if answer := self._on(face, question):
                    self._useful = face
                    return answer
            if watch.stuck:
                break
        self._cones.pop(cone.reduction.face)  # it magnifies this question only
        return watch.stuck or Unresolved(f"the search reached its limit of {MAX_ROUNDS} rounds")

    def learn(self, found: Functional, failures: Sequence[tuple[ConditionId, fmpq]]) -> bool:
        """Take in where the checker doubts a functional. False if the samples deny it."""
        if (cone := self._cones.get(found.face)) is None:
            return True
        with one_blas_thread(), cone.working():
            return cone.learn(failures)

    def silence(self, found: Functional, keys: Sequence[ConditionId]) -> bool:
        """Look first among the functionals that vanish on these conditions, and at the next call
        among those that fade on them. False if it did both."""
        conditions = filter(None, map(self.instance.condition, keys))
        rows = {(kind_of(each.id), i) for each in conditions for i in range(each.size)}
        old = found.face
        for face in old._replace(silent=old.silent | rows), old._replace(fading=old.fading | rows):
            if face not in self._cones:
                self._useful = face
                return True
        return False

    def sharpen(self) -> None:
        with one_blas_thread():
            for cone in filter(None, self._cones.values()):
                cone.sharpen(True, True)
