"""The response with devices. The structure stays linear and exact, and only their forces are marched."""
