"""The diagonal beyond the reach of the series: the ODE along a path."""
