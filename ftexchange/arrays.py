"""Array types. Figures are laid out with a row per event and a column per case to evaluate."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
