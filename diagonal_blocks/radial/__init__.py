"""Blocks off the diagonal, from the radial expansion."""
