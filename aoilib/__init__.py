"""The age of information: exact results, an independent simulator, and checks between the two."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ._display.verdicts.check import CheckError, check
from ._display.verdicts.derivation import Derivation
from ._exact.distribution import Distribution
from ._exact.shs import SHS
from ._exact.solve import age, peak_age
from ._model.algebra import factor
from ._model.errors import AccuracyWarning, NoExactMethodError, PolicyError, UnstableError
from ._model.policies import FCFS, LCFS, OnePerSource, Policy, ProbabilisticPreemption
from ._model.service_times import Deterministic, Exponential, Gamma, HyperExponential, LogNormal, Pareto
from ._model.sources import Periodic, Renewal
from ._model.system import System
from ._simulation.estimate import Estimate, average
from ._simulation.trace import Trace

if TYPE_CHECKING:
    from . import papers, show
    from ._simulation.path import sample_path
    from ._simulation.run import simulate

__version__ = "0.2.0"

__all__ = [
    "FCFS",
    "LCFS",
    "SHS",
    "AccuracyWarning",
    "CheckError",
    "Derivation",
    "Deterministic",
    "Distribution",
    "Estimate",
    "Exponential",
    "Gamma",
    "HyperExponential",
    "LogNormal",
    "NoExactMethodError",
    "OnePerSource",
    "Pareto",
    "Periodic",
    "Policy",
    "PolicyError",
    "ProbabilisticPreemption",
    "Renewal",
    "System",
    "Trace",
    "UnstableError",
    "age",
    "average",
    "check",
    "factor",
    "papers",
    "peak_age",
    "sample_path",
    "show",
    "simulate",
]

# These need numba or matplotlib, which are slow to load.
_LAZY_FUNCTIONS = {"simulate": "._simulation.run", "sample_path": "._simulation.path"}


def __getattr__(name: str) -> Any:
    if name in _LAZY_FUNCTIONS:
        return getattr(import_module(_LAZY_FUNCTIONS[name], __name__), name)
    if name in ("papers", "show"):
        return import_module(f".{name}", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
