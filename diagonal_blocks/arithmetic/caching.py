"""Remembering what a family of blocks shares."""

from collections.abc import Callable
from functools import lru_cache, wraps
from typing import Any, TypeVar, cast

from flint import fmpq

Function = TypeVar("Function", bound=Callable[..., Any])


def exact_cache(size: int) -> Callable[[Function], Function]:
    """`lru_cache` for positional arguments with rationals among them, whose own hash is slow."""

    def decorate(function: Function) -> Function:
        @lru_cache(size)
        def by_key(*key: Any) -> Any:
            return function(*[fmpq(*x) if type(x) is tuple else x for x in key])

        latest: list[Any] = [None]  # a scan passes the very same objects, which compare at once

        @wraps(function)
        def cached(*arguments: Any) -> Any:
            if (call := latest[0]) is None or call[0] != arguments:
                key = [(x.p, x.q) if type(x) is fmpq else x for x in arguments]
                call = latest[0] = arguments, by_key(*key)
            return call[1]

        def cache_clear() -> None:
            latest[0] = None
            by_key.cache_clear()

        cached.cache_clear = cache_clear  # type: ignore[attr-defined]
        return cast(Function, cached)

    return decorate
