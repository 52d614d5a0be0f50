"""``age`` and ``peak_age``: chooses the exact method that suits a system."""

import dataclasses
import math
from collections.abc import Callable
from functools import partial

import sympy as sp

from .._model import numbers
from .._model.errors import NoExactMethodError
from .._model.numbers import Scalar
from .._model.policies import FCFS, LCFS, OnePerSource, ProbabilisticPreemption, built_in
from .._model.scipy_time import SciPyTime
from .._model.service import NoClosedFormError, ServiceTime
from .._model.service_times import Exponential
from .._model.sources import gap_of, is_poisson
from .._model.system import (
    System,
    active_sources,
    all_poisson,
    checked_source,
    converted,
    is_lossy,
    is_plain,
    is_unbounded,
    losses,
    parameters,
    require_stable,
    require_system,
    services,
    simplified,
    times_of,
)
from . import regenerative
from .bufferless import GlobalPreemption, OwnSourcePreemption
from .distribution import Distribution
from .fcfs import RenewalFCFS, UnlimitedFCFS, limited_table
from .generate import Table, TimedTable, timed_table
from .inversion import Outline, outline_of
from .law import InfiniteLaw, Law, StarvedError
from .one_per_source import compact_table
from .regenerative_law import RegenerativeLaw
from .shs import from_table, named_distribution
from .transform_law import Model, TransformLaw

_MANY_PHASES = 20


def age(system: System, source: int = 1) -> Distribution:
    """The exact distribution of the age of ``source`` at a random time.

    >>> import aoilib as aoi
    >>> system = aoi.System([1, 1], aoi.Exponential(1), aoi.OnePerSource(preemptive=True))
    >>> round(aoi.age(system).mean(), 4)
    2.4333
    """
    return _distribution(system, source, peak=False)


def peak_age(system: System, source: int = 1) -> Distribution:
    """The exact distribution of the age of ``source`` just before a delivery lowers it."""
    return _distribution(system, source, peak=True)


def _distribution(system: System, source: int, peak: bool) -> Distribution:
    source = checked_source(require_system(system), source)
    require_stable(system)
    name = f"{'peak age' if peak else 'age'} of source {source} under {system.policy!r}"
    # These come from the system as it was given: a rate of Rational(0) leaves no trace, but asks for exact results.
    given = parameters(system)
    made = partial(
        Distribution,
        name,
        given,
        remake=partial(_remade, system, source, peak),
        is_delicate=is_unbounded(system) or numbers.is_exact(getattr(system.policy, "theta", 0)),
    )
    system = simplified(converted(system, numbers.to_exact) if numbers.is_exact(*given) else system)
    if numbers.is_zero(1 - losses(system)[source - 1]):
        return made(partial(_starved_law, peak))
    thinned, tracked = _reduced(system, source, thin=True)
    if _has_transforms(thinned):
        return made(partial(_transform_law, thinned, tracked, peak))
    if table := _compact_table(thinned, tracked):
        return named_distribution(from_table(table), name, peak, given)
    system, source = _reduced(system, source, thin=False) if is_lossy(system) else (thinned, tracked)
    timed = _general_table(system, source)
    if not any(timed.timers.values()):
        return named_distribution(from_table((timed.transitions, timed.growth)), name, peak, given)
    return made(partial(_regenerative_law, system, source, regenerative.Regeneration(timed), peak))


def _remade(system: System, source: int, peak: bool, convert: Callable[[Scalar], Scalar]) -> Distribution:
    return _distribution(converted(system, convert), source, peak)


def _reduced(system: System, source: int, thin: bool) -> tuple[System, int]:
    """A smaller system in which a source has the same age, and the number of that source.

    Only its own loss matters. A policy that ignores who sent a packet sees Poisson sources of one service time
    as one source. With ``thin``, the packets that will be lost are counted among those of the others.
    """
    loss, own = losses(system)[source - 1], system.rates[source - 1]
    is_alone = len(system.rates) == 1 and not (thin and loss != 0)
    if is_alone or not isinstance(built_in(system.policy), FCFS | LCFS):
        return system if system.loss is loss else dataclasses.replace(system, loss=loss), source
    times = services(system)
    streams = [(system.rates[c - 1], times[c - 1]) for c in active_sources(system) if c != source]
    if thin and is_poisson(own) and not numbers.is_zero(loss):
        streams.append((own * loss, times[source - 1]))
        own, loss = own * (1 - loss), 0 * loss
    merged: dict[ServiceTime, Scalar] = {}
    for rate, time in streams:
        if is_poisson(rate):
            merged[time] = merged.get(time, 0) + rate
    streams = [
        (own, times[source - 1]),
        *((rate, time) for time, rate in merged.items()),
        *(stream for stream in streams if not is_poisson(stream[0])),
    ]
    serving = [time for _, time in streams]
    service = serving if len(set(serving)) > 1 else serving[0]
    return System([rate for rate, _ in streams], service, system.policy, loss), 1


