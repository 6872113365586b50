"""The arrays that instances and goals are made of."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Ints = NDArray[np.int32]


def read_only(values: ArrayLike, dtype: type) -> NDArray[Any]:
    view: NDArray[Any] = np.ascontiguousarray(values, dtype).view()
    view.flags.writeable = False
    return view
