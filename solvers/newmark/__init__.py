"""The numerics of the Newmark reference. They work on arrays and share nothing with the Laplace engine."""
