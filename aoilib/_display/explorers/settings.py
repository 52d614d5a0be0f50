"""An explorer's sliders, and the frame that each of their settings shows."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..._model import numbers
from ..figures.plot import Plot, Series, series_of

MAX_STILLS = 4  # as many as fit on a printed page with its text


class Slider:
    """A slider that steps through ``values``. A dict gives each value a name, and makes a row of buttons."""

    def __init__(self, label: str, values: Iterable[Any] | Mapping[str, Any], start: Any = None) -> None:
        self.label = label
        if isinstance(values, Mapping):
            self._names, self._values = [str(name) for name in values], list(values.values())
        else:
            self._values = [_tidy(value) for value in numbers.sequence("values", values)]
            self._names = [_name(value) for value in self._values]
        self._is_choice = isinstance(values, Mapping) or all(isinstance(value, str) for value in self._values)
        if len(set(self._names)) < max(2, len(self._names)):
            raise ValueError(f"values must be two or more different settings, got {self._names}")
        self._start = 0 if start is None else self._position(start, "start")

    def _position(self, value: Any, argument: str) -> int:
        if (name := _name(_tidy(value))) not in self._names:
            raise ValueError(f"{argument} must be one of {self._names}, got {value!r}")
        return self._names.index(name)


def _tidy(value: Any) -> Any:
    """A NumPy number as a plain one, and 0.30000000000000004 as 0.3."""
    value = value.item() if isinstance(value, np.generic) else value
    return float(f"{value:.12g}") if isinstance(value, float) else value


def _name(value: Any) -> str:
    return f"{value:g}" if isinstance(value, float) else f"{value:,}" if isinstance(value, int) else str(value)


class Frame(NamedTuple):
    """What one setting of the sliders shows. With no plot, ``note`` says why."""

    plot: Plot | None
    series: list[Series]
    note: str


class Scene:
    """A view and its sliders."""

    def __init__(self, view: Callable[..., Plot], sliders: Mapping[str, Slider], alt: str) -> None:
        self._view, self.sliders, self.alt = view, sliders, alt
        self.labels = [slider.label for slider in sliders.values()]
        self.names = [slider._names for slider in sliders.values()]
        self.choices = [slider._is_choice for slider in sliders.values()]
        self.start = tuple(slider._start for slider in sliders.values())

    def positions_of(self, stills: Any) -> list[tuple[int, ...]]:
        """Checks an explorer's ``stills``. A slider that a setting leaves out is at its start."""
        if not isinstance(stills, list | tuple) or not all(isinstance(setting, Mapping) for setting in stills):
            raise TypeError(f"stills must be a list of dicts from a slider's name to its value, got {stills!r}")
        if not 1 <= len(stills) <= MAX_STILLS:
            raise ValueError(f"stills must have 1 to {MAX_STILLS} settings, got {len(stills)}")
        if unknown := [name for setting in stills for name in setting if name not in self.sliders]:
            raise ValueError(f"stills must name sliders among {list(self.sliders)}, got {unknown[0]!r}")
        return [
            tuple(
                slider._position(setting[name], f"{name} in stills") if name in setting else slider._start
                for name, slider in self.sliders.items()
            )
            for setting in stills
        ]

    def heading_at(self, positions: Sequence[int]) -> str:
        """A line for each slider."""
        sliders = zip(self.labels, self.names, positions, strict=True)
        return "\n".join(f"{label}: {names[position]}" for label, names, position in sliders)

    def plot_at(self, positions: Sequence[int]) -> Plot:
        pairs = zip(self.sliders.items(), positions, strict=True)
        plot = self._view(**{name: slider._values[position] for (name, slider), position in pairs})
        if not isinstance(plot, Plot):
            raise TypeError(f"an explorer's view must return a Plot, got {plot!r}")
        return plot

    def frame_at(self, positions: Sequence[int], rng: np.random.Generator | None, plot: Plot | None = None) -> Frame:
        """The frame, with simulated points if there is an ``rng``. A known ``plot`` is not computed again."""
        try:
            plot = plot or self.plot_at(positions)
            return Frame(plot, series_of(plot, rng), plot.note)
        except ValueError as error:
            reason = str(error).rstrip(".")
            return Frame(None, [], f"There is nothing to plot at this setting. {reason[:1].upper()}{reason[1:]}.")
