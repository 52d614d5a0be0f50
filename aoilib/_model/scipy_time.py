"""A frozen ``scipy.stats`` distribution as a service time or a gap."""

import math
import sys
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from .errors import NoExactMethodError
from .numbers import Floats, Scalar
from .service import NoClosedFormError, ServiceTime
from .service_times import Exponential, Gamma, LogNormal, Pareto
from .tabulated import LANDMARKS, Tabulated, from_atoms, from_density

_MAX_ATOMS = 1000
_MAX_LISTED = 200_000
_NEVER = 1e-40

_BUILT_IN: dict[str, Callable[..., ServiceTime]] = {
    "expon": lambda scale: Exponential(1 / scale),
    "gamma": lambda a, scale: Gamma(a, 1 / scale),
    "erlang": lambda a, scale: Gamma(a, 1 / scale),
    "lognorm": lambda s, scale: LogNormal(math.log(scale), s),
    "pareto": lambda b, scale: Pareto(scale, b),
}


def as_time(name: str, value: Any) -> ServiceTime:
    """One of the library's distributions, from one of those or from one of SciPy's."""
    if isinstance(value, ServiceTime):
        return value
    stats = sys.modules.get("scipy.stats")  # it is slow to load, and whoever has such a value has loaded it
    if stats and (isinstance(value, stats.rv_histogram) or hasattr(value, "xk")):
        value = value.freeze()
    if not stats or not isinstance(getattr(value, "dist", None), stats.rv_continuous | stats.rv_discrete):
        raise TypeError(
            f"{name} must be a service time such as Exponential(rate=1), "
            f"or a frozen distribution such as scipy.stats.uniform(1, 2), got {value!r}"
        )
    time = SciPyTime(value)
    least = value.support()[0]
    if np.ndim(least) or np.isnan(least):
        raise ValueError(f"{name} must be one distribution with valid parameters, got {time}")
    if least < 0:
        raise ValueError(f"{name} must never be negative, but {time} reaches down to {least:g}: shift or truncate it")
    if time.is_discrete and value.pmf(0) > 0:
        raise ValueError(f"{name} must be positive, but {time} can be 0: shift it with loc=")
    settings = time.settings()
    family = value.dist.name
    if family in _BUILT_IN and type(value.dist) is type(getattr(stats, family)) and settings.pop("loc") == 0:
        return _BUILT_IN[family](**settings)
    return time


