"""Moltafet, Leinonen and Codreanu (2020), on the multi-source M/M/1 and M/G/1 queues.

The chapter "Sharing a first-come queue" derives these. The policy is ``FCFS()``.
"""

import math
from typing import Any

import numpy as np
from scipy import special

from .._exact.series import Series
from .._exact.transform_law import ServiceTransforms
from .._model import numbers
from .._model.numbers import Floats, Scalar
from .._model.service import ServiceTime
from .._model.watched import watched
from ._arguments import stable_loads, stable_queue, tidy

__all__ = ["approximation", "long_probability", "mean_age", "psi", "single_source_mean_age", "transient_probability"]

_MAX_OTHER_LOAD = 0.9995  # the series in Ψ needs about 50/(1 - ρ₂) terms


@watched
def long_probability(lam1: Scalar, lam2: Scalar, service: ServiceTime) -> Scalar:
    """Lemma 1, equation (16): the chance that a packet arrives after its predecessor has left."""
    system = stable_queue(lam1, lam2, service)
    lam1, lam2 = system.rates
    laplace = system.service.laplace(lam1)
    return tidy((1 - system.load) * lam1 * laplace / ((lam1 + lam2) * laplace - lam2))


def transient_probability(m: Any, j: Any, tau: float, lam2: float, mu: float) -> Any:
    """Equation (34), corrected: the chance that an M/M/1 queue goes from j packets to m in time ``tau``.

    ``m`` and ``j`` may be arrays.
    """
    m, j = numbers.floats("m", m), numbers.floats("j", j)
    if any(((count < 0) | (count % 1 != 0)).any() for count in (m, j)):
        raise ValueError("m and j must be whole numbers of packets, 0 or more")
    rho = float(numbers.positive("lam2", lam2) / numbers.positive("mu", mu))
    time = float(numbers.non_negative("tau", tau) * mu)
    with np.errstate(divide="ignore"):
        first = np.exp((m - j) / 2 * math.log(rho) + np.log(_damped_bessel(m - j, time, rho)))
        second = np.exp((m - j - 1) / 2 * math.log(rho) + np.log(_damped_bessel(m + j + 1, time, rho)))
    return numbers.unwrap(np.asarray(first + second + rho**m * (1 - rho) * _marcum_complement(m + j + 2, time, rho)))


def _damped_bessel(order: Floats, time: float, rho: float) -> Floats:
    """exp(-(1 + ρ)t) I_order(2t√ρ), with time counted in mean service times."""
    return special.ive(order, 2 * math.sqrt(rho) * time) * math.exp(-((1 - math.sqrt(rho)) ** 2) * time)


def _marcum_complement(order: Floats, time: float, rho: float) -> Floats:
    """1 - Q_order(√(2ρt), √(2t)), which is a noncentral χ² probability."""
    return special.chndtr(2 * time, 2 * order, 2 * rho * time)


def psi(lam1: float, lam2: float, mu: float) -> float:
    """Ψ of equation (35), computed from the Bessel and Marcum functions of (34).

    >>> round(psi(0.2, 0.6, 1), 6)
    169.782196
    """
    if numbers.free_symbols(lam1, lam2, mu):
        raise TypeError("Ψ is an integral with no closed form here, so lam1, lam2 and mu must be numbers")
    r1, r2, mu = map(float, stable_loads(lam1, lam2, mu))
    if r2 > _MAX_OTHER_LOAD:
        raise ValueError(f"Ψ is limited to lam2/mu ≤ {_MAX_OTHER_LOAD}, got {r2}: use mm1_revisited.mean_age")
    if r2 == 0:
        return 0.0
    # The trapezoidal rule, after a substitution under which both ends fall off extremely fast.
    step = 0.125
    y = np.arange(-3.6, math.log(50 / r1), step)
    times = np.exp(y - np.exp(-y))
    values = [math.exp(-r1 * time) * _weighted_backlog(time, r2) for time in times]
    return float(step * (times * (1 + np.exp(-y))) @ values) / mu**3


