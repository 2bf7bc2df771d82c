"""Numerics on arrays, which know no arch by name."""

import numpy as np

# glibc hands large blocks back to the system, and so faults their pages in again, until it has once freed a
# block
# as large (mallopt(3), M_MMAP_THRESHOLD). This untouched one costs nothing, and saves up to a third of a
# short run.
np.empty(30_000_000, np.uint8)
