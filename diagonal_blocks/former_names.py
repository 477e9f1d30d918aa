"""The modules that pickles of release 0.1 name, and that have moved since."""

import sys
from importlib import import_module
from types import ModuleType

# Former module → the name that a pickle asks it for, and where that name is now.
_MOVED = {
    "domain": {},
    "domain.spans": {"Span": "arithmetic.spans"},
    "parameters": {"Parameters": "conventions.parameters"},
    "rational.block": {"_restore": "rational.approximant"},
    "bootstrap.bounds": dict.fromkeys(("Solution", "Bisection"), "bootstrap"),
    "bootstrap.sdpb": {"Sdpb": "bootstrap"},
}


class _Former(ModuleType):
    def __getattr__(self, name: str) -> object:
        home = _MOVED[self.__name__.partition(".")[2]].get(name)
        if home is None:
            raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__package__}.{home}"), name)


sys.modules.update({f"{__package__}.{name}": _Former(f"{__package__}.{name}") for name in _MOVED})
