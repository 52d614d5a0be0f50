"""Moltafet, Sadjadpour, Rezki, Codreanu and Yates, on M/G/1/1 queues with probabilistic preemption.

The chapter "When to interrupt" derives these. The policy is ``ProbabilisticPreemption(theta)``,
and ``aoilib.age`` and ``aoilib.peak_age`` evaluate Theorem 1 and Corollary 1 for it.
"""

import math
from collections.abc import Hashable, Mapping, Sequence

import numpy as np
import sympy as sp
from scipy.optimize import minimize_scalar

from .._exact.solve import age
from .._model import numbers
from .._model.algebra import factor
from .._model.errors import NoExactMethodError
from .._model.numbers import Scalar
from .._model.policies import ProbabilisticPreemption
from .._model.service import ServiceTime
from .._model.system import System, active_sources, converted, parameters

__all__ = ["best_theta", "sum_age", "transfer_function"]


def transfer_function(edges: Mapping[tuple[Hashable, Hashable], Scalar], start: Hashable, end: Hashable) -> sp.Expr:
    """Lemma 5, equation (18): the sum, over all paths from ``start`` to ``end``, of the product of the labels.

    ``edges`` is {(origin, target): label}.

    >>> a, b = sp.symbols("a b")
    >>> transfer_function({("in", "in"): a, ("in", "out"): b}, "in", "out")
    b/(1 - a)
    """
    total = {node: sp.Dummy() for edge in edges for node in edge}
    for name, node in (("start", start), ("end", end)):
        if node not in total:
            raise ValueError(f"{name} must be one of the nodes {list(total)}, got {node!r}")
    excess = {node: unknown - int(node == start) for node, unknown in total.items()}
    for (origin, target), label in edges.items():
        excess[target] -= numbers.to_exact(numbers.real(f"the label of {origin!r} → {target!r}", label)) * total[origin]
    answer = sp.solve(list(excess.values()), list(total.values()), dict=True)
    if not answer or len(answer[0]) < len(total):
        raise ValueError("the sum over paths diverges: the labels around some loop multiply to 1")
    return factor(answer[0][total[end]])


def sum_age(rates: Sequence[Scalar], service: ServiceTime, theta: Scalar) -> Scalar:
    """The sum of the mean ages of the sources that send anything, as plotted in Fig. 4."""
    system = System(rates, service, ProbabilisticPreemption(theta))
    one_of_each = {system.rates[source - 1]: source for source in active_sources(system)}
    return sum(list(system.rates).count(rate) * age(system, source).mean() for rate, source in one_of_each.items())


def best_theta(rates: Sequence[float], service: ServiceTime) -> float:
    """The θ from 0 to 1 with the least ``sum_age``.

    >>> from aoilib import LogNormal
    >>> round(best_theta([2, 6], LogNormal(-0.5, 1)), 3)
    0.284
    """
    system = System(rates, service, ProbabilisticPreemption(0))
    if numbers.free_symbols(*parameters(system)):
        raise TypeError("best_theta searches numerically, so rates and service must hold numbers, not symbols")
    system = converted(system, float)

    def cost(theta: float) -> float:
        try:
            return float(sum_age(system.rates, system.service, float(theta)))
        except NoExactMethodError:  # so much preemption that the age overflows a float
            return math.inf

    # There can be more than one dip, and at a high load they crowd towards 0.
    smallest = min(0.01, 0.01 / (max(system.rates) * system.service.typical()))
    grid = np.unique([*np.linspace(0, 1, 21), *np.geomspace(smallest, 1, round(-5 * math.log10(smallest)))])
    costs = [cost(theta) for theta in grid]
    best = int(np.argmin(costs))
    low, high = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
    refined = minimize_scalar(cost, bounds=(low, high), method="bounded", options={"xatol": 1e-8 * high})
    return float(refined.x if refined.fun < costs[best] * (1 - 1e-13) else grid[best])
