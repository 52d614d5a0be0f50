"""A source at another rate: the same pattern of sending, with every gap stretched alike."""

import math

from ..._model.scipy_time import SciPyTime
from ..._model.service import ServiceTime
from ..._model.service_times import Deterministic, Exponential, Gamma, HyperExponential, LogNormal, Pareto
from ..._model.sources import Periodic, Renewal, Source, is_poisson, rate_of


def at_rate(source: Source, rate: float) -> Source:
    """A periodic source keeps its offset."""
    if is_poisson(source):
        return rate
    stretch = rate_of(source) / rate
    if stretch == 1:
        return source
    if isinstance(source, Periodic):
        return Periodic(source.period * stretch, source.offset)
    return Renewal(_stretched(source.gap, stretch))


def _stretched(time: ServiceTime, stretch: float) -> object:
    match time:
        case Exponential():
            return Exponential(time.rate / stretch)
        case Deterministic():
            return Deterministic(time.value * stretch)
        case Gamma():
            return Gamma(time.shape, time.rate / stretch)
        case HyperExponential():
            return HyperExponential([rate / stretch for rate in time.rates], time.weights)
        case LogNormal():
            return LogNormal(time.log_mean + math.log(stretch), time.log_sd)
        case Pareto():
            return Pareto(time.scale * stretch, time.shape)
    assert isinstance(time, SciPyTime)  # the player refuses any other
    if time.is_discrete:
        from scipy import stats  # it is slow to load

        table = time.tabulated()
        return stats.rv_discrete(values=(table.atoms * stretch, table.chances))
    settings = time.settings()
    return time.frozen.dist(**settings | {name: settings[name] * stretch for name in ("loc", "scale")})
