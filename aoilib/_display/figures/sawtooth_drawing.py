"""Draws the packets and sawtooth of a short run."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.figure import Figure

from ..._simulation.trace import Trace, outline, peak_count
from .plot import LINES
from .rendering import INK, canvas, house_style, require_alt, show_figures

if TYPE_CHECKING:  # it would load numba
    from ..._simulation.path import SamplePath


def path(run: "SamplePath", *, alt: str) -> None:
    """Show each packet's stay in the system, and below it the age of each source."""
    from ..._simulation.path import MAX_DRAWN_PACKETS, interruptions

    require_alt(alt)
    if len(run.source) > MAX_DRAWN_PACKETS:
        raise ValueError(f"a picture holds at most {MAX_DRAWN_PACKETS} packets, and this path has {len(run.source):,}")
    aborted = interruptions(run)
    with house_style():
        figure = Figure(figsize=(5.2, 5), layout="constrained")
        packets, ages = figure.subplots(2, sharex=True, height_ratios=(1.4, 1))
        rows, kept = np.arange(1, len(run.source) + 1), ~np.isnan(run.delivered)
        for k, source in enumerate(np.unique(run.source)):
            own, colour = run.source == source, f"C{k}"
            served = own & kept
            packets.hlines(rows[served], run.generated[served], run.started[served], colors=colour, linewidth=1.2)
            packets.hlines(rows[served], run.started[served], run.delivered[served], colors=colour, linewidth=5)
            packets.plot(run.delivered[served], rows[served], "|", color=colour, markersize=5)  # however brief
            packets.plot(run.generated[served], rows[served], "o", color=colour, markersize=5)
            packets.plot(run.generated[own & ~kept], rows[own & ~kept], "x", color=colour, markersize=6)
            cut, begun, ended = aborted[own[aborted[:, 0].astype(int)]].T
            packets.hlines(cut + 1, run.generated[cut.astype(int)], begun, colors=colour, linewidth=1.2)
            packets.hlines(cut + 1, begun, ended, colors=colour, linewidth=5, alpha=0.35)
            if served.sum() > 1:
                corners = outline(run.trace(source), until=run.delivered[kept].max())
                ages.plot(*corners, color=colour, linestyle=LINES[k % 4], label=f"source {source}")
        packets.plot([], [], "o-", color=INK, linewidth=1.2, markersize=5, label="arrives, waits")
        packets.plot([], [], color=INK, linewidth=5, solid_capstyle="butt", label="is served")
        if len(aborted):
            packets.plot([], [], color=INK, linewidth=5, alpha=0.35, solid_capstyle="butt", label="is interrupted")
        if not kept.all():
            packets.plot([], [], "x", color=INK, label="never delivered")
        packets.set(ylabel="packet", ylim=(len(rows) + 1, 0), yticks=rows[:: max(1, len(rows) // 4)])
        ages.set(xlabel="time", ylabel="age", ylim=(0, None))
        for axes in (packets, ages):
            axes.grid(True, axis="x")
            if axes.get_legend_handles_labels()[0]:
                columns = 2 if len(axes.get_legend_handles_labels()[0]) == 4 else 3
                axes.legend(loc="lower center", bbox_to_anchor=(0.5, 0.98), ncols=columns, columnspacing=1)
        show_figures([figure], alt)


def sawtooth(trace: Trace, *, alt: str) -> None:
    """Show the age over time, with its peaks and its mean."""
    times, ages = outline(trace)
    with canvas(alt) as axes:
        axes.fill_between(times, ages, color="C0", alpha=0.18, linewidth=0)
        axes.plot(times, ages, color="C0", label="age", linewidth=1.9 if len(times) < 200 else 0.8)
        if len(times) < 200:
            count = peak_count(trace)
            axes.plot(times[1::2][:count], ages[1::2][:count], "D", color="C1", label="peak")
        axes.axhline(trace.age().mean().value, color="C2", linestyle="dashed", label="mean age")
        axes.set(xlabel="time", ylabel="age", ylim=(0, None))
        axes.grid(True)
        axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3)
