"""The six service-time distributions."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray
from scipy import special

from . import numbers
from .integrals import exponential_integral, lognormal_nodes
from .numbers import Floats, Scalar, positive
from .service import NoClosedFormError, Phase, ServiceTime
from .tabulated import LANDMARKS, Tabulated, from_atoms, from_density

MAX_PHASES = 1000


def _cut_off_transform(limit: Any, s: NDArray[Any], n: int) -> NDArray[Any]:
    """∫ tⁿ exp(-st) dt from 0 to ``limit``."""
    if n == 0:
        return np.asarray(-special.expm1(-s * limit) / s)
    return np.asarray(limit ** (n + 1) * special.hyp1f1(n + 1, n + 2, -s * limit) / (n + 1))


@dataclass(frozen=True)
class Exponential(ServiceTime):
    """Exponential service times with mean 1/``rate``."""

    rate: Scalar

    def __post_init__(self) -> None:
        self._validate(rate=positive)

    def mgf_limit(self) -> float:
        return float(self.rate)

    def phases(self) -> list[Phase]:
        return [Phase(1, self.rate, True)]

    def _moment(self, n: int) -> Scalar:
        return math.prod(k / self.rate for k in range(1, n + 1))

    def raw_laplace(self, s: Any, n: int) -> Any:
        return self.rate * self.survival_laplace(s, n)

    def survival_laplace(self, s: Any, n: int) -> Any:
        return math.factorial(n) / (self.rate + s) ** (n + 1)

    def sample(self, rng: np.random.Generator, size: int) -> Floats:
        times = rng.standard_exponential(size)  # faster than rng.exponential
        return np.multiply(times, 1 / self.rate, out=times)


@dataclass(frozen=True)
class Deterministic(ServiceTime):
    """Every service takes exactly ``value``."""

    value: Scalar

    def __post_init__(self) -> None:
        self._validate(value=positive)

    def minimum(self) -> float:
        return float(self.value)

    def mgf_limit(self) -> float:
        return math.inf

    def finest(self) -> float:
        return float(self.value)

    def tabulated(self) -> Tabulated:
        return from_atoms([self.value], [1])

    def _moment(self, n: int) -> Scalar:
        return self.value**n

    def _exact_laplace(self, s: sp.Expr, n: int) -> sp.Expr:
        return self.value**n * sp.exp(-s * self.value)

    def raw_laplace(self, s: NDArray[Any], n: int) -> Any:
        return self.value**n * np.exp(-s * self.value)

    def survival_laplace(self, s: NDArray[Any], n: int) -> NDArray[Any]:
        return _cut_off_transform(self.value, s, n)

    def sample(self, rng: np.random.Generator, size: int) -> Floats:
        return np.full(size, self.value)


@dataclass(frozen=True)
class Gamma(ServiceTime):
    """Gamma service times with mean ``shape``/``rate``. A larger shape is more regular."""

    shape: Scalar
    rate: Scalar

    def __post_init__(self) -> None:
        self._validate(shape=positive, rate=positive)

    def mgf_limit(self) -> float:
        return float(self.rate)

    def phases(self) -> list[Phase] | None:
        if numbers.free_symbols(self.shape) or self.shape > MAX_PHASES or not numbers.is_zero(self.shape % 1):
            return None
        return [Phase(int(k == 1), self.rate, k == int(self.shape)) for k in range(1, int(self.shape) + 1)]

    def tabulated(self) -> Tabulated:
        shape, mean = self.shape, self.shape / self.rate

        def unscaled(t: Floats) -> Floats:  # written about the mean, or a large shape would cost digits
            return np.asarray(np.exp(shape * (np.log(t / mean) - (t / mean - 1))) / t)

        if shape < 100:
            log_scale = shape * math.log(shape) - shape - math.lgamma(shape)
        else:  # Stirling's series
            log_scale = math.log(shape / (2 * math.pi)) / 2 - 1 / (12 * shape) + 1 / (360 * shape**3)
        quantiles = special.gammaincinv(shape, LANDMARKS) / self.rate
        return from_density(
            lambda t: math.exp(log_scale) * unscaled(t), lambda t: special.gammainc(shape, self.rate * t), quantiles, ()
        )

    def _moment(self, n: int) -> Scalar:
        return math.prod((self.shape + k) / self.rate for k in range(n))

    def raw_laplace(self, s: Any, n: int) -> Any:
        return self._moment(n) * (self.rate / (self.rate + s)) ** (self.shape + n)

    def survival_laplace(self, s: NDArray[Any], n: int) -> Any:
        if n == 0:
            return -special.expm1(-self.shape * special.log1p(s / self.rate)) / s
        return math.factorial(n) * special.betainc(n + 1, self.shape, s / (s + self.rate)) / s ** (n + 1)

    def sample(self, rng: np.random.Generator, size: int) -> Floats:
        return rng.gamma(self.shape, 1 / self.rate, size)


@dataclass(frozen=True)
class HyperExponential(ServiceTime):
    """With probability ``weights[k]``, an exponential time of rate ``rates[k]``."""

    rates: Sequence[Scalar]
    weights: Sequence[Scalar]

    def __post_init__(self) -> None:
        self._validate(
            rates=lambda name, values: tuple(positive(name, v) for v in numbers.sequence(name, values)),
            weights=lambda name, values: tuple(numbers.probability(name, v) for v in numbers.sequence(name, values)),
        )
        if len(self.rates) != len(self.weights):
            raise ValueError(f"weights must have one entry for each of the {len(self.rates)} rates")
        if not numbers.sums_to_one(self.weights):
            raise ValueError(f"weights must sum to 1, but they sum to {sum(self.weights)}")

    def _branches(self) -> list[tuple[Scalar, Exponential]]:
        pairs = zip(self.weights, self.rates, strict=True)
        return [(weight, Exponential(rate)) for weight, rate in pairs if not numbers.is_zero(weight)]

    def mgf_limit(self) -> float:
        return min(branch.mgf_limit() for _, branch in self._branches())

    def phases(self) -> list[Phase]:
        return [Phase(weight, branch.rate, True) for weight, branch in self._branches()]

    def tabulated(self) -> Tabulated:
        rates, weights = np.array(self.rates), np.array(self.weights)
        quantiles = -np.log1p(-LANDMARKS) / rates[weights.argmax()]
        return from_density(
            lambda t: np.exp(-np.outer(t, rates)) @ (weights * rates),
            lambda t: -np.expm1(-np.outer(t, rates)) @ weights,
            quantiles,
            (),
        )

    def _moment(self, n: int) -> Scalar:
        return sum(weight * branch._moment(n) for weight, branch in self._branches())

    def raw_laplace(self, s: Any, n: int) -> Any:
        return sum(weight * branch.raw_laplace(s, n) for weight, branch in self._branches())

    def survival_laplace(self, s: NDArray[Any], n: int) -> Any:
        return sum(weight * branch.survival_laplace(s, n) for weight, branch in self._branches())

    def sample(self, rng: np.random.Generator, size: int) -> Floats:
        return np.asarray(rng.standard_exponential(size) / rng.choice(self.rates, size, p=self.weights))


@dataclass(frozen=True)
class LogNormal(ServiceTime):
    """log S is normal, with mean ``log_mean`` and standard deviation ``log_sd``."""

    log_mean: Scalar
    log_sd: Scalar

    def __post_init__(self) -> None:
        self._validate(log_mean=numbers.real, log_sd=positive)

    def typical(self) -> float:
        return math.exp(self.log_mean)

    def mgf_limit(self) -> float:
        return 0.0

    def cost(self) -> float:
        return 12

    def tabulated(self) -> Tabulated:
        def density(t: Floats) -> Floats:
            z = np.log(t / self.typical()) / self.log_sd
            return np.asarray(np.exp(-(z**2) / 2) / (t * self.log_sd * math.sqrt(2 * math.pi)))

        def cdf(t: Floats) -> Floats:
            return np.asarray(special.ndtr(np.log(np.maximum(t, 1e-300) / self.typical()) / self.log_sd))

        return from_density(density, cdf, self.typical() * np.exp(self.log_sd * special.ndtri(LANDMARKS)), ())

    def _moment(self, n: int) -> Scalar:
        exp = sp.exp if numbers.is_exact(self.log_mean) else math.exp
        return exp(n * self.log_mean + (n * self.log_sd) ** 2 / 2)

    def _exact_laplace(self, s: sp.Expr, n: int) -> sp.Expr:
        raise NoClosedFormError("a log-normal time's Laplace transform has no closed form: use plain numbers")

    def raw_laplace(self, s: NDArray[Any], n: int) -> Any:
        # Weighting a log-normal density by tⁿ gives another log-normal density.
        times, log_weights = lognormal_nodes(s, self.log_mean + n * self.log_sd**2, self.log_sd)
        return self._moment(n) * np.exp(log_weights - s[..., None] * times).sum(axis=-1)

    def survival_laplace(self, s: NDArray[Any], n: int) -> Any:
        if n > 0:
            step = 0.2 / max(1, self.log_sd * math.sqrt(n + 1))
            z = np.arange(-10, 10 + (n + 1) * self.log_sd, step)
            inner = _cut_off_transform(np.exp(self.log_mean + self.log_sd * z), s[..., None], n)
            return inner @ np.exp(-(z**2) / 2) * step / math.sqrt(2 * math.pi)
        values = (1 - self.raw_laplace(s, 0)) / s
        small = np.abs(s) * self.mean() < 0.1
        times, log_weights = lognormal_nodes(s[small], self.log_mean, self.log_sd)
        values[small] = (np.exp(log_weights) * _cut_off_transform(times, s[small][..., None], 0)).sum(axis=-1)
        return values

    def sample(self, rng: np.random.Generator, size: int) -> Floats:
        return rng.lognormal(self.log_mean, self.log_sd, size)


@dataclass(frozen=True)
class Pareto(ServiceTime):
    """P(S > t) = ``(scale / t) ** shape`` for t ≥ ``scale``. Moments of order ``shape`` and up are infinite."""

    scale: Scalar
    shape: Scalar

    def __post_init__(self) -> None:
        self._validate(scale=positive, shape=positive)

    def typical(self) -> float:
        return float(self.scale)

    def minimum(self) -> float:
        return float(self.scale)

    def mgf_limit(self) -> float:
        return 0.0

    def cost(self) -> float:
        return 12

    def tabulated(self) -> Tabulated:
        def density(t: Floats) -> Floats:
            return np.where(t < self.scale, 0, self.shape / t * (self.scale / t) ** self.shape)

        def cdf(t: Floats) -> Floats:
            return np.asarray(1 - (self.scale / np.maximum(t, self.scale)) ** self.shape)

        return from_density(density, cdf, self.scale * (1 - LANDMARKS) ** (-1 / max(self.shape, 0.05)), [self.scale])

    def has_moment(self, n: int) -> Any:
        return self.shape > n

    def _moment(self, n: int) -> Scalar:
        margin = self.shape - n
        if numbers.is_negative(margin) or numbers.is_zero(margin):
            return math.inf
        return self.shape * self.scale**n / margin

    def _exact_laplace(self, s: sp.Expr, n: int) -> sp.Expr:
        return self.shape * self.scale**n * sp.expint(self.shape + 1 - n, s * self.scale)

    def raw_laplace(self, s: NDArray[Any], n: int) -> Any:
        return self.shape * self.scale**n * exponential_integral(self.shape + 1 - n, s * self.scale)

    def survival_laplace(self, s: NDArray[Any], n: int) -> Any:
        tail = self.scale ** (n + 1) * exponential_integral(self.shape - n, s * self.scale)
        return _cut_off_transform(self.scale, s, n) + tail

    def sample(self, rng: np.random.Generator, size: int) -> Floats:
        return np.asarray(self.scale * np.exp(rng.standard_exponential(size) / self.shape))
