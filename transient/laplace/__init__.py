"""The Laplace method: `frame` solves at any s, `transform` reads the channels, `inversion` inverts."""
