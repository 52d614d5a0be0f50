"""The two integrals behind the log-normal and Pareto transforms, for complex arguments.

Both integrands oscillate along the real line. Each is moved to a path on which it does
not, and there the trapezoidal rule converges to machine precision.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import lambertw


def lognormal_nodes(s: NDArray[Any], log_mean: float, log_sd: float) -> tuple[NDArray[Any], NDArray[Any]]:
    """Times t and log-weights w with E[f(S)] = Σ exp(w) f(t), suited to f(t) = exp(-st).

    The sum runs over the last axis. The path passes the integrand's saddle point.
    """
    saddle = lambertw(s * log_sd**2 * np.exp(log_mean))
    centre = -saddle / log_sd - 1j * np.clip(np.angle(saddle) / log_sd, -2, 2)
    step = 0.2 / max(1, log_sd) / np.sqrt(1 + np.abs(saddle).max(initial=0) / 4)
    z = centre[..., None] + np.arange(-10, 10 + log_sd, step)
    return np.exp(log_mean + log_sd * z), np.log(step / np.sqrt(2 * np.pi)) - z**2 / 2


def exponential_integral(order: float, z: NDArray[Any]) -> NDArray[Any]:
    """E_order(z) = ∫ exp(-zt) t^(-order) dt over t > 1, for z ≠ 0 with Re z ≥ 0."""
    step = 0.2 / max(1, abs(order) / 6) ** 0.5
    lowest = np.log(min(1, np.abs(z).min(initial=1)) / max(1, order)) - 37
    u = np.exp(np.arange(lowest, np.log(50 + 4 * max(0, -order)), step))
    integrand = u * np.exp(-u - order * np.log1p(u / z[..., None]))
    return np.asarray(np.exp(-z) / z * step * integrand.sum(axis=-1))
