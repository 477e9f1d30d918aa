"""Statements about a block that hold for every Δ on a half-line."""

from .error import error_bound

__all__ = ["error_bound"]
