"""Draws a ``Plot`` with matplotlib."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure, SubFigure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, NullFormatter

from ..saving import Destination, destination
from .plot import LINES, SIMULATED, UNCERTAIN, Plot, Series, legend_entries, series_of
from .rendering import INK, house_style, plain, require_alt, show_figure

_TITLE, _CAPTION_LINE = 0.3, 0.17  # heights, in inches


def figure(*plots: Plot, alt: str, seed: int = 1, save: Destination = None) -> None:
    """Show one or more plots as a figure. ``alt`` describes it for those who cannot see it."""
    require_alt(alt)
    file = destination(save)
    if not plots or not all(isinstance(plot, Plot) for plot in plots):
        raise TypeError(f"figure takes one or more Plot objects, got {plots!r}")
    rng = np.random.default_rng(seed)
    drawn = [(plot, series_of(plot, rng)) for plot in plots]
    note = " ".join(plot.note for plot in plots).strip()
    with house_style():
        if len(drawn) == 1:
            show_figure(draw(drawn), alt, file, note=note)
        else:
            show_figure(draw(drawn, width=4.2), alt, file, [draw([panel], width=4.2) for panel in drawn], note)


def draw(panels: Sequence[tuple[Plot, Sequence[Series]]], width: float = 5.2, caption: str = "") -> Figure:
    """The panels in rows of two, each ``width`` inches wide."""
    caption_lines = textwrap.wrap(caption, round(14 * width))
    height = 3.1 + max(_headroom(*panel, width) for panel in panels) + _CAPTION_LINE * len(caption_lines)
    rows, columns = (len(panels) + 1) // 2, min(len(panels), 2)
    sheet = Figure(figsize=(width * columns, height * rows))
    for panel, place in zip(panels, sheet.subfigures(rows, columns, squeeze=False).flat, strict=False):
        _paint(place, *panel, width, height, caption_lines)
    return sheet


def _headroom(plot: Plot, series: Sequence[Series], width: float) -> float:
    labels = [entry.label for entry in legend_entries(series)]
    return 0.225 * -(-len(labels) // _legend_columns(labels, width)) + 0.1 + _TITLE * bool(plot.title)


def _paint(
    panel: SubFigure, plot: Plot, series: Sequence[Series], width: float, height: float, caption_lines: list[str]
) -> None:
    """The margins are fixed, so that the axes of neighbouring panels line up."""
    entries = legend_entries(series)
    columns = _legend_columns([entry.label for entry in entries], width)
    title_height = _TITLE * bool(plot.title)
    caption_height = _CAPTION_LINE * len(caption_lines)
    if caption_lines:
        panel.text(
            0.5, 0.02 / height, plain("\n".join(caption_lines)), ha="center", va="bottom", size=9, style="italic"
        )
    axes = panel.add_axes((0.74 / width, (0.55 + caption_height) / height, 1 - 0.88 / width, 2.5 / height))
    for one in series:
        if one.error is not None:
            axes.vlines(one.x, one.y - one.error, one.y + one.error, colors=one.colour, linewidth=1.3)
        axes.plot(one.x, one.y, **_appearance(one))
    for axis, is_log in ((axes.xaxis, plot.logx), (axes.yaxis, plot.logy)):
        if is_log:
            axes.set(**{f"{axis.axis_name}scale": "log"})
            axis.set_major_formatter(FuncFormatter(_log_label))
            axis.set_minor_formatter(NullFormatter())
    axes.set(xlabel=plain(plot.xlabel), ylabel=plain(plot.ylabel), xlim=plot.xlim, ylim=plot.ylim)
    axes.grid(True)
    if plot.title:
        panel.text(0.5, 1 - 0.08 / height, plain(plot.title), ha="center", va="top", weight="bold")
    if entries:
        handles = [Line2D([], [], **_appearance(entry)) for entry in entries]
        labels = [plain(entry.label) for entry in entries]
        anchor = (0.5, 1 - title_height / height)
        spacing = {"columnspacing": 1.0, "handletextpad": 0.5, "borderaxespad": 0}
        panel.legend(handles, labels, loc="upper center", bbox_to_anchor=anchor, ncols=columns, **spacing)


def _legend_columns(labels: list[str], width: float) -> int:
    """The most columns that fit, at about 13 characters to the inch."""
    lengths = np.array([len(label) + 7 for label in labels])
    fitting = (n for n in (3, 2) if sum(part.max(initial=0) for part in np.array_split(lengths, n)) < 13.2 * width)
    return next(fitting, 1)


def _appearance(series: Series) -> dict[str, Any]:
    colour = series.colour or INK
    if series.style in LINES:
        return {"color": colour, "linestyle": series.style}
    face = "none" if series.style == UNCERTAIN else colour
    marker, size = ("o", 4.5) if series.style in (SIMULATED, UNCERTAIN) else ("D", 6)
    return {"color": colour, "linestyle": "none", "marker": marker, "markersize": size, "markerfacecolor": face}


def _log_label(value: float, _: int) -> str:
    exponent = round(np.log10(value))
    return f"{value:g}" if -2 <= exponent <= 3 else "10" + str(exponent).translate(_SUPERSCRIPTS)


_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
