"""A player where no script runs: the queue and the sawtooth at a few moments of one short run."""

import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, Rectangle

from ..._model.numbers import Floats
from ..._model.system import System
from ..colours import source_colour
from ..figures.plot import LINES
from ..figures.rendering import INK, as_html, house_style, picture, plain

if TYPE_CHECKING:  # it would load numba
    from .moments import Moment

_FRAMES = 4
_WIDTH, _HEIGHT, _LINE = 4.2, 2.7, 0.2  # of a frame and of a line of text, in inches
_MOST_AGES, _MOST_PLACES = 4, 6
_MIDDLE: dict[str, Any] = {"ha": "center", "va": "center"}


@contextmanager
def _style() -> Iterator[None]:
    # The outlines of the letters would be most of the weight of a page's still.
    with house_style(), mpl.rc_context({"svg.fonttype": "none"}), warnings.catch_warnings():
        # A title may be in any script, and the player itself shows it in the browser's fonts.
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not support")
        yield


class PlayerStill:
    """``sources`` is as in the player's data. ``marks_a_tooth`` adds T, Y and A to the first one's sawtooth."""

    def __init__(self, system: System, title: str, sources: Sequence[dict[str, Any]], marks_a_tooth: bool = False):
        # These load numba.
        from ..._simulation.path import sample_path
        from .moments import highlights, moments_of

        self._title, self._marks_a_tooth = title, marks_a_tooth
        self._names = {source["index"] + 1: source["name"] for source in sources}
        self._followed = list(self._names)[:_MOST_AGES]
        self._run = sample_path(system, packets=round(min(16 + 4 * system.load, 50)), seed=1)
        self._moments = highlights(moments_of(self._run), _FRAMES)
        self._places = min(max(len(moment.waiting) for moment in self._moments), _MOST_PLACES)
        self._end = self._moments[-1].time or 1.0
        self._highest = max(self._sawtooth(source, self._end)[1].max() for source in self._followed)
        self._alt = f"{title.rstrip('.')}. The packets in the system, and below them the age of each source so far."

    def by_type(self) -> dict[str, str]:
        """Every frame, by MIME type. A page is kept light with only the last."""
        with _style():
            return picture(self.draw(self._moments), self._alt, [self.draw(self._moments[-1:])])

    def for_a_page(self) -> str:
        with _style():
            return as_html([self.draw(self._moments[-1:])], self._alt)

    def draw(self, moments: Sequence["Moment"]) -> Figure:
        rows, columns = (len(moments) + 1) // 2, min(len(moments), 2)
        title = textwrap.wrap(self._title, 86) if columns > 1 else []  # a page's description has it
        key_columns = min(len(self._followed), 2 * columns)
        key_rows = -(-len(self._followed) // key_columns) if len(self._names) > 1 else 0
        headroom = _LINE * (len(title) + key_rows) + 0.15
        sheet = Figure(figsize=(_WIDTH * columns, headroom + _HEIGHT * rows))
        head, body = sheet.subfigures(2, squeeze=False, height_ratios=(headroom, _HEIGHT * rows)).flat
        head.text(0.5, 1 - 0.05 / headroom, plain("\n".join(title)), ha="center", va="top", size=10, weight="bold")
        if key_rows:
            lines = [Line2D([], [], **self._line(source)) for source in self._followed]
            names = [plain(self._name(source)) for source in self._followed]
            head.legend(lines, names, loc="lower center", ncols=key_columns, borderpad=0, borderaxespad=0)
        for moment, frame in zip(moments, body.subfigures(rows, columns, squeeze=False).flat, strict=True):
            self._draw_frame(frame, moment)
        return sheet

    def _name(self, source: int) -> str:
        """With the number that its packets carry."""
        name = self._names[source]
        return name if name.endswith(f" {source}") else f"{name} ({source})"

    def _line(self, source: int) -> dict[str, Any]:
        return {"color": source_colour(source), "linestyle": LINES[self._followed.index(source)]}

    def _draw_frame(self, frame: SubFigure, moment: "Moment") -> None:
        whose = f" of source {self._run.source[moment.packet]}" if len(self._names) > 1 else ""
        story = f"Time {moment.time:.3g}\nA packet{whose} {moment.fate}."
        frame.text(0.5, 0.96, story, ha="center", va="top", size=9.5, style="italic")
        self._draw_queue(frame.add_axes((0, 1.6 / _HEIGHT, 1, 0.62 / _HEIGHT)), moment)
        axes = frame.add_axes((0.16, 0.45 / _HEIGHT, 0.8, 1.1 / _HEIGHT))
        for source in self._followed:
            axes.plot(
                *self._sawtooth(source, moment.time), marker="o", markersize=4, markevery=[-1], **self._line(source)
            )
        if self._marks_a_tooth:
            self._mark_a_tooth(axes, moment.time)
        axes.set(xlim=(0, 1.03 * self._end), ylim=(0, 1.1 * self._highest or 1))
        axes.set_xlabel("time", size=10, labelpad=1)
        axes.set_ylabel("age", size=10)
        axes.locator_params(nbins=4)
        axes.tick_params(labelsize=9)

    def _draw_queue(self, axes: Axes, moment: "Moment") -> None:
        """One unit is an inch."""
        axes.set(xlim=(0, _WIDTH), ylim=(-0.38, 0.24))
        axes.axis("off")
        server = 1.5 + 0.15 * self._places
        spots = server - 0.42 - 0.3 * np.arange(self._places)
        for x in spots:
            axes.add_patch(Rectangle((x - 0.15, -0.15), 0.3, 0.3, fill=False, edgecolor=INK))
        axes.add_patch(Circle((server, 0), 0.2, fill=False, edgecolor=INK, linewidth=1.5))
        for x, packet in [(server, moment.serving), *zip(spots, moment.waiting, strict=False)]:
            if packet is not None:
                source = self._run.source[packet]
                axes.add_patch(Rectangle((x - 0.11, -0.11), 0.22, 0.22, color=source_colour(source), alpha=0.5))
                axes.text(x, -0.01, str(source), size=9, **_MIDDLE)
        axes.plot([server + 0.24, server + 0.5], [0, 0], ">-", color=INK, linewidth=1, markersize=4, markevery=[1])
        axes.add_patch(Rectangle((server + 0.56, -0.18), 1.15, 0.36, fill=False, edgecolor=INK, linewidth=1.5))
        age = self._sawtooth(self._followed[0], moment.time)[1][-1]
        whose = f" of {self._followed[0]}" if len(self._names) > 1 else ""
        axes.text(server + 1.135, -0.01, f"age{whose}: {age:.3g}", size=9, **_MIDDLE)
        axes.text(server, -0.3, "server", size=9, **_MIDDLE)
        axes.text(server + 1.135, -0.3, "monitor", size=9, **_MIDDLE)
        if self._places:
            axes.text(spots[0] + 0.07, -0.3, f"{len(moment.waiting)} waiting", size=9, ha="right", va="center")

    def _sawtooth(self, source: int, until: float) -> tuple[Floats, Floats]:
        """The corners of the age. As in the player, it starts from 0."""
        run = self._run
        arrived = np.flatnonzero((run.source == source) & (run.delivered <= until))
        arrived = arrived[np.argsort(run.delivered[arrived])]
        stamps = np.maximum.accumulate(np.append(0, run.generated[arrived]))
        is_fresh = np.append(True, np.diff(stamps) > 0)
        starts = np.append(0, run.delivered[arrived])[is_fresh]
        times = np.append(np.repeat(starts, 2)[1:], until)
        return times, times - np.repeat(stamps[is_fresh], 2)

    def _mark_a_tooth(self, axes: Axes, until: float) -> None:
        source = self._followed[0]
        times, ages = self._sawtooth(source, until)
        # The first tooth starts from no delivery, and a narrow one has no room for the marks.
        wide = [k for k in range(2, len(times) - 2, 2) if times[k + 1] - times[k] > 0.07 * self._end]
        if not wide:
            return
        (start, end), (trough, peak) = times[wide[-1] :][:2], ages[wide[-1] :][:2]
        axes.fill_between([start, end], [trough, peak], color=source_colour(source), alpha=0.2, linewidth=0)
        marks = [("T", start, trough / 2, -5, 0), ("Y", (start + end) / 2, 0, 0, 5), ("A", end, peak, 5, 3)]
        for letter, x, y, right, up in marks:
            axes.annotate(letter, (x, y), (right, up), textcoords="offset points", size=9, style="italic", **_MIDDLE)
