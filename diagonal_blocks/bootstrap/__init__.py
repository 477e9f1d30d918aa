"""Crossing equations, input for SDPB, bounds and spectra.

>>> problem = Problem(single("0.52"), d=3, order=7, spins="0-16", gaps=[Gap("even", 0, "1.5")])
>>> len(problem.components)
10
"""

from importlib import import_module
from typing import TYPE_CHECKING

from diagonal_blocks.bootstrap.functionals import read_functional
from diagonal_blocks.bootstrap.model.assumptions import Gap
from diagonal_blocks.bootstrap.model.built_in import o_n, single, z2_mixed
from diagonal_blocks.bootstrap.model.operator import Operator
from diagonal_blocks.bootstrap.model.problem import Problem
from diagonal_blocks.bootstrap.model.sector import Sector
from diagonal_blocks.bootstrap.model.system import System
from diagonal_blocks.bootstrap.model.terms import F_minus, F_plus, spin_sign
from diagonal_blocks.bootstrap.pmp.writer import write_pmp
from diagonal_blocks.bootstrap.records import load_problem

if TYPE_CHECKING:
    from diagonal_blocks.bootstrap.checker.checks import Check
    from diagonal_blocks.bootstrap.regions.covering import region
    from diagonal_blocks.bootstrap.regions.region_result import Region
    from diagonal_blocks.bootstrap.reports.crossing_equations import equations
    from diagonal_blocks.bootstrap.reports.report import Certificate
    from diagonal_blocks.bootstrap.searches.bisection import Bisection, bisect
    from diagonal_blocks.bootstrap.searches.extremal import Spectrum, spectrum
    from diagonal_blocks.bootstrap.searches.islands import Island, island
    from diagonal_blocks.bootstrap.searches.navigator.journey import Navigation
    from diagonal_blocks.bootstrap.searches.navigator.navigation import navigate
    from diagonal_blocks.bootstrap.searches.overlays import draw
    from diagonal_blocks.bootstrap.searches.scanning import Scan, scan
    from diagonal_blocks.bootstrap.searches.solving import solve
    from diagonal_blocks.bootstrap.solvers.sdpb.installation import Sdpb
    from diagonal_blocks.bootstrap.solvers.solution import Solution
    from diagonal_blocks.bootstrap.sources import certify
    from diagonal_blocks.bootstrap.symmetry.building import from_group
    from diagonal_blocks.bootstrap.symmetry.free_fields import check_free_fields


__all__ = [
    "Bisection",
    "Certificate",
    "Check",
    "F_minus",
    "F_plus",
    "Gap",
    "Island",
    "Navigation",
    "Operator",
    "Problem",
    "Region",
    "Scan",
    "Sdpb",
    "Sector",
    "Solution",
    "Spectrum",
    "System",
    "bisect",
    "certify",
    "check_free_fields",
    "draw",
    "equations",
    "from_group",
    "island",
    "load_problem",
    "navigate",
    "o_n",
    "read_functional",
    "region",
    "scan",
    "single",
    "solve",
    "spectrum",
    "spin_sign",
    "write_pmp",
    "z2_mixed",
]

# Name → its module, imported on first use so that writing SDPB's input starts quickly.
_LAZY = {
    "Bisection": "searches.bisection",
    "Certificate": "reports.report",
    "Check": "checker.checks",
    "Island": "searches.islands",
    "Navigation": "searches.navigator.journey",
    "Region": "regions.region_result",
    "Scan": "searches.scanning",
    "Sdpb": "solvers.sdpb.installation",
    "Solution": "solvers.solution",
    "Spectrum": "searches.extremal",
    "bisect": "searches.bisection",
    "certify": "sources",
    "check_free_fields": "symmetry.free_fields",
    "draw": "searches.overlays",
    "equations": "reports.crossing_equations",
    "from_group": "symmetry.building",
    "island": "searches.islands",
    "navigate": "searches.navigator.navigation",
    "region": "regions.covering",
    "scan": "searches.scanning",
    "solve": "searches.solving",
    "spectrum": "searches.extremal",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name in _LAZY:
            return getattr(import_module(f"{__name__}.{_LAZY[name]}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *_LAZY})
