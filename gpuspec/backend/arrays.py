"""Names for array types, and users' arrays."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = Any
"""An array of the backend's namespace, wherever it lives."""

Floats: TypeAlias = NDArray[np.float64]
Complexes: TypeAlias = NDArray[np.complex128]
Integers: TypeAlias = NDArray[np.int64]


def from_user(values: Any) -> Array:
    """A NumPy array of a user's values, which may be on a GPU."""
    on_device = hasattr(values, "__cuda_array_interface__") and hasattr(values, "get")
    return np.asarray(values.get() if on_device else values)
