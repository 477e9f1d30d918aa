"""The built-in solver: floating point in a basis that is kept in high precision.

It only proposes. What it finds becomes a verdict when the referee has had it proved.
"""
