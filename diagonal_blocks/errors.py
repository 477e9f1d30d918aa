"""Every error that the library raises on purpose."""


class BlockError(Exception):
    """The base of all errors of this library."""


class InputError(BlockError, ValueError):
    """An argument or a file is not valid."""


class PoleError(BlockError):
    """The block is infinite at this Δ."""


class LimitError(BlockError):
    """A request is beyond one of the documented limits."""


def require(condition: object, hypothesis: str) -> None:
    """Stop unless a hypothesis of a proof holds. Unlike `assert`, this survives `python -O`."""
    if not condition:
        raise BlockError(f"no result can be proved here, because this fails: {hypothesis}")
