"""An explorer in a running kernel, made of ipywidgets."""

from html import escape
from typing import Any

import ipywidgets as widgets
import numpy as np
from IPython.display import display

from ..figures.plot import simulates
from .settings import Frame, Scene


class LiveExplorer(widgets.VBox):  # type: ignore[misc]
    """Each move draws the exact curve at once, and then adds points from a new simulation."""

    def __init__(self, scene: Scene, first: Frame) -> None:
        self._scene, self._rng = scene, np.random.default_rng()
        self.sliders = [
            widgets.SelectionSlider(
                options=names,
                index=start,
                description=label,
                continuous_update=False,
                style={"description_width": "initial"},
                layout={"width": "100%", "max_width": "36em"},
            )
            for label, names, start in zip(scene.labels, scene.names, scene.start, strict=True)
        ]
        self.picture = widgets.HTML(layout={"max_width": "42em"})
        self.button = widgets.Button(description="Simulate again")
        for slider in self.sliders:
            slider.observe(self._refresh, "index")
        self.button.on_click(self._refresh)
        super().__init__([*self.sliders, self.picture, *([self.button] if simulates(first.plot) else [])])
        self._show(first)

    def _refresh(self, _: Any) -> None:
        positions = [slider.index for slider in self.sliders]
        exact = self._scene.frame_at(positions, None)
        self._show(exact)
        if simulates(exact.plot):
            self._show(self._scene.frame_at(positions, self._rng, exact.plot))

    def _show(self, frame: Frame) -> None:
        note = f'<p class="aoi-note" style="line-height:1.4">{escape(frame.note)}</p>'
        self.picture.value = frame.picture(self._scene.alt) + note


def show_live(scene: Scene, first: Frame) -> None:
    display(LiveExplorer(scene, first))
