"""Signs that two columns of time stamps do not mean what they say."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._model.numbers import Floats

_SAMPLE = 20_000
_SMALLER_UNITS = {1e3: "milliseconds", 1e6: "microseconds", 1e9: "nanoseconds"}


def misreading(
    sent: NDArray[Any], received: NDArray[Any], origins: tuple[int, int], were_floats: tuple[bool, bool]
) -> str | None:
    """The likely fault in these stamps, each column of which is counted from its origin, or None.

    A constant offset between the clocks is no fault: it cannot be told from a long delay.
    """
    if len(sent) < 2:
        return None
    stride = 1 + len(sent) // _SAMPLE
    generated, delivered = sent[::stride] + float(origins[0]), received[::stride] + float(origins[1])
    if reason := _mixed_units(generated, delivered, len(sent)):
        return reason
    gap, delay = max(_typical_gap(sent), _typical_gap(received)), float(np.median(np.abs(delivered - generated)))
    for name, stamps, was_float in zip(("generated", "delivered"), (generated, delivered), were_floats, strict=True):
        # Any column may have passed through float32, and a short one may fit float16 by chance.
        for bits in [16] * (was_float and len(sent) >= 100) + [32] + [64] * was_float:
            # Delays count too, unless they are a small part of the age.
            if (step := _rounding_step(stamps, bits)) > min(gap, max(delay, gap / 5)) / 100:
                return (
                    f"{name} seems to have been held as float{bits}, which rounds these stamps to steps of {step:g}, "
                    f"while the updates are about {gap:.3g} apart: read the stamps afresh, as integers or datetimes"
                )
    if len(sent) >= 100 and delay == 0 and np.mean(np.diff(np.sort(sent)) == 0) > 0.75:
        return "most packets share their stamps with others and have a delay of 0: the clock is too coarse for this log"
    for name, stamps in [("generated", sent), ("delivered", received)]:
        if step := _shared_tick(stamps[:_SAMPLE]):
            return (
                f"{name} seems to be rounded to steps of {step:g}, with many packets to a step: its clock is too coarse"
            )
    return None


def _shared_tick(stamps: NDArray[Any]) -> float:
    """The power of ten to which stamps were rounded, if an uneven crowd of packets shares each, and otherwise 0."""
    values, counts = np.unique(stamps, return_counts=True)
    if not 25 <= len(values) < len(stamps) / 4 or counts.std() < 0.1 * counts.mean():
        return 0
    gaps = np.diff(values).astype(float)
    step = float(10 ** np.round(np.log10(gaps.min())))
    return step if np.allclose(gaps / step, np.rint(gaps / step), atol=1e-3) and np.median(gaps) < 1.5 * step else 0


def _mixed_units(generated: Floats, delivered: Floats, count: int) -> str | None:
    for fine, coarse, names in [
        (delivered, generated, ("delivered", "generated")),
        (generated, delivered, ("generated", "delivered")),
    ]:
        for factor, unit in _SMALLER_UNITS.items():
            if _is_one_clock(fine / factor, coarse, count):
                return (
                    f"the columns seem to have different units: {names[0]} runs {factor:,.0f} times as fast as "
                    f"{names[1]}, as {unit} do beside seconds. Convert them to one unit"
                )
    return None


def _is_one_clock(first: Floats, second: Floats, count: int) -> bool:
    """Whether two columns keep step, or else cover about the same short stretch of an epoch."""
    # In an overloaded queue the deliveries run fast too, but they wander off by about √count gaps.
    if count >= 10 and _width(first - second) < _width(second) / (4 * math.sqrt(count)):
        return True
    spans, epoch = (np.ptp(first), np.ptp(second)), second.min()
    is_near = epoch > 10**8 and np.abs(np.median(first - second)) < epoch / 100
    # A clock offset can make the sizes match, but not the spans. Whole seconds may hide a short span.
    return bool(is_near and spans[1] < 30 * spans[0] + 2)


def _width(values: Floats) -> float:
    """A measure of spread that an outage does not upset."""
    return float(np.ptp(np.percentile(values, [16, 84])))


def _typical_gap(times: NDArray[Any]) -> float:
    """The mean gap is too long if there are outages, and the median step if the lines are out of order."""
    steps = np.abs(np.diff(times[:_SAMPLE]))
    return min(float(np.ptp(times)) / (len(times) - 1), float(np.median(steps[steps > 0])) if steps.any() else math.inf)


def _rounding_step(stamps: Floats, bits: int) -> float:
    """The step at the largest stamp, if the stamps were rounded to floats of this size, and otherwise 0."""
    with np.errstate(over="ignore"):
        narrow = np.abs(stamps).astype(f"float{bits}")
    if (narrow != np.abs(stamps)).any():
        return 0
    step = float(np.spacing(narrow.max()))
    if step <= 1 and (stamps == np.rint(stamps)).all():
        return 0
    # Round numbers fit a float too. Rounded ones fill it to the last bit, and do so among the smaller stamps as well.
    smaller = narrow[narrow < 2.0 ** (np.frexp(narrow.max())[1] - 1)]
    if len(smaller) >= 16:
        return step if (smaller.view(f"int{bits}") & 1).mean() > 0.1 else 0
    return step if (narrow.view(f"int{bits}") & 1).any() or (step > 1 and np.ptp(narrow) == 0) else 0
