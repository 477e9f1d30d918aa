"""Blocks beyond the reach of one series: the whole cut plane, off the diagonal, over balls."""