@dataclass(frozen=True, repr=False)
class SciPyTime(ServiceTime):
    """Its moments and transforms are integrated here, as SciPy can give a finite value for a moment that diverges."""

    frozen: Any

    def __repr__(self) -> str:
        given = [*map(str, self.frozen.args), *(f"{name}={value}" for name, value in self.frozen.kwds.items())]
        return f"{self.frozen.dist.name}({', '.join(given)})"

    @property
    def is_discrete(self) -> bool:
        return hasattr(self.frozen.dist, "pmf")

    def settings(self) -> dict[str, Any]:
        names = [*(self.frozen.dist.shapes or "").replace(",", " ").split(), "loc", "scale"]
        return {"loc": 0, "scale": 1, **dict(zip(names, self.frozen.args, strict=False)), **self.frozen.kwds}

    def parameters(self) -> list[Scalar]:
        return []

    def converted(self, convert: Callable[[Scalar], Scalar]) -> Self:
        return self

    def typical(self) -> float:
        return float(self.frozen.median())

    def minimum(self) -> float:
        return float(self.frozen.support()[0])

    def cost(self) -> float:
        return float(len(self._table.density.edges))

    def corners(self) -> tuple[float, ...]:
        if self.is_discrete:
            return tuple(self._table.atoms.tolist())
        settings = self.settings()
        bins = settings["loc"] + settings["scale"] * np.asarray(getattr(self.frozen.dist, "_hbins", []))
        return tuple(sorted({float(t) for t in (*self.frozen.support(), *bins) if 0 < t < math.inf}))

    def tabulated(self) -> Tabulated:
        return self._table

    @cached_property
    def _table(self) -> Tabulated:
        if not self.is_discrete:
            with warnings.catch_warnings(), np.errstate(all="ignore"):
                warnings.simplefilter("ignore")  # SciPy's far tails overflow, and the total mass is checked afterwards
                return from_density(
                    self.frozen.pdf, self.frozen.cdf, self.frozen.ppf(LANDMARKS), self.corners(), self._maximum()
                )
        if self._atoms is None or len(self._atoms[0]) > _MAX_ATOMS:
            raise NoExactMethodError(
                f"{self} takes more than {_MAX_ATOMS:,} values, the limit for a discrete time: use simulate"
            )
        return from_atoms(*self._atoms)

    @cached_property
    def _atoms(self) -> tuple[Floats, Floats] | None:
        """The values of a discrete time and their chances, or None if its tail is too long to be listed."""
        shift, unshifted = self._unshifted
        if hasattr(unshifted.dist, "xk"):
            values, chances = unshifted.dist.xk, unshifted.dist.pk
        else:
            values = unshifted.support()[0] + np.arange(_MAX_LISTED)
            chances = unshifted.pmf(values)
            if chances[-1] > _NEVER or abs(chances.sum() - 1) > 1e-9:
                return None
        return values[chances > _NEVER] + float(shift), chances[chances > _NEVER]

    @cached_property
    def _unshifted(self) -> tuple[float, Any]:
        """SciPy rounds the values of a discrete distribution after it has shifted them, so the shift is kept apart."""
        shapes = {name: value for name, value in self.settings().items() if name not in ("loc", "scale")}
        return self.settings()["loc"], self.frozen.dist(**shapes)

    def _maximum(self) -> float:
        return float(self.frozen.support()[1])

    def mgf_limit(self) -> float:
        """As far as the table can vouch for: most of the rate at which its tail falls, unless that rate is fading."""
        if self._maximum() < math.inf:
            return math.inf
        survival = self._table.survival
        tail = survival(survival.edges[:-1])[:, 0]
        if len(tail) < 4:
            return 0.0
        places = [int(np.argmax(tail <= tail[-1] ** share)) for share in (1 / 8, 1 / 4, 1 / 2, 1)]
        if len(set(places)) < 4:
            return 0.0
        early, middle, late = -np.diff(np.log(tail[places])) / np.diff(survival.edges[places])
        # Under an exponential tail the rate settles, by steps that halve. Under a heavier one it keeps on falling.
        is_fading = late < 0.98 * middle or middle - late > max(0.75 * (early - middle), 1e-7 * late)
        return 0.0 if is_fading else -0.7 * math.log(tail[-1]) / float(survival.edges[places[-1]])

    def has_moment(self, n: int) -> bool:
        return self._moment(n) < math.inf

    def _moment(self, n: int) -> Scalar:
        if self.is_discrete and self._atoms is not None:
            return self._atoms[0] ** n @ self._atoms[1]
        return self.frozen.mean() if self.is_discrete and n == 1 else self._table.moment(n)

    def _exact_laplace(self, s: Any, n: int) -> Any:
        raise NoClosedFormError(f"the Laplace transform of {self} has no closed form here: use plain numbers")

    def raw_laplace(self, s: NDArray[Any], n: int) -> NDArray[Any]:
        return _like(s, self._table.laplace(s, n))

    def survival_laplace(self, s: NDArray[Any], n: int) -> NDArray[Any]:
        return _like(s, self._table.survival.times_power(n).laplace(s.ravel()).reshape(s.shape))

    def sample(self, rng: np.random.Generator, size: int) -> Floats:
        shift, frozen = self._unshifted if self.is_discrete else (0, self.frozen)
        if hasattr(frozen.dist, "xk"):  # its values need not be whole either
            return np.asarray(rng.choice(frozen.dist.xk, size, p=frozen.dist.pk) + shift, dtype=float)
        return np.asarray(frozen.rvs(size=size, random_state=rng) + shift, dtype=float)


def _like(s: NDArray[Any], values: NDArray[Any]) -> NDArray[Any]:
    return values if np.iscomplexobj(s) else values.real
