"""Published tables and closed forms, run through the public API of `transient`."""
