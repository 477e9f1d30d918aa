"""Running recursions on integers."""
