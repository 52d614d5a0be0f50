"""What the simulator must know of the shape of a service time or a gap."""

import math

import numpy as np

from .._model.errors import NoExactMethodError
from .._model.scipy_time import SciPyTime
from .._model.service import ServiceTime
from .._model.service_times import Deterministic, Exponential, Gamma, HyperExponential


def is_discrete(time: ServiceTime) -> bool:
    return isinstance(time, Deterministic) or (isinstance(time, SciPyTime) and time.is_discrete)


def moment(time: ServiceTime, n: int) -> float:
    """E[Sⁿ]. A distribution that is too irregular for the exact methods can still be simulated, on SciPy's word."""
    try:
        return float(time.moment(n))
    except NoExactMethodError:
        if not isinstance(time, SciPyTime):
            raise
        value = float(time.frozen.moment(n))
        return value if value >= 0 else math.inf


def variation(time: ServiceTime) -> float:
    """The variance over the square of the mean."""
    if isinstance(time, Deterministic):
        return 0.0
    second = moment(time, 2)
    return math.inf if second == math.inf else max(second / moment(time, 1) ** 2 - 1, 1e-16)


def chance_below(time: ServiceTime, tiny: float) -> float:
    """Roughly the probability of a value below ``tiny``, which is far below the typical one."""
    if isinstance(time, Exponential | Gamma | HyperExponential):
        return float(time.laplace(1 / tiny))
    return float(time.frozen.cdf(tiny)) if isinstance(time, SciPyTime) else 0.0


def moment_beyond(time: ServiceTime, n: int, chance: float) -> float:
    """Roughly the part of E[Sⁿ] that comes from the largest values, which together have the given chance."""
    try:
        table = time.tabulated()
    except NoExactMethodError:
        return 0.0
    edges = table.density.edges
    masses = table.density.masses()[:, 0] if not len(table.atoms) else table.chances
    values = (edges[:-1] + edges[1:]) / 2 if not len(table.atoms) else table.atoms
    return float(np.diff(np.minimum(np.cumsum(np.append(0, masses[::-1])), chance)) @ values[::-1] ** n)
