"""The state equations, and the scheme that integrates them."""
