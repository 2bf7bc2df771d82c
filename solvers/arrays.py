"""Names for the kinds of array, in annotations.

The name tells the reader the dtype. NumPy's own types lose it in mixed arithmetic, so it is not checked.
"""

from typing import Any

from numpy.typing import NDArray

Floats = NDArray[Any]
Complexes = NDArray[Any]
Work = NDArray[Any]  # of lanes, real or complex
Integers = NDArray[Any]
Flags = NDArray[Any]
Values = float | Floats  # at one point or at many; what does not vary may stay a float
