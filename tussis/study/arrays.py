"""Names for the kinds of NumPy array that the whole app passes around."""

import numpy as np
from numpy.typing import NDArray

Samples = NDArray[np.float32]
Times = NDArray[np.float64]
Flags = NDArray[np.bool_]
