"""The modules that pickles of earlier releases name, and that have moved since."""

import sys
from importlib import import_module
from types import ModuleType

# Former module → the modules that hold its names now.
_MOVED = {
    "domain": [],
    "domain.spans": ["arithmetic.spans"],
    "parameters": ["conventions.parameters"],
    "rational.block": ["rational.approximant"],
    "bootstrap.assumptions": ["bootstrap.model.assumptions"],
    "bootstrap.bounds": ["bootstrap"],
    "bootstrap.certificate": ["bootstrap"],
    "bootstrap.certificate.allowed": ["bootstrap.reports.allowed_report"],
    "bootstrap.certificate.checks": ["bootstrap"],
    "bootstrap.certificate.exclusion": ["bootstrap"],
    "bootstrap.certificate.report": ["bootstrap"],
    "bootstrap.crossing": ["bootstrap", "bootstrap.model.components"],
    "bootstrap.objectives": ["bootstrap.model.objectives"],
    "bootstrap.problem": ["bootstrap"],
    "bootstrap.sdpb": ["bootstrap"],
    "bootstrap.systems": ["bootstrap"],
    "bootstrap.terms": ["bootstrap.model.terms"],
}


class _Former(ModuleType):
    def __getattr__(self, name: str) -> object:
        for home in () if name.startswith("__") else _MOVED[self.__name__.partition(".")[2]]:
            if hasattr(module := import_module(f"{__package__}.{home}"), name):
                return getattr(module, name)
        raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")


sys.modules.update({f"{__package__}.{name}": _Former(f"{__package__}.{name}") for name in _MOVED})
