"""The errors that aoilib raises, and its warning. Each error is a ValueError, so one ``except`` catches them all."""

import inspect
import warnings
from pathlib import Path

_PACKAGE = str(Path(__file__).parents[1])


class UnstableError(ValueError):
    """The queue grows without bound, so its age has no steady state."""


class DivergentError(ValueError):
    """An MGF was asked for where it is infinite."""


class NoExactMethodError(ValueError):
    """The system is valid, but aoilib cannot solve it exactly."""


class PolicyError(ValueError):
    """A policy's ``on_arrival`` broke the rules."""


class AccuracyWarning(UserWarning):
    """A number is returned, but may not be as accurate as stated. The message names the cause."""


def warn_of_accuracy(message: str) -> None:
    """Warn, and point to the caller's line and not to one inside the library."""
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_back and frame.f_code.co_filename.startswith(_PACKAGE):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, AccuracyWarning, stacklevel=level)
