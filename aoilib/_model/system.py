"""A system: sources that share one server under a policy, and a link that may lose packets."""

import dataclasses
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from . import numbers, sources
from .errors import UnstableError
from .numbers import Scalar
from .policies import FCFS, Policy, ProbabilisticPreemption, built_in
from .scipy_time import as_time
from .service import ServiceTime
from .service_times import Deterministic
from .sources import Source


@dataclasses.dataclass(frozen=True, repr=False)
class System:
    """Source c sends packets to one server as ``rates[c - 1]`` says, and the server sends them on to a monitor.

    A number in ``rates`` is the rate of a Poisson source. A ``Periodic`` or a ``Renewal`` may stand in its place.
    ``service`` and ``loss`` are each one value for all sources, or a list with one for each. A frozen
    ``scipy.stats`` distribution serves as a service time.

    A packet that finishes its service is lost with the probability ``loss``. It has used the server, and neither
    the monitor nor the sender hears of it. A service that ends at the instant of an arrival ends first, and
    arrivals at one instant come in the order of their sources.

    >>> import aoilib as aoi
    >>> aoi.System(rates=[1, 4], service=aoi.Exponential(rate=2), policy=aoi.LCFS()).load
    2.5
    >>> aoi.System([aoi.Periodic(2), 1], [aoi.Deterministic(1), aoi.Exponential(4)], aoi.FCFS(), loss=0.1).load
    0.75
    """

    rates: Sequence[Source]
    service: Any
    policy: Policy
    loss: Any = 0

    def __post_init__(self) -> None:
        given = numbers.sequence("rates", self.rates)
        object.__setattr__(self, "rates", tuple(sources.checked(f"rates[{k}]", rate) for k, rate in enumerate(given)))
        if not active_sources(self):
            raise ValueError("rates must include a positive rate")
        self._check_each("service", as_time)
        if not isinstance(self.policy, Policy):
            raise TypeError(f"policy must be an instance of a Policy, such as FCFS(), got {self.policy!r}")
        self._check_each("loss", numbers.probability)

    def _check_each(self, name: str, check: Callable[[str, Any], Any]) -> None:
        given = getattr(self, name)
        if isinstance(given, float | int | str) or not isinstance(given, Iterable):
            object.__setattr__(self, name, check(name, given))
            return
        values = numbers.sequence(name, given)
        if len(values) != len(self.rates):
            raise ValueError(
                f"{name} must be one value for all sources, or a list of {len(self.rates)} "
                f"with one for each, but it has {len(values)}"
            )
        object.__setattr__(self, name, tuple(check(f"{name}[{k}]", value) for k, value in enumerate(values)))

    def __repr__(self) -> str:
        loss = f", loss={self.loss!r}" if is_lossy(self) else ""
        return f"{type(self).__name__}(rates={self.rates!r}, service={self.service!r}, policy={self.policy!r}{loss})"

    @property
    def load(self) -> Scalar:
        """ρ: the sum over the sources of the rate times the mean service time. Lost packets count."""
        system = converted(self, numbers.to_exact) if numbers.is_exact(*parameters(self)) else self
        rates = mean_rates(system)
        if isinstance(system.service, ServiceTime):
            return sum(rates) * system.service.mean()
        return sum(rates[source - 1] * system.service[source - 1].mean() for source in active_sources(system))


def active_sources(system: System) -> list[int]:
    return [k for k, rate in enumerate(system.rates, 1) if not (sources.is_poisson(rate) and numbers.is_zero(rate))]


def mean_rates(system: System) -> list[Scalar]:
    return [sources.rate_of(source) for source in system.rates]


def services(system: System) -> tuple[ServiceTime, ...]:
    """The service time of each source."""
    return system.service if isinstance(system.service, tuple) else (system.service,) * len(system.rates)


def losses(system: System) -> tuple[Scalar, ...]:
    """The chance of loss of each source."""
    return system.loss if isinstance(system.loss, tuple) else (system.loss,) * len(system.rates)


