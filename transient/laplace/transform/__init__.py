"""From s to the channels."""
