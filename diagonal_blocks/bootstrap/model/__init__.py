"""What a user states, and the plain numbers that solvers and checkers get from it."""
