"""A reader's function of the age: its values at many points, and its antiderivative."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.interpolate import PPoly

from .errors import warn_of_accuracy
from .numbers import Floats

_NODES = np.linspace(0, 1, 9)  # a quartic goes through the even ones, and is tested at the odd ones
_TO_COEFFICIENTS = np.linalg.inv(np.vander(_NODES[::2]))
_TO_ODD_NODES = np.vander(_NODES[1::2], 5) @ _TO_COEFFICIENTS
_MAX_PANELS = 100_000


def values_of(func: Callable[[Any], Any], points: Floats) -> Floats:
    """``func`` at each point, whether it takes arrays or only single numbers."""
    try:
        values = np.asarray(func(points.copy()), dtype=float)
    except (TypeError, ValueError, AttributeError):
        values = np.empty(())
    if values.shape != points.shape:
        values = np.array([float(func(point)) for point in points.ravel().tolist()]).reshape(points.shape)
    if not np.isfinite(values).all():
        raise ValueError(
            f"func must be finite at every age that occurs, but not at {points[~np.isfinite(values)][0]:g}"
        )
    return values


def antiderivative(function: Callable[[Floats], Floats], low: float, high: float) -> Callable[[Floats], Floats]:
    """The integral from ``low`` of a function that may jump, and that is 0 outside the range.

    One fit serves millions of teeth, so the function is called only a few thousand times.
    """
    if not low < high:
        return np.zeros_like
    span = high - low
    narrowest = max(1e-14 * span, 16 * float(np.spacing(max(abs(low), abs(high)))))
    # The panels crowd towards the lowest ages, where most of the time is spent if there was an outage.
    edges = np.unique(low + span * np.append(np.linspace(0, 1, 257), np.geomspace(1e-8, 1, 257)))
    left, right = edges[:-1], edges[1:]
    panels: list[Floats] = []
    while len(left):
        width = right - left
        points = left[:, None] + width[:, None] * _NODES
        values = function(np.clip(points, low + min(narrowest, span / 2), high))  # as a logarithm has no value at 0
        size = np.abs(values).max(axis=1)
        errors = np.abs(values[:, ::2] @ _TO_ODD_NODES.T - values[:, 1::2]).max(axis=1)
        if not panels:
            whole = width @ np.median(np.abs(values), axis=1)
        is_fitted = (errors <= 1e-9 * size) | (errors * width <= 1e-14 * whole)
        done = is_fitted | (width <= narrowest) | (len(left) > _MAX_PANELS)
        coefficients = values[done, ::2] @ _TO_COEFFICIENTS.T / width[done, None] ** np.arange(4, -1, -1)
        panels.append(np.column_stack([left[done], (errors * width)[done], (size * width)[done], coefficients]))
        left, middle, right = left[~done], points[~done, 4], right[~done]
        left, right = np.append(left, middle), np.append(middle, right)
    table = np.concatenate(panels)
    table = table[np.argsort(table[:, 0])]
    if table[:, 1].sum() > 1e-6 * table[:, 2].sum():
        warn_of_accuracy("func is too irregular, or too near a pole, to be integrated to six digits")
    integral = PPoly(table[:, 3:].T, np.append(table[:, 0], high)).antiderivative()
    return lambda x: np.asarray(integral(np.clip(x, low, high)))
