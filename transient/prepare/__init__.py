"""The model as arrays for the solvers."""
