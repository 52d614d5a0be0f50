"""Draws the sawtooth of a log."""

import numpy as np

from ..._model import numbers
from ..._model.numbers import Floats
from ..._simulation.trace import Trace, outline, peak_count
from ..colours import FOR_CURVES, source_colour
from ..saving import Destination
from .rendering import canvas, plain

_COLUMNS = 500  # about one for each pixel


def sawtooth(
    trace: Trace, *, alt: str, window: tuple[float, float] | None = None, unit: str = "", save: Destination = None
) -> None:
    """Show the age over time, with its peaks and its mean.

    Teeth that are too many to tell apart become a band, from the lowest age to the highest.
    ``window=(start, end)`` picks a stretch of the time axis, on which dates and epoch stamps count from the
    earliest one. The mean is still that of the whole log. ``unit``, such as "ms", is named on both axes.
    """
    if not isinstance(trace, Trace):
        raise TypeError(f"trace must be a Trace, got {type(trace).__name__}")
    if not isinstance(unit, str):
        raise TypeError(f'unit must be text such as "ms", got {unit!r}')
    in_unit = plain(f", in {unit}") if unit else ""
    times, ages = outline(trace)
    tops = slice(1, 2 * peak_count(trace), 2)
    peak_times, peaks = times[tops], ages[tops]
    if window is not None:
        times, ages = _cut(times, ages, window)
    with canvas(alt, save=save) as axes:
        if len(times) > 2 * _COLUMNS:
            edges, lowest, highest = _envelope(times, ages)
            # The outline keeps a single column in sight.
            label = "age, lowest to highest"
            axes.stairs(highest, edges, baseline=lowest, fill=True, color=source_colour(1), linewidth=0.8, label=label)
        else:
            axes.fill_between(times, ages, color=source_colour(1), alpha=0.18, linewidth=0)
            axes.plot(times, ages, color=source_colour(1), label="age", linewidth=1.9 if len(times) < 200 else 0.8)
        if len(times) < 200:
            shown = (peak_times >= times[0]) & (peak_times <= times[-1])
            axes.plot(peak_times[shown], peaks[shown], "D", color=FOR_CURVES[2], label="peak")
        label = "mean age" if window is None else "mean of the log"
        axes.axhline(trace.age().mean().value, color=FOR_CURVES[0], linestyle="dashed", label=label)
        axes.set(xlabel=f"time{in_unit}", ylabel=f"age{in_unit}", ylim=(0, None))
        if window is not None or len(times) > 2 * _COLUMNS:
            axes.locator_params(axis="x", nbins=5)  # the labels are long
        axes.grid(True)
        axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3)


def _cut(times: Floats, ages: Floats, window: object) -> tuple[Floats, Floats]:
    ends = numbers.floats("window", window)
    if ends.shape != (2,) or not ends[0] < ends[1]:
        raise ValueError(f"window must be a pair (start, end) with the start first, got {window!r}")
    start, end = np.clip(ends, times[0], times[-1])
    if start == end:
        raise ValueError(
            f"window must overlap the time axis, which runs from {times[0]:g} to {times[-1]:g}: got {window}"
        )
    first, last = np.searchsorted(times, start, "right"), np.searchsorted(times, end, "right")
    at_start, at_end = ages[first - 1] + (start - times[first - 1]), ages[last - 1] + (end - times[last - 1])
    return np.concatenate([[start], times[first:last], [end]]), np.concatenate([[at_start], ages[first:last], [at_end]])


def _envelope(times: Floats, ages: Floats) -> tuple[Floats, Floats, Floats]:
    """The edges of the columns, and the lowest and highest age in each."""
    edges = np.linspace(times[0], times[-1], _COLUMNS + 1)
    places = np.searchsorted(times, edges, "right")
    at_edges = ages[places - 1] + (edges - times[places - 1])
    ages, starts = np.insert(ages, places, at_edges), places + np.arange(len(edges))
    lowest, highest = (pick(pick.reduceat(ages, starts)[:-1], at_edges[1:]) for pick in (np.minimum, np.maximum))
    return edges, lowest, highest
