"""Exact numbers, balls and polynomials. Nothing here knows any physics."""
