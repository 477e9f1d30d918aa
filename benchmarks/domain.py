"""CPU time of single evaluations away from the crossing point: `python benchmarks/domain.py`."""

from __future__ import annotations

import time
from collections.abc import Callable

from flint import arb

from diagonal_blocks import Block

NEAR_ONE = "0.999999999999"


def block(**changes: object) -> Block:
    usual = {"d": 3, "delta": "5.3", "spin": 2, "delta12": "0.4", "delta34": "-0.3"}
    return Block(**usual | changes)  # type: ignore[arg-type]


def cases() -> dict[str, Callable[[], object]]:
    ball = arb("5.3 +/- 1e-4")
    three = {"delta": ball, "delta12": arb("0.4 +/- 1e-4"), "delta34": arb("-0.3 +/- 1e-4")}
    return {
        "diagonal at 1 − 10⁻¹²": lambda: block().diagonal(NEAR_ONE),
        "Λ = 19 table there": lambda: block().derivatives(19, at=NEAR_ONE),
        "the same at Δ = 10⁵, spin 1000": lambda: block(delta=10**5, spin=1000).derivatives(
            19, at=NEAR_ONE
        ),
        "diagonal at 10⁶ + 10⁻³⁰ i": lambda: block().diagonal("1e6+1e-30j"),
        "block(0.5, 0.3), |ρ| = 0.17": lambda: block()("0.5", "0.3"),
        "block(2 + i, 2 − i), |ρ| = 0.67": lambda: block()("2+1j", "2-1j"),
        "block(0.99, 0.98), |ρ| = 0.82": lambda: block()("0.99", "0.98"),
        "block(0.999, 0.998), |ρ| = 0.94": lambda: block()("0.999", "0.998"),
        "Λ = 19 table at 1/2, Δ ± 10⁻⁴": lambda: block(delta=ball).derivatives(19),
        "the same with Δ₁₂ and Δ₃₄ ± 10⁻⁴": lambda: block(**three).derivatives(19),
    }


def main() -> None:
    for name, evaluate in cases().items():
        start = time.process_time()
        evaluate()
        print(f"{time.process_time() - start:7.2f} s  {name}", flush=True)


if __name__ == "__main__":
    main()
