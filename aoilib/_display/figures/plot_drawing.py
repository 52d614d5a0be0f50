"""Draws a ``Plot`` with matplotlib."""

import textwrap
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axis import Axis
from matplotlib.figure import Figure, SubFigure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from ..saving import Destination, destination
from .plot import LINES, SIMULATED, UNCERTAIN, Plot, Series, legend_entries, series_of
from .rendering import INK, house_style, plain, require_alt, show_figure

PANEL_WIDTH = 4.2  # in inches, for a panel that has a neighbour

_TITLE, _LINE = 0.3, 0.18  # heights, in inches


class Panel(NamedTuple):
    """``heading`` goes above everything else, and ``caption`` below."""

    plot: Plot
    series: Sequence[Series]
    heading: str = ""
    caption: str = ""


def figure(*plots: Plot, alt: str, seed: int = 1, save: Destination = None) -> None:
    """Show one or more plots as a figure. ``alt`` describes it for those who cannot see it."""
    require_alt(alt)
    file = destination(save)
    if not plots or not all(isinstance(plot, Plot) for plot in plots):
        raise TypeError(f"figure takes one or more Plot objects, got {plots!r}")
    rng = np.random.default_rng(seed)
    drawn = [Panel(plot, series_of(plot, rng)) for plot in plots]
    note = " ".join(plot.note for plot in plots).strip()
    with house_style():
        if len(drawn) == 1:
            show_figure(draw(drawn), alt, file, note=note)
        else:
            apart = [draw([panel], PANEL_WIDTH) for panel in drawn]
            show_figure(draw(drawn, PANEL_WIDTH), alt, file, apart, note)


def draw(panels: Sequence[Panel], width: float = 5.2) -> Figure:
    """The panels in rows of two, each ``width`` inches wide."""
    footroom = _LINE * max(len(_caption_lines(panel, width)) for panel in panels)
    height = 3.1 + max(_headroom(panel, width) for panel in panels) + footroom
    rows, columns = (len(panels) + 1) // 2, min(len(panels), 2)
    sheet = Figure(figsize=(width * columns, height * rows))
    for panel, place in zip(panels, sheet.subfigures(rows, columns, squeeze=False).flat, strict=False):
        _paint(place, panel, width, height, footroom)
    return sheet


def _heading_lines(panel: Panel, width: float) -> list[str]:
    return [line for part in panel.heading.splitlines() for line in textwrap.wrap(part, round(11.5 * width))]


def _caption_lines(panel: Panel, width: float) -> list[str]:
    return textwrap.wrap(panel.caption, round(14 * width))


def _heading_height(panel: Panel, width: float) -> float:
    return _LINE * len(_heading_lines(panel, width)) + 0.15 * bool(panel.heading)


def _headroom(panel: Panel, width: float) -> float:
    labels = [entry.label for entry in legend_entries(panel.series)]
    legend = 0.225 * -(-len(labels) // _legend_columns(labels, width))
    return legend + 0.1 + _TITLE * bool(panel.plot.title) + _heading_height(panel, width)


def _paint(place: SubFigure, panel: Panel, width: float, height: float, footroom: float) -> None:
    """The margins are fixed, so that the axes of neighbouring panels line up."""
    plot, series = panel.plot, panel.series
    entries = legend_entries(series)
    columns = _legend_columns([entry.label for entry in entries], width)
    top = 1 - _heading_height(panel, width) / height
    if heading := plain("\n".join(_heading_lines(panel, width))):
        place.text(0.5, 1 - 0.14 / height, heading, ha="center", va="top", size=10, weight="bold")
    if caption := plain("\n".join(_caption_lines(panel, width))):
        place.text(0.5, footroom / height, caption, ha="center", va="top", size=9, style="italic")
    axes = place.add_axes((0.8 / width, (0.55 + footroom) / height, 1 - 0.94 / width, 2.5 / height))
    for one in series:
        if one.error is not None:
            axes.vlines(one.x, one.y - one.error, one.y + one.error, colors=one.colour, linewidth=1.3)
        axes.plot(one.x, one.y, **_appearance(one))
    logarithmic = [axis for axis, is_log in ((axes.xaxis, plot.logx), (axes.yaxis, plot.logy)) if is_log]
    axes.set(**{f"{axis.axis_name}scale": "log" for axis in logarithmic})
    axes.set(xlabel=plain(plot.xlabel), ylabel=plain(plot.ylabel), xlim=plot.xlim, ylim=plot.ylim)
    for axis in logarithmic:
        _number_logarithmically(axis)
    axes.grid(True)
    if plot.title:
        place.text(0.5, top - 0.08 / height, plain(plot.title), ha="center", va="top", weight="bold")
    if entries:
        handles = [Line2D([], [], **_appearance(entry)) for entry in entries]
        labels = [plain(entry.label) for entry in entries]
        anchor = (0.5, top - _TITLE * bool(plot.title) / height)
        spacing = {"columnspacing": 1.0, "handletextpad": 0.5, "borderaxespad": 0}
        place.legend(handles, labels, loc="upper center", bbox_to_anchor=anchor, ncols=columns, **spacing)


def _legend_columns(labels: list[str], width: float) -> int:
    """The most columns that fit, at about 13 characters to the inch."""
    lengths = np.array([len(label) + 7 for label in labels])
    fitting = (n for n in (3, 2) if sum(part.max(initial=0) for part in np.array_split(lengths, n)) < 12.8 * width)
    return next(fitting, 1)


def _appearance(series: Series) -> dict[str, Any]:
    colour = series.colour or INK
    if series.style in LINES:
        return {"color": colour, "linestyle": series.style}
    face = "none" if series.style == UNCERTAIN else colour
    marker, size = ("o", 4.5) if series.style in (SIMULATED, UNCERTAIN) else ("D", 6)
    return {"color": colour, "linestyle": "none", "marker": marker, "markersize": size, "markerfacecolor": face}


def _number_logarithmically(axis: Axis) -> None:
    low, high = sorted(axis.get_view_interval())
    if high < 100 * low:  # it may hold only one power of ten
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axis.set_major_formatter(FuncFormatter(_log_label))
    axis.set_minor_locator(NullLocator())  # they would take longer to draw than all the rest


def _log_label(value: float, _: int) -> str:
    exponent = round(np.log10(value))
    is_a_far_power = not -2 <= exponent <= 3 and np.isclose(value / 10.0**exponent, 1)
    return "10" + str(exponent).translate(_SUPERSCRIPTS) if is_a_far_power else f"{value:g}"


_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
