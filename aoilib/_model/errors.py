"""The errors that aoilib raises. Each is a ValueError, so one ``except`` catches them all."""


class UnstableError(ValueError):
    """The queue grows without bound, so its age has no steady state."""


class NoExactMethodError(ValueError):
    """The system is valid, but aoilib cannot solve it exactly."""


class PolicyError(ValueError):
    """A policy's ``on_arrival`` broke the rules."""
