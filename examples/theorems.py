"""Check the stored functionals in theorems/ against true blocks, and print what each proves.

`diagonal-blocks solve` finds any of them again from its problem file, in a few seconds.
"""

import sys
import textwrap
from pathlib import Path

from diagonal_blocks.bootstrap import certify

for problem in sorted(Path(__file__).with_name("theorems").glob("*.toml")):
    certificate = certify(problem, problem.with_suffix(".json"))
    print(f"{problem.name}\n{textwrap.fill(certificate.as_json()['statement'], 96)}\n", flush=True)
    if not certificate.proved:
        sys.exit(f"{problem.name} is not proved")
