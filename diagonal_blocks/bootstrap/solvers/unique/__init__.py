"""Unique external operators: the search for one allowed direction of μ, or for a cover of all."""