def _weighted_backlog(time: float, rho: float) -> float:
    """Σ_j ρ^j (j + 1 + t) Σ_m m P(m | j, t), which is what the integral over t leaves of (35).

    Each term of (34) depends on m and j through m - j or m + j alone. Summing over the other
    combination, which is elementary, turns the double sum into a single one over n.
    """
    n = np.arange(math.ceil(60 / -math.log(rho)) + 3, dtype=float)
    a = 1 + time
    zeroth, first, second = 1 / (1 - rho), rho / (1 - rho) ** 2, rho * (1 + rho) / (1 - rho) ** 3  # Σ jᵏρʲ
    m_above_j = n * (a * zeroth + first) + a * first + second
    m_below_j = np.where(n > 0, (a + n) * first + second, 0)
    m_plus_j = n * (n + 1) * (3 * a + n - 1) / 6
    if (1 - math.sqrt(rho)) ** 2 * time > 750:  # the queue has forgotten its start, to the last digit
        return float(m_plus_j @ rho**n * (1 - rho))
    terms = (
        rho ** (n / 2) * _damped_bessel(n, time, rho) * (m_above_j + m_below_j)
        + rho ** ((n - 1) / 2) * _damped_bessel(n + 1, time, rho) * m_plus_j
        + rho**n * (1 - rho) * _marcum_complement(n + 2, time, rho) * m_plus_j
    )
    return float(terms.sum())


def mean_age(lam1: float, lam2: float, mu: float) -> float:
    """Theorem 1, equation (43): the exact mean age of source 1 with exponential service.

    >>> round(mean_age(0.2, 0.6, 1), 6)
    9.358258
    """
    integral = psi(lam1, lam2, mu)
    r1, r2, mu = map(float, stable_loads(lam1, lam2, mu))
    rho = r1 + r2
    rest = 1 / r1 + rho / (1 - rho) + (rho - 1) * ((2 * r2 - 1) / (1 - r2) ** 2 + 2 * r1 * r2 / (1 - r2) ** 3)
    return float((r1 * mu) ** 2 * (1 - rho) * integral + rest / mu)


@watched
def approximation(number: int, lam1: Scalar, lam2: Scalar, service: ServiceTime) -> Scalar:
    """Approximation 1, 2 or 3 to the mean age of source 1: equations (49), (52) and (55).

    >>> from aoilib import Exponential
    >>> [round(approximation(k, 0.2, 0.6, Exponential(1)), 6) for k in (1, 2, 3)]
    [9.5, 10.25, 9.125]
    """
    if numbers.whole("number", number, 1) > 3:
        raise ValueError(f"number must be 1, 2 or 3, got {number}")
    system = stable_queue(lam1, lam2, service)
    (lam1, lam2), service, transforms = system.rates, system.service, ServiceTransforms(system.service)
    mean, square = service.mean(), service.moment(2)
    if square == math.inf:
        return tidy(square)
    r2, wait = lam2 * mean, (lam1 + lam2) * square / (2 * (1 - system.load))  # (39)
    s = Series([lam1, 1, 0])
    delay = (1 - system.load) * transforms.laplace(s) / (1 - (lam1 + lam2) * transforms.survival(s))  # (40)
    value, slope, half_curvature = delay.coefficients
    first = wait + 2 * mean + (2 * r2 - 1 + 2 * (1 - r2) * value) / lam1 + (r2 - 1) * slope
    if number == 1:
        return tidy(first)
    if number == 2:
        return tidy(first + mean * (value - lam1 * slope))
    backlog = lam2 * square / (2 * (1 - r2))
    return tidy(first + backlog * (value - lam1 * slope) + r2 * (slope - 2 * lam1 * half_curvature))


@watched
def single_source_mean_age(lam: Scalar, service: ServiceTime) -> Scalar:
    """Equation (57): the exact mean age in an M/G/1 queue with one source."""
    system = stable_queue(numbers.positive("lam", lam), 0, service)
    lam, service, idle = system.rates[0], system.service, 1 - system.load
    return tidy(service.mean() + lam * service.moment(2) / (2 * idle) + idle / (lam * service.laplace(lam)))
