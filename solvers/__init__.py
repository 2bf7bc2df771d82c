"""Numerics on arrays, which know no arch by name."""
