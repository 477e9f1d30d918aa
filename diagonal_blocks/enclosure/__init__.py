"""True blocks at the crossing point, for a whole range of Δ at once."""
