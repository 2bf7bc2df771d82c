"""From the channels' transforms to their histories, with error control."""
