"""From the two Casimir operators to the source in diagonal_blocks/generated/.

Equation numbers are those of arXiv:1305.1321. `python -m derivations FOLDER` writes one module
for each module here that defines `generated()`.
"""
