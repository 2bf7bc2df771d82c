"""Curves, and where they are placed."""
