"""When no run, however long, can have an honest error bar."""

import math

from .._model.service import ServiceTime


def infinite_variance(service: ServiceTime, n: int, of_bounded_peaks: bool) -> str | None:
    """Why an average of n-th powers has an infinite variance if every service runs to its end, or None."""
    # One service of length S lifts the age to about S. It stays there for about as long,
    # or for just one peak if no backlog can form. The variance needs the square of that.
    order = 2 * n if of_bounded_peaks else 2 * n + 2
    if service.moment(order) == math.inf:
        return f"its variance is infinite, because the service time has no moment of order {order}"
    return None
