"""Names for the kinds of array. Kernels import this file, so editing it recompiles them all."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
