"""Certified derivative tables of three operators of the 3d Ising model, at Λ = 19 and 640 bits.

With a folder as its argument, the script also saves each table there as text.
"""

import sys
from fractions import Fraction
from pathlib import Path

from diagonal_blocks import Block

SIGMA, EPSILON = Fraction("0.5181489"), Fraction("1.412625")
BLOCKS = {
    "epsilon": Block(d=3, delta=EPSILON, spin=0),
    "stress-tensor": Block(d=3, delta=3, spin=2),
    # σ exchanged in ⟨σ ε ε σ⟩
    "sigma": Block(d=3, delta=SIGMA, spin=0, delta12=SIGMA - EPSILON, delta34=EPSILON - SIGMA),
}

for name, block in BLOCKS.items():
    table = block.derivatives(19, prec=640)
    bits = min(ball.rel_accuracy_bits() for ball in table.values())
    print(f"{name}: {block}\n  {len(table)} derivatives, each with at least {bits} correct bits")
    for m, n in ((0, 0), (19, 0), (1, 9)):
        print(f"  {f'h[{m}, {n}]':<8} = {table[m, n].str(50, radius=False)}")
    if len(sys.argv) > 1:
        path = Path(sys.argv[1]) / f"{name}.txt"
        lines = [f"{m} {n} {ball.str(200)}\n" for (m, n), ball in table.items()]
        path.write_text("".join(lines), encoding="utf-8")
        print(f"  saved as {path}")
