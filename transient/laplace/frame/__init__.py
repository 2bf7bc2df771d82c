"""The structure at any s: its mesh, graph and engine, its roots and their shapes."""
