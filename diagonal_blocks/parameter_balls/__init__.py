"""Blocks whose parameters or points have a radius."""
