"""Stacks of small symmetric matrices. NumPy's loops over them are slow, so one and two rows have
closed forms.

As a vector, a matrix is its upper triangle with √2 off the diagonal, which keeps inner products.
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from diagonal_blocks.bootstrap.solvers.builtin.dense import Floats, Integers


@cache
def triangle(size: int) -> tuple[Integers, Integers, Floats]:
    """The row, the column and the weight of each entry of the vector."""
    rows, columns = np.triu_indices(size)
    return rows, columns, np.where(rows == columns, 1, 2**0.5)


def vectors(matrices: Floats) -> Floats:
    if matrices.shape[-1] == 1:
        return matrices[..., 0]
    rows, columns, weights = triangle(matrices.shape[-1])
    return np.asarray(matrices[..., rows, columns] * weights)


def matrices(entries: Floats) -> Floats:
    size = int((2 * entries.shape[-1]) ** 0.5)
    if size == 1:
        return entries[..., None]
    rows, columns, weights = triangle(size)
    result = np.empty((*entries.shape[:-1], size, size))
    result[..., rows, columns] = result[..., columns, rows] = entries / weights
    return result


def diagonal(values: Floats) -> Floats:
    return np.asarray(values[..., None] * np.eye(values.shape[-1]))


def dot(left: Floats, right: Floats) -> Floats:
    return left * right if left.shape[-1] == 1 else left @ right


def transposed(stack: Floats) -> Floats:
    return stack.swapaxes(-1, -2)


def inverse(stack: Floats) -> Floats:
    return 1 / stack if stack.shape[-1] == 1 else np.asarray(np.linalg.inv(stack))


def jordan(left: Floats, right: Floats) -> Floats:
    """The symmetric part of the product."""
    both = dot(left, right)
    return both if both.shape[-1] == 1 else (both + transposed(both)) / 2


def in_frames(stack: Floats, frames: Floats) -> Floats:
    """Wᵀ·A·W."""
    return dot(transposed(frames), dot(stack, frames))


def congruence(frames: Floats) -> Floats:
    """The matrices that do to vectors what `in_frames` does."""
    rows, columns, weights = triangle(frames.shape[-1])
    i, j, a, b = rows, columns, rows[:, None], columns[:, None]
    both = frames[:, i, a] * frames[:, j, b] + frames[:, j, a] * frames[:, i, b]
    return np.asarray(both * (weights * weights[:, None] / 2))


def _plane(stack: Floats) -> tuple[Floats, Floats, Floats]:
    first, second = stack[..., 0, 0], stack[..., 1, 1]
    return (first + second) / 2, (first - second) / 2, stack[..., 0, 1]


def lowest(stack: Floats) -> Floats:
    """The least eigenvalues."""
    if stack.shape[-1] == 2:
        mean, half, off = _plane(stack)
        return np.asarray(mean - np.hypot(half, off))
    return np.asarray(
        (stack[..., 0] if stack.shape[-1] == 1 else np.linalg.eigvalsh(stack))[..., 0]
    )


def eigen(stack: Floats) -> tuple[Floats, Floats]:
    """Eigenvalues, and eigenvectors as columns."""
    if stack.shape[-1] == 1:
        return stack[..., 0], np.ones(stack.shape)
    if stack.shape[-1] > 2:
        return np.linalg.eigh(stack)
    mean, half, off = _plane(stack)
    radius, angle = np.hypot(half, off), np.arctan2(off, half) / 2
    cos, sin = np.cos(angle), np.sin(angle)
    turn = np.stack([cos, -sin, sin, cos], axis=-1).reshape(stack.shape)
    return np.stack([mean + radius, mean - radius], axis=-1), turn


def applied(function: Callable[[Floats], Floats], stack: Floats) -> Floats:
    """The function, acting on the eigenvalues."""
    if stack.shape[-1] == 1:
        return function(stack)
    values, turn = eigen(stack)
    return (turn * function(values)[..., None, :]) @ transposed(turn)


def positive_eigen(stack: Floats) -> tuple[Floats, Floats]:
    """`eigen` of matrices that are positive definite but for rounding."""
    values, turn = eigen(stack)
    return np.maximum(values, 1e-15 * values.max(axis=-1, keepdims=True) + 1e-280), turn