def _split(system: System, source: int) -> tuple[Scalar, list[Scalar]]:
    """The rate of ``source``, and the rates of the others."""
    rates = list(system.rates)
    return rates.pop(source - 1), rates


def _has_transforms(system: System) -> bool:
    """Whether a formula gives the transforms of a reduced system. An unlimited queue has no other method."""
    if is_unbounded(system):
        is_alone = len(system.rates) == 1
        if all_poisson(system) or (is_alone and isinstance(system.service, Exponential)):
            return True
        fault = f"the service time is {system.service}" if is_alone else "this one shares the queue"
        raise NoExactMethodError(
            "under FCFS() a source that is not Poisson is exact only if it is alone and has Exponential service, "
            f"but {fault}: use simulate, or give the queue a capacity"
        )
    if not is_plain(system) or isinstance(system.service, SciPyTime):
        return False
    match built_in(system.policy):
        case FCFS(capacity=1) | LCFS(preemptive=True):
            return not isinstance(system.service, Exponential)
        case policy:
            return isinstance(policy, ProbabilisticPreemption)


def _transform_model(system: System, source: int) -> Model:
    rate, others = _split(system, source)
    service, *rest = services(system)
    match system.policy:
        case ProbabilisticPreemption(theta=theta):
            return OwnSourcePreemption(rate, others, theta, service)
        case FCFS(capacity=1):
            return OwnSourcePreemption(rate, others, 0, service)
        case LCFS():
            return GlobalPreemption(rate, sum(others), service)
    if is_poisson(rate):
        return UnlimitedFCFS(rate, service, list(zip(others, rest, strict=True)))
    return RenewalFCFS(gap_of(rate), system.service.rate, system.loss)


def _compact_table(system: System, source: int) -> Table | None:
    """For two policies, a table that is far smaller than the one that ``on_arrival`` implies."""
    rate, others = _split(system, source)
    if is_plain(system) and isinstance(system.service, Exponential):
        match built_in(system.policy):
            case FCFS(capacity=int(capacity)):
                return limited_table(rate, sum(others), system.service.rate, capacity)
            case OnePerSource(preemptive=preemptive):
                return compact_table(rate, others, system.service.rate, preemptive)
    return None


def _general_table(system: System, source: int) -> TimedTable:
    """A time of many phases makes a smaller table as a general timer, if that is possible."""
    if is_plain(system) and isinstance(system.service, Exponential):
        return timed_table(system, source)
    counts = {time: len(time.phases() or ()) for time in times_of(system)}
    general = {time for time, count in counts.items() if not count}
    long = {time for time, count in counts.items() if count > _MANY_PHASES}
    if long and not numbers.is_exact(*parameters(system)):
        try:
            return timed_table(system, source, general | long, regenerative.MAX_STATES)
        except NoExactMethodError:
            pass
    if general and (symbols := numbers.free_symbols(*parameters(system))):
        raise NoExactMethodError(
            f"with symbols ({', '.join(sorted(map(str, symbols)))}), {system.policy!r} needs times of phase type, "
            f"such as Exponential, and not {min(map(str, general))}: use plain numbers, or simulate"
        )
    if general:
        return timed_table(
            converted(system, float), source, {t.converted(float) for t in general}, regenerative.MAX_STATES
        )
    return timed_table(system, source)


def _starved_law(peak: bool, exact: bool) -> Law:
    if peak:
        raise StarvedError
    return InfiniteLaw()


def _transform_law(system: System, source: int, peak: bool, exact: bool) -> Law:
    convert: Callable[[Scalar], Scalar] = numbers.to_exact if exact else float
    system = converted(system, convert)
    model = _transform_model(system, source)
    if not peak and sp.sympify(model.has_moment(0, peak)) is sp.false:
        return InfiniteLaw()  # even the mean service time is infinite
    return TransformLaw(model, outline_of(system, source, peak) if not exact else Outline(0, False, (), 0, ()), peak)


def _regenerative_law(system: System, source: int, chain: regenerative.Regeneration, peak: bool, exact: bool) -> Law:
    if exact:
        raise NoClosedFormError("a time that is not of phase type leaves no closed form here: use plain numbers")
    life = chain.life()
    if life is None and peak and any(time.mean() == math.inf for time in services(system)):
        raise NoExactMethodError("a service time has an infinite mean, so the chain has no steady state: use simulate")
    if life is None:
        return _starved_law(peak, exact)
    return RegenerativeLaw(life, outline_of(converted(system, float), source, peak), peak)
