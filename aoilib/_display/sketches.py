"""Draws a system, and the packets and sawtooth of a short run."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Rectangle

from .._model.numbers import Floats
from .._simulation.trace import Trace
from .picture import INK, canvas, house_style, plain, require_alt, show_figures
from .plot import LINES

if TYPE_CHECKING:  # it would load numba
    from .._simulation.path import SamplePath

_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


def system(*, sources: int, places: int | None, rule: str = "") -> None:
    """Show sources, a waiting room of so many ``places`` (None for no limit), a server and a monitor."""
    if not 1 <= sources <= 4 or not 0 <= (places or 0) <= 4:
        raise ValueError(f"a diagram has room for 1 to 4 sources and up to 4 places, got {sources} and {places}")
    room = {None: "an unlimited waiting room", 0: "no waiting room", 1: "one waiting place"}.get(
        places, f"{places} waiting places"
    )
    senders = f"{sources} sources send" if sources > 1 else "A source sends"
    alt = f"{senders} packets to one server with {room}, and on to a monitor. {rule}"
    top = max(0.3 * sources, 0.45)
    with canvas(alt.strip(), height=2 * top * 0.9 + 0.65) as axes:
        axes.set(xlim=(0, 5.6), ylim=(-top - 0.6, top + 0.05), aspect="equal")
        axes.axis("off")
        boxes = 4 if places is None else places
        entrance = 3.3 - 0.3 * boxes
        for k in range(sources):
            y = 0.3 * (sources - 1) - 0.6 * k
            axes.add_patch(Rectangle((0.03, y - 0.2), 1.0, 0.4, fill=False, edgecolor=f"C{k}", linewidth=1.8))
            axes.text(0.53, y, f"source {k + 1}", ha="center", va="center")
            _arrow(axes, (1.05, y), (entrance - 0.03, y / 4))
            axes.text(1.4, y + (0.08 if y >= 0 else -0.22), "λ" + str(k + 1).translate(_SUBSCRIPTS) * (sources > 1))
        for k in range(boxes):
            line = "dotted" if places is None and k == 0 else "solid"
            axes.add_patch(Rectangle((entrance + 0.3 * k, -0.25), 0.3, 0.5, fill=False, edgecolor=INK, linestyle=line))
        axes.add_patch(Circle((3.7, 0), 0.4, fill=False, edgecolor=INK, linewidth=1.5))
        axes.text(3.7, 0, "server", ha="center", va="center")
        _arrow(axes, (4.12, 0), (4.58, 0))
        axes.add_patch(Rectangle((4.6, -0.25), 0.97, 0.5, fill=False, edgecolor=INK, linewidth=1.5))
        axes.text(5.08, 0, "monitor", ha="center", va="center")
        axes.text(2.8, -top - 0.35, plain(rule), ha="center", va="center", style="italic", size=10)


def _arrow(axes: Axes, start: tuple[float, float], end: tuple[float, float]) -> None:
    axes.annotate("", end, start, arrowprops={"arrowstyle": "-|>", "color": INK, "shrinkA": 0, "shrinkB": 0})


def path(run: "SamplePath", *, alt: str) -> None:
    """Show each packet's stay in the system, and below it the age of each source."""
    from .._simulation.path import MAX_DRAWN_PACKETS

    require_alt(alt)
    if len(run.source) > MAX_DRAWN_PACKETS:
        raise ValueError(f"a picture holds at most {MAX_DRAWN_PACKETS} packets, and this path has {len(run.source):,}")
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
            cut, begun, ended = run._aborted[own[run._aborted[:, 0].astype(int)]].T
            packets.hlines(cut + 1, run.generated[cut.astype(int)], begun, colors=colour, linewidth=1.2)
            packets.hlines(cut + 1, begun, ended, colors=colour, linewidth=5, alpha=0.35)
            if served.sum() > 1:
                corners = _outline(run.trace(source), until=run.delivered[kept].max())
                ages.plot(*corners, color=colour, linestyle=LINES[k % 4], label=f"source {source}")
        packets.plot([], [], "o-", color=INK, linewidth=1.2, markersize=5, label="arrives, waits")
        packets.plot([], [], color=INK, linewidth=5, solid_capstyle="butt", label="is served")
        if len(run._aborted):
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
    times, ages = _outline(trace, until=trace._received[-1])
    with canvas(alt) as axes:
        axes.fill_between(times, ages, color="C0", alpha=0.18, linewidth=0)
        axes.plot(times, ages, color="C0", label="age", linewidth=1.9 if len(times) < 200 else 0.8)
        if len(times) < 200:
            count = np.count_nonzero(trace._fresh) - 1
            axes.plot(times[1::2][:count], ages[1::2][:count], "D", color="C1", label="peak")
        axes.axhline(trace.age().mean().value, color="C2", linestyle="dashed", label="mean age")
        axes.set(xlabel="time", ylabel="age", ylim=(0, None))
        axes.grid(True)
        axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3)


def _outline(trace: Trace, until: float) -> tuple[Floats, Floats]:
    """The corners of the sawtooth. After the last delivery it climbs on, to the time ``until``."""
    starts, troughs, peaks = trace._teeth()
    ends = np.array([trace._received[-1], until])
    times = np.append(np.column_stack([starts, starts + peaks - troughs]), ends)
    return times, np.append(np.column_stack([troughs, peaks]), ends - trace._sent.max())
