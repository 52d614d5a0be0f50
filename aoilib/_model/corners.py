"""The ages at which a distribution can jump or bend: the sums of a system's constant times."""

from collections.abc import Iterable

import numpy as np

from .numbers import Floats

SAME = 1e-12  # times this close, in proportion, differ only by rounding


def sums_of(constants: Iterable[float], limit: float, most: int) -> Floats:
    """In order, 0 and each sum of constants up to ``limit``. Of more than ``most`` sums, the smallest are kept."""
    sums = np.zeros(1)
    for constant in sorted(set(constants)):
        step = constant
        while step <= limit:  # each pass doubles the number of times that the constant may be used
            sums = np.sort(np.append(sums, sums[sums + step <= limit] + step))
            sums = sums[np.append(True, np.diff(sums) > SAME * sums[1:])]
            if len(sums) > most:
                sums, limit = sums[:most], sums[most - 1]
            step *= 2
    return sums
