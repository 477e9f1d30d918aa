"""Covers a window of parameters with excluded boxes. Only ../box_checker/ proves anything."""
