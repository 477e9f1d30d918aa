"""Every error that the library raises on purpose."""


class BlockError(Exception):
    """The base of all errors of this library.

    >>> from diagonal_blocks import Block
    >>> try:
    ...     Block(d=3, delta="1/2", spin=0).diagonal("1/2")
    ... except BlockError as error:
    ...     print(type(error).__name__)
    PoleError
    """


class InputError(BlockError, ValueError):
    """An argument or a file is not valid.

    >>> from diagonal_blocks import Block
    >>> Block(d=3, delta="1,5", spin=0)
    Traceback (most recent call last):
    diagonal_blocks.errors.InputError: delta: '1,5' has a decimal comma; write a decimal ...
    """


class PoleError(BlockError):
    """The block is infinite at this Δ.

    >>> from diagonal_blocks import Block
    >>> Block(d=3, delta="1/2", spin=0).diagonal("1/2")
    Traceback (most recent call last):
    diagonal_blocks.errors.PoleError: the block with d = 3 and spin 0 has a pole at Δ = ...
    """


class LimitError(BlockError):
    """A request is beyond one of the documented limits.

    >>> from diagonal_blocks import Block
    >>> Block(d=3, delta=3, spin=2).derivatives(201)
    Traceback (most recent call last):
    diagonal_blocks.errors.LimitError: order = 201 is beyond the limit of 200
    """


def require(condition: object, hypothesis: str) -> None:
    """Stop unless a hypothesis of a proof holds. Unlike `assert`, this survives `python -O`."""
    if not condition:
        raise BlockError(f"no result can be proved here, because this fails: {hypothesis}")
