"""Crossing equations from a symmetry group. docs/symmetry.md has the method."""
