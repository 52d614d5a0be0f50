"""``age`` and ``peak_age``: chooses the exact method that suits a system."""

from collections.abc import Callable

from .._model import numbers
from .._model.numbers import Scalar
from .._model.policies import FCFS, LCFS, OnePerSource, ProbabilisticPreemption, built_in
from .._model.service_times import Exponential
from .._model.system import System, checked_source, converted, parameters, require_stable, require_system
from .bufferless import GlobalPreemption, OwnSourcePreemption
from .distribution import Distribution, InfiniteLaw, Law
from .fcfs import UnlimitedFCFS, limited_table
from .one_per_source import compact_table
from .shs import SHS, from_table, named_distribution
from .transform_law import Model, TransformLaw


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
    if _transform_model(system, source) is None:
        # A rate of Rational(0) leaves no trace in the table, but still asks for exact results.
        return named_distribution(_table(system, source), name, peak, parameters(system))

    def solve(exact: bool) -> Law:
        model = _transform_model(converted(system, numbers.to_exact if exact else float), source)
        assert model is not None
        if not peak and not model.has_moment(0, peak):  # even the mean service time is infinite
            return InfiniteLaw()
        return TransformLaw(model, peak)

    return Distribution(name, parameters(system), solve)


def _split(system: System, source: int) -> tuple[Scalar, list[Scalar]]:
    """The rate of ``source``, and the rates of the others."""
    convert: Callable[[Scalar], Scalar] = numbers.to_exact if numbers.is_exact(*parameters(system)) else float
    rates = [convert(rate) for rate in system.rates]
    return rates.pop(source - 1), rates


def _transform_model(system: System, source: int) -> Model | None:
    """The transforms for this system, or None if it is a job for the SHS solver."""
    rate, others = _split(system, source)
    service = system.service
    match built_in(system.policy):
        case FCFS(capacity=None):
            return UnlimitedFCFS(rate, sum(others), service)
        case ProbabilisticPreemption(theta=theta):
            return OwnSourcePreemption(rate, others, theta, service)
        case FCFS(capacity=1) if not isinstance(service, Exponential):
            return OwnSourcePreemption(rate, [sum(others)], 0, service)
        case LCFS(preemptive=True) if not isinstance(service, Exponential):
            return GlobalPreemption(rate, sum(others), service)
    return None


def _table(system: System, source: int) -> SHS:
    """The smallest table for the system. A policy that ignores sources sees all the others as one."""
    rate, others = _split(system, source)
    match built_in(system.policy):
        case FCFS(capacity=int(capacity)) if isinstance(system.service, Exponential):
            return from_table(limited_table(rate, sum(others), system.service.rate, capacity))
        case OnePerSource(preemptive=preemptive) if isinstance(system.service, Exponential):
            return from_table(compact_table(rate, others, system.service.rate, preemptive))
        case LCFS():
            return SHS.from_system(System([rate, sum(others)], system.service, system.policy))
    return SHS.from_system(system, source)