def is_lossy(system: System) -> bool:
    return not all(map(numbers.is_zero, _listed(system.loss)))


def all_poisson(system: System) -> bool:
    return all(map(sources.is_poisson, system.rates))


def is_plain(system: System) -> bool:
    """Whether a simplified system is that of the five papers: Poisson sources, one service time, and no loss."""
    return not isinstance(system.service, tuple) and all_poisson(system) and not is_lossy(system)


def simplified(system: System) -> System:
    """The same system in its plainest words. Service times that are all equal, for one, become a single one."""
    if not isinstance(system.service, tuple) and all_poisson(system):
        return system
    rates = tuple(map(sources.simplest, system.rates))
    times = set(system.service) if isinstance(system.service, tuple) else ()
    if len(times) != 1 and rates == system.rates:
        return system
    return dataclasses.replace(system, rates=rates, service=system.service[0] if len(times) == 1 else system.service)


def times_of(system: System) -> list[ServiceTime]:
    """The gap and the service time of each source that sends."""
    serving = services(system)
    return [time for c in active_sources(system) for time in (sources.gap_of(system.rates[c - 1]), serving[c - 1])]


def constant_times(system: System) -> list[float]:
    """The times at which a gap or a service time has an atom, or a jump in its density."""
    return sorted({corner for time in times_of(system) for corner in time.corners()})


def parameters(system: System) -> list[Scalar]:
    policy = built_in(system.policy)
    return [
        *(value for source in system.rates for value in sources.parameters_of(source)),
        *(value for time in _listed(system.service) for value in time.parameters()),
        *([policy.theta] if isinstance(policy, ProbabilisticPreemption) else []),
        *_listed(system.loss),
    ]


def _listed(values: Any) -> tuple[Any, ...]:
    return values if isinstance(values, tuple) else (values,)


def converted(system: System, convert: Callable[[Scalar], Scalar]) -> System:
    """A copy with ``convert`` applied to every parameter."""

    def each(values: Any, change: Callable[[Any], Any]) -> Any:
        return tuple(map(change, values)) if isinstance(values, tuple) else change(values)

    policy = system.policy
    if isinstance(policy, ProbabilisticPreemption) and built_in(policy):
        policy = ProbabilisticPreemption(convert(policy.theta))
    rates = [sources.converted_source(source, convert) for source in system.rates]
    return System(rates, each(system.service, lambda time: time.converted(convert)), policy, each(system.loss, convert))


def checked_source(system: System, source: int) -> int:
    """``source``, checked to be one that has an age."""
    source = numbers.whole("source (they count from 1)", source, 1)
    if source > len(system.rates):
        raise ValueError(f"source must be from 1 to {len(system.rates)}, got {source}")
    if source not in active_sources(system):
        raise ValueError(f"source {source} has rate 0, so it is never updated: give it a positive rate")
    return source


def is_unbounded(system: System) -> bool:
    policy = built_in(system.policy)
    return isinstance(policy, FCFS) and policy.capacity is None


def require_stable(system: System) -> None:
    if not is_unbounded(system) or numbers.free_symbols(system.load):
        return
    if all(isinstance(time, Deterministic) for time in times_of(system)) and system.load <= 1 + 1e-14:
        return  # at a load of exactly 1, it takes chance to make the queue grow
    # Rates such as 0.7 + 0.2 + 0.1 fall short of 1 only by rounding.
    if system.load >= 1 - (0 if numbers.is_exact(system.load) else 1e-14):
        raise UnstableError(
            f"The load is {float(system.load):g}, and an unlimited FCFS queue is unstable at a load of 1 or more. "
            "Lower the rates, speed up the service, or give the queue a capacity."
        )


def require_system(system: object) -> System:
    if not isinstance(system, System):
        raise TypeError(f"system must be a System(rates, service, policy), got {system!r}")
    return system
