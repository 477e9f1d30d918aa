"""The command: it parses, calls the library and prints."""

import sys
import warnings
from functools import cache


@cache  # a problem is built many times in a search, and each warning is wanted once
def _warn(text: str) -> None:
    print(f"diagonal-blocks: warning: {text}", file=sys.stderr)


# A user of the command has no use for the line of our source that a warning came from.
warnings.showwarning = lambda message, *_place, **_more: _warn(str(message))
