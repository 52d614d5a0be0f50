"""What a plot shows, apart from how it is drawn. One ``Plot`` serves a figure and an explorer alike."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

import numpy as np

from ..._model import numbers
from ..._model.numbers import Floats
from ..._simulation.estimate import Estimate
from ..colours import FOR_CURVES, source_colour

LINES = ("solid", "dashed", "dashdot", "dotted")
SIMULATED = "simulated, 95% interval"
UNCERTAIN = "simulated, no error bar"


class Series(NamedTuple):
    label: str
    colour: str
    style: str  # one of LINES, or "mark", SIMULATED or UNCERTAIN
    x: Floats
    y: Floats
    error: Floats | None = None


@dataclass
class Plot:
    """Curves and simulated points on one pair of axes. ``note`` is a sentence to show below."""

    xlabel: str
    ylabel: str
    title: str = ""
    xlim: tuple[float, float] | None = None
    ylim: tuple[float, float] | None = None
    logx: bool = False
    logy: bool = False
    note: str = ""
    _series: list[Series] = field(default_factory=list, init=False, repr=False)
    _pending: list[tuple[str, Any, Callable[..., Estimate]]] = field(default_factory=list, init=False, repr=False)
    _colours: dict[str, str] = field(default_factory=dict, init=False, repr=False)

    def curve(
        self, label: str, x: Any, y: Any, *, line: str | None = None, like: str | None = None, source: int | None = None
    ) -> Self:
        """Add a line. ``y`` is a list, or a function of one x.

        ``like`` borrows another label's colour. A curve that stands for a ``source`` takes that source's colour.
        """
        key = label if like is None else like
        if source is not None:
            self._colours[key] = source_colour(numbers.whole("source", source, 1))
        colour = self._colour(key)
        line = line or LINES[list(self._colours).index(key) % len(LINES)]
        if line not in LINES:
            raise ValueError(f"line must be one of {LINES}, got {line!r}")
        self._series.append(Series(label, colour, line, *_coordinates(x, y)))
        return self

    def marks(self, label: str, x: Any, y: Any, *, like: str | None = None) -> Self:
        """Add diamonds at exact points."""
        self._series.append(Series(label, self._colour(label if like is None else like), "mark", *_coordinates(x, y)))
        return self

    def points(self, label: str, x: Any, estimates: Estimate | Sequence[Estimate]) -> Self:
        """Add estimates with their 95% error bars, in the colour of the curve called ``label``."""
        self._series += self._with_bars(label, x, [estimates] if isinstance(estimates, Estimate) else estimates)
        return self

    def simulated(self, label: str, x: Any, measure: Callable[[Any, np.random.Generator], Estimate]) -> Self:
        """Add ``points`` that are measured later, by ``measure(one_x, seed)``, and afresh in a live explorer."""
        self._colour(label)
        self._pending.append((label, x, measure))
        return self

    def _colour(self, label: str) -> str:
        return self._colours.setdefault(label, FOR_CURVES[len(self._colours) % len(FOR_CURVES)])

    def _with_bars(self, label: str, x: Any, estimates: Sequence[Estimate]) -> list[Series]:
        x, y = _coordinates(x, [value for estimate in estimates for value in np.ravel(estimate.value)])
        error = np.array([high for estimate in estimates for high in np.ravel(estimate.interval()[1])]) - y
        sure, colour = np.isfinite(error), self._colour(label)
        groups = [
            Series(label, colour, SIMULATED, x[sure], y[sure], error[sure]),
            Series(label, colour, UNCERTAIN, x[~sure], y[~sure]),
        ]
        return [group for group in groups if len(group.x)]


def series_of(plot: Plot, rng: np.random.Generator | None) -> list[Series]:
    """Every series. Without ``rng``, the ones that need a simulation are left out."""
    series = list(plot._series)
    for label, x, measure in plot._pending if rng else []:
        series += plot._with_bars(label, x, [measure(value, rng) for value in x])
    return series


def simulates(plot: Plot | None) -> bool:
    return plot is not None and bool(plot._pending)


def legend_entries(series: Sequence[Series]) -> list[Series]:
    """One entry for each label, where all points over a curve share a single neutral entry."""
    exact = {one.label for one in series if one.style not in (SIMULATED, UNCERTAIN)}
    entries: dict[str, Series] = {}
    for one in sorted(series, key=lambda one: one.style in (SIMULATED, UNCERTAIN)):
        if one.style in (SIMULATED, UNCERTAIN) and (one.label in exact or not one.label):
            entries.setdefault(one.style, one._replace(label=one.style, colour=""))
        elif one.label:
            entries.setdefault(one.label, one)
    return sorted(entries.values(), key=lambda entry: not entry.colour)


def _coordinates(x: Any, y: Any) -> tuple[Floats, Floats]:
    values = [y(value) for value in x] if callable(y) else y
    across, up = (np.atleast_1d(np.asarray(part, dtype=float)) for part in (x, values))
    if across.ndim != 1 or across.shape != up.shape:
        raise ValueError(f"x and y must be flat and of one length, got shapes {across.shape} and {up.shape}")
    return across, np.where(np.isfinite(up), up, np.nan)
