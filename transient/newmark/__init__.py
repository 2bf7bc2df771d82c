"""A case as the matrices, loads and outputs of the Newmark reference. It reads `case.layout` alone."""
