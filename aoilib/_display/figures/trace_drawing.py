"""Draws the sawtooth of a log."""

from ..._simulation.trace import Trace, outline, peak_count
from ..colours import FOR_CURVES, source_colour
from ..saving import Destination
from .rendering import canvas


def sawtooth(trace: Trace, *, alt: str, save: Destination = None) -> None:
    """Show the age over time, with its peaks and its mean."""
    times, ages = outline(trace)
    with canvas(alt, save=save) as axes:
        axes.fill_between(times, ages, color=source_colour(1), alpha=0.18, linewidth=0)
        axes.plot(times, ages, color=source_colour(1), label="age", linewidth=1.9 if len(times) < 200 else 0.8)
        if len(times) < 200:
            count = peak_count(trace)
            axes.plot(times[1::2][:count], ages[1::2][:count], "D", color=FOR_CURVES[2], label="peak")
        axes.axhline(trace.age().mean().value, color=FOR_CURVES[0], linestyle="dashed", label="mean age")
        axes.set(xlabel="time", ylabel="age", ylim=(0, None))
        axes.grid(True)
        axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3)
