"""Chooses, from the system alone, how its ages are to be recorded."""

import math
from contextlib import suppress

import numpy as np

from .._model.errors import NoExactMethodError
from .._model.numbers import Floats
from .._model.scipy_time import SciPyTime
from .._model.sources import gap_of
from .._model.system import System, active_sources, is_plain, services, times_of
from .sawtooth import SMALLEST
from .shapes import chance_below, moment, variation


def units(system: System) -> Floats:
    """For each source, a time that puts its ages well within the range of the bins.

    No run is long enough for an age of 2⁴⁰ gaps, so the gap serves where the service time is far from it.
    """
    chosen, typical = np.ones(len(system.rates)), {time: time.typical() for time in set(services(system))}
    for c in active_sources(system):
        service, gap = typical[services(system)[c - 1]], gap_of(system.rates[c - 1]).typical()
        chosen[c - 1] = service if 2.0**-10 <= gap / service <= 2.0**14 else gap
    return chosen


def is_smooth(system: System, longest: int, packets: int) -> bool:
    """Whether the ages are spread so evenly within each bin that a run cannot tell the difference."""
    service = system.service
    if not is_plain(system) or isinstance(service, SciPyTime) or service.corners():
        return False
    rate = sum(system.rates)
    tiny = SMALLEST * units(system)[np.flatnonzero(system.rates)].max()
    if packets * min(rate * tiny, 1) * chance_below(service, tiny) > 10:
        return False  # the lowest bin is wide
    # A peak is a sum of service times, and the more there are, the narrower its law.
    terms = max(2, longest) if rate * moment(service, 1) > 1 else 2
    worst_error = 5e-6 * terms / variation(service)
    return worst_error < max(0.3 / math.sqrt(packets), 2e-5)


def constants(system: System) -> tuple[float, ...]:
    """The times from which atoms and corners are made."""
    found: set[float] = set()
    for time in set(times_of(system)):
        found.update([time.minimum()] if time.minimum() else [])
        with suppress(NoExactMethodError):  # there are too many to list
            found.update(time.corners())
    return tuple(sorted(found))
