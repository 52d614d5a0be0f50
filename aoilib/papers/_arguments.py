"""The argument checks that the papers' formulas share."""

from .._model import numbers
from .._model.algebra import factor
from .._model.numbers import Scalar
from .._model.policies import FCFS
from .._model.service import ServiceTime
from .._model.service_times import Exponential
from .._model.system import System, converted, parameters, require_stable


def alike(*values: Scalar) -> list[Scalar]:
    """All floats, or all exact if any one is."""
    return [numbers.to_exact(value) for value in values] if numbers.is_exact(*values) else list(values)


def loads(lam1: Scalar, lam2: Scalar, mu: Scalar) -> list[Scalar]:
    """ρ₁, ρ₂ and μ."""
    lam1, lam2, mu = alike(
        numbers.positive("lam1", lam1), numbers.non_negative("lam2", lam2), numbers.positive("mu", mu)
    )
    return [lam1 / mu, lam2 / mu, mu]


def stable_loads(lam1: Scalar, lam2: Scalar, mu: Scalar) -> list[Scalar]:
    checked = loads(lam1, lam2, mu)
    stable_queue(lam1, lam2, Exponential(mu))
    return checked


def stable_queue(lam1: Scalar, lam2: Scalar, service: ServiceTime) -> System:
    system = System([numbers.positive("lam1", lam1), numbers.non_negative("lam2", lam2)], service, FCFS())
    require_stable(system)
    return converted(system, numbers.to_exact if numbers.is_exact(*parameters(system)) else float)


def tidy(value: Scalar) -> Scalar:
    return factor(value) if numbers.is_exact(value) else float(value)
