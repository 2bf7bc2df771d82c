"""Moving loads: one axle's series for each speed, wavelets above it, and trains as sums of axles."""
