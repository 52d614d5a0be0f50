"""A system: Poisson sources that share one server under a policy."""

import dataclasses
from collections.abc import Callable, Sequence

from . import numbers
from .errors import UnstableError
from .numbers import Scalar
from .policies import FCFS, Policy, ProbabilisticPreemption, built_in
from .service import ServiceTime


@dataclasses.dataclass(frozen=True)
class System:
    """Source c sends packets as a Poisson process of rate ``rates[c - 1]`` to one server.

    >>> import aoilib as aoi
    >>> aoi.System(rates=[1, 4], service=aoi.Exponential(rate=2), policy=aoi.LCFS()).load
    2.5
    """

    rates: Sequence[Scalar]
    service: ServiceTime
    policy: Policy

    def __post_init__(self) -> None:
        given = numbers.sequence("rates", self.rates)
        rates = tuple(numbers.non_negative(f"rates[{k}]", rate) for k, rate in enumerate(given))
        object.__setattr__(self, "rates", rates)
        if not active_sources(self):
            raise ValueError("rates must include a positive rate")
        if not isinstance(self.service, ServiceTime):
            raise TypeError(f"service must be a service time such as Exponential(rate=1), got {self.service!r}")
        if not isinstance(self.policy, Policy):
            raise TypeError(f"policy must be an instance of a Policy, such as FCFS(), got {self.policy!r}")

    @property
    def load(self) -> Scalar:
        """ρ: the total arrival rate times the mean service time."""
        system = converted(self, numbers.to_exact) if numbers.is_exact(*parameters(self)) else self
        return sum(system.rates) * system.service.mean()


def active_sources(system: System) -> list[int]:
    return [source for source, rate in enumerate(system.rates, 1) if not numbers.is_zero(rate)]


def parameters(system: System) -> list[Scalar]:
    policy = built_in(system.policy)
    theta = [policy.theta] if isinstance(policy, ProbabilisticPreemption) else []
    return [*system.rates, *system.service.parameters(), *theta]


def converted(system: System, convert: Callable[[Scalar], Scalar]) -> System:
    """A copy with ``convert`` applied to every parameter."""
    policy = system.policy
    if isinstance(policy, ProbabilisticPreemption) and built_in(policy):
        policy = ProbabilisticPreemption(convert(policy.theta))
    return type(system)([convert(rate) for rate in system.rates], system.service.converted(convert), policy)


def checked_source(system: System, source: int) -> int:
    """``source``, checked to be one that has an age."""
    source = numbers.whole("source (they count from 1)", source, 1)
    if source > len(system.rates):
        raise ValueError(f"source must be from 1 to {len(system.rates)}, got {source}")
    if numbers.is_zero(system.rates[source - 1]):
        raise ValueError(f"source {source} has rate 0, so it is never updated: give it a positive rate")
    return source


def is_unbounded(system: System) -> bool:
    policy = built_in(system.policy)
    return isinstance(policy, FCFS) and policy.capacity is None


def require_stable(system: System) -> None:
    if not is_unbounded(system) or numbers.free_symbols(system.load):
        return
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
