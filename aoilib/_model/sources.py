"""Sources that are not Poisson."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

from . import numbers
from .numbers import Scalar
from .scipy_time import as_time
from .service import ServiceTime
from .service_times import Deterministic, Exponential


@dataclass(frozen=True)
class Periodic:
    """A source that sends at the times ``offset``, ``offset + period``, ``offset + 2·period``, and so on."""

    period: Scalar
    offset: Scalar = 0

    def __post_init__(self) -> None:
        object.__setattr__(self, "period", numbers.positive("period", self.period))
        object.__setattr__(self, "offset", numbers.non_negative("offset", self.offset))


@dataclass(frozen=True)
class Renewal:
    """A source whose gaps between packets are independent, with the distribution ``gap``.

    ``gap`` is anything that serves as a service time, and has a finite mean. The first packet
    comes one gap after time 0, unless the gap is constant, which is the same as ``Periodic``.
    """

    gap: Any

    def __post_init__(self) -> None:
        object.__setattr__(self, "gap", as_time("gap", self.gap))
        if self.gap.mean() == math.inf:
            raise ValueError(f"gap must have a finite mean, or the source has no rate, got {self.gap}")


Source: TypeAlias = Any  # a Periodic, a Renewal, or the rate of a Poisson source


def checked(name: str, source: object) -> Source:
    if isinstance(source, Periodic | Renewal):
        return source
    if hasattr(source, "laplace") or hasattr(source, "rvs"):
        raise TypeError(f"{name} must be a number or a source, and not a distribution: write Renewal(gap=...)")
    return numbers.non_negative(name, source)


def is_poisson(source: Source) -> bool:
    return not isinstance(source, (Periodic, Renewal))


def gap_of(source: Source) -> ServiceTime:
    """The time between two packets of a source that sends."""
    if isinstance(source, Periodic):
        return Deterministic(source.period)
    return source.gap if isinstance(source, Renewal) else Exponential(source)


def rate_of(source: Source) -> Scalar:
    return source if is_poisson(source) else 1 / gap_of(source).mean()


def parameters_of(source: Source) -> list[Scalar]:
    if isinstance(source, Periodic):
        return [source.period, source.offset]
    return source.gap.parameters() if isinstance(source, Renewal) else [source]


def converted_source(source: Source, convert: Callable[[Scalar], Scalar]) -> Source:
    if isinstance(source, Periodic):
        return Periodic(convert(source.period), convert(source.offset))
    return Renewal(source.gap.converted(convert)) if isinstance(source, Renewal) else convert(source)


def simplest(source: Source) -> Source:
    """Exponential gaps are a Poisson source, and constant gaps a periodic one."""
    match source:
        case Renewal(gap=Exponential(rate=rate)):
            return rate
        case Renewal(gap=Deterministic(value=period)):
            return Periodic(period)
    return source
