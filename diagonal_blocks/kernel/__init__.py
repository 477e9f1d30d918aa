"""Running recursions on integers: in Python, which defines the results, and in its twin in C."""
