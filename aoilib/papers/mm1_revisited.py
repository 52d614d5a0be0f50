"""Kaul and Yates (2020), on the multi-source M/M/1 queue by the SHS method.

The chapter "The same queue, by another road" derives these. The policy is ``FCFS()``.
"""

from .._exact.fcfs import limited_table
from .._exact.shs import SHS, from_table
from .._model import numbers
from .._model.numbers import Scalar
from .._model.watched import watched
from ._arguments import alike, loads, stable_loads, tidy

__all__ = ["mean_age", "root", "superseded_mean_age", "table"]


def table(lam1: Scalar, lam2: Scalar, mu: Scalar, capacity: int) -> SHS:
    """Table I for a system that holds ``capacity`` packets, with the growth vectors (8)."""
    loads(lam1, lam2, mu)
    lam1, lam2, mu = alike(*(numbers.real("rate", rate) for rate in (lam1, lam2, mu)))
    return from_table(limited_table(lam1, lam2, mu, numbers.whole("capacity", capacity, 1)))


def root(lam1: Scalar, lam2: Scalar, mu: Scalar) -> Scalar:
    """𝓔 of equation (19), in a form that is also accurate as ``lam2`` goes to 0."""
    r1, r2, _ = loads(lam1, lam2, mu)
    half, _ = alike(0.5, r1)
    return 2 / (1 + r1 + r2 + ((1 + r1 - r2) ** 2 + 4 * r1 * r2) ** half)


@watched
def mean_age(lam1: Scalar, lam2: Scalar, mu: Scalar) -> Scalar:
    """Theorem 2, equation (20): the exact mean age of source 1.

    >>> round(mean_age(0.2, 0.6, 1), 6)
    9.358258
    """
    r1, r2, mu = stable_loads(lam1, lam2, mu)
    rho, e = r1 + r2, root(r1, r2, 1)
    # ρ - ρ₂𝓔 cancels when ρ₁ is small. It equals ρ₁/(1 - ρ₂𝓔), by the quadratic that 𝓔 solves.
    return ((1 - rho) * (1 - r2 * e) / (r1 * (1 - rho * e)) + 1 / (1 - rho) + r2 / r1) / mu


@watched
def superseded_mean_age(lam1: Scalar, lam2: Scalar, mu: Scalar) -> Scalar:
    """Our reconstruction of the earlier formula in Fig. 4, which neither FCFS paper prints.

    It is too low at every positive ``lam2`` that was tried.

    >>> round(superseded_mean_age(0.2, 0.6, 1), 6)
    9.125
    """
    r1, r2, mu = stable_loads(lam1, lam2, mu)
    rho = r1 + r2
    return tidy((r1**2 * (1 - rho * r2) / ((1 - rho) * (1 - r2) ** 3) + 1 / (1 - r2) + 1 / r1) / mu)
