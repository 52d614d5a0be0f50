"""Draws the packets and the sawtooth of a short run."""

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..._simulation.trace import outline
from ..colours import source_colour
from ..saving import Destination, destination
from .plot import LINES
from .rendering import INK, house_style, require_alt, show_figure

if TYPE_CHECKING:  # it would load numba
    from ..._simulation.path import SamplePath

_LOST: dict[str, Any] = {"marker": "D", "fillstyle": "none", "markersize": 8, "linestyle": ""}


def path(run: "SamplePath", *, alt: str, save: Destination = None) -> None:
    """Show each packet's stay in the system, and below it the age of each source."""
    require_alt(alt)
    file = destination(save)
    with house_style():
        show_figure(draw_path(run), alt, file)


def draw_path(run: "SamplePath") -> Figure:
    from ..._simulation.path import MAX_DRAWN_PACKETS, setbacks

    if len(run.source) > MAX_DRAWN_PACKETS:
        raise ValueError(f"a picture holds at most {MAX_DRAWN_PACKETS} packets, and this path has {len(run.source):,}")
    figure = Figure(figsize=(5.2, 5), layout="constrained")
    packets, ages = figure.subplots(2, sharex=True, height_ratios=(1.4, 1))
    interrupted, dropped = setbacks(run)
    rows, kept = np.arange(1, len(run.source) + 1), ~np.isnan(run.finished)
    for k, source in enumerate(np.unique(run.source)):
        own, colour = run.source == source, source_colour(source)
        served, unserved, lost = own & kept, own & ~kept, own & run.lost
        packets.hlines(rows[own], run.generated[own], np.where(kept, run.started, dropped)[own], colour, linewidth=1.2)
        packets.hlines(rows[served], run.started[served], run.finished[served], colors=colour, linewidth=5)
        packets.plot(run.delivered[served], rows[served], "|", color=colour, markersize=9)  # however brief
        packets.plot(run.finished[lost], rows[lost], color=colour, **_LOST)
        admitted = served | (unserved & (dropped > run.generated))
        packets.plot(run.generated[admitted], rows[admitted], "o", color=colour, markersize=5)
        packets.plot(dropped[unserved], rows[unserved], "x", color=colour, markersize=6)
        cut, begun, ended = interrupted[own[interrupted[:, 0].astype(int)]].T
        packets.hlines(cut + 1, begun, ended, colors=colour, linewidth=5, alpha=0.35)
        packets.plot(ended, cut + 1, "|", color=colour, markersize=9, alpha=0.6)  # however brief
        if len(np.unique(run.delivered[served & ~lost])) > 1:
            corners = outline(run.trace(source), until=run.finished[kept].max())
            ages.plot(*corners, color=colour, linestyle=LINES[k % 4], label=f"source {source}")
    packets.plot([], [], "o-", color=INK, linewidth=1.2, markersize=5, label="arrives, waits")
    packets.plot([], [], color=INK, linewidth=5, solid_capstyle="butt", label="is served")
    if len(interrupted):
        packets.plot([], [], color=INK, linewidth=5, alpha=0.35, solid_capstyle="butt", label="is interrupted")
    if not kept.all():
        packets.plot([], [], "x", color=INK, label="is dropped or replaced")
    if run.lost.any():
        packets.plot([], [], color=INK, label="is lost", **_LOST)
    packets.set(ylabel="packet", ylim=(len(rows) + 1, 0), yticks=rows[:: max(1, len(rows) // 4)])
    ages.set(xlabel="time", ylabel="age", ylim=(0, None))
    for axes in (packets, ages):
        _add_legend(axes)
    return figure


def _add_legend(axes: Axes) -> None:
    axes.grid(True, axis="x")
    if labels := axes.get_legend_handles_labels()[1]:
        columns = 2 if len(labels) == 4 else 3
        axes.legend(loc="lower center", bbox_to_anchor=(0.5, 0.98), ncols=columns, columnspacing=1)
