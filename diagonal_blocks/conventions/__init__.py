"""What names a block: parameters, normalizations, coordinates and points."""
