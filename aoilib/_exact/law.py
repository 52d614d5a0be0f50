"""What each exact method gives to a ``Distribution``, and the accuracy that it is held to."""

import math
from collections.abc import Callable
from typing import NamedTuple, Protocol, TypeAlias

import numpy as np

from .._model import numbers
from .._model.errors import DivergentError
from .._model.numbers import Floats, Scalar

ABSOLUTE = 1e-7  # for a probability
RELATIVE = 1e-3  # for a tail probability, a density or a quantile
UNDERFLOW = 1e-290

Enough: TypeAlias = Callable[[float], float]  # from a rough tail probability to an error that will do


class Values(NamedTuple):
    """At some ages, the tail and the density, and a bound on the error of each."""

    sf: Floats
    pdf: Floats
    sf_error: Floats
    pdf_error: Floats


class Law(Protocol):
    """One method's account of a distribution, either all in floats or all in SymPy."""

    @property
    def minimum(self) -> float:
        """The lower end of the support."""

    @property
    def scale(self) -> float:
        """A time of the right order, from which to start a search."""

    def moment(self, n: int) -> Scalar: ...
    def mgf(self, s: Scalar) -> Scalar: ...
    def converges(self, s: float) -> bool: ...

    def corners(self, limit: float) -> Floats:
        """The ages up to ``limit`` at which there may be an atom or a corner."""

    def at(self, x: Floats, density: bool = False, enough: Enough | None = None) -> Values:
        """The tail is made accurate, or else the ``density``. Work may stop once the error is ``enough``."""

    def obstacle(self, x: float) -> str:
        """What limits the accuracy at x."""


class InfiniteLaw:
    """The age of a source that is starved of deliveries: it outgrows every bound."""

    minimum = scale = math.inf

    def moment(self, n: int) -> Scalar:
        return math.inf

    def mgf(self, s: Scalar) -> Scalar:
        if numbers.free_symbols(s):
            raise ValueError("this age is infinite, so its MGF has no formula in s")
        return 0

    def converges(self, s: float) -> bool:
        return False

    def corners(self, limit: float) -> Floats:
        return np.empty(0)

    def at(self, x: Floats, density: bool = False, enough: Enough | None = None) -> Values:
        return Values(np.ones_like(x), *np.zeros((3, len(x))))

    def obstacle(self, x: float) -> str:
        return "this age is infinite"


class StarvedError(ValueError):
    def __init__(self) -> None:
        super().__init__("this source is starved: its age grows for ever, and has no peaks")


def tail_tolerance(sf: Floats | float) -> Floats:
    return np.asarray(np.clip(RELATIVE * sf, UNDERFLOW, ABSOLUTE))


def density_tolerance(pdf: Floats | float, sf: Floats | float, span: Floats | float) -> Floats:
    """Where the density is near 0, its error is set against that of the tail spread over ``span``."""
    return np.asarray(np.maximum(RELATIVE * pdf, 100 * tail_tolerance(sf) / span))


def edge_of_convergence(law: Law, beyond: float, precision: float) -> float:
    """Nearly the largest s below ``beyond`` at which the MGF converges, or 0."""
    low, high = 0.0, beyond
    while high - low > precision * high and high > 1e-15 * min(beyond, 1 / law.scale) > 0:
        middle = (low + high) / 2
        low, high = (middle, high) if law.converges(middle) else (low, middle)
    return low


def require_convergence(law: Law, s: float) -> None:
    """Refuse an s at which the MGF diverges, and say where it converges."""
    if s > 0 and not law.converges(s):
        edge = edge_of_convergence(law, s, 1e-4)
        region = f"below about {edge:.4g}" if edge else "0 or less"
        raise DivergentError(
            f"s = {s:g} is beyond the MGF's region of convergence, or too near its edge: s must be {region}"
        )
