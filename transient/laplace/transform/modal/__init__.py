"""Responses that are defined by the bare structure's modes: one damping ratio for all, or only the lowest."""
