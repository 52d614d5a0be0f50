"""An explorer in a running kernel, made of ipywidgets."""

from html import escape
from typing import Any

import ipywidgets as widgets
import numpy as np
from IPython.display import display

from .settings import Frame, Scene


class LiveExplorer(widgets.VBox):  # type: ignore[misc]
    """Each move draws the exact curve at once, and then adds points from a new simulation."""

    def __init__(self, scene: Scene, first: Frame) -> None:
        self._scene, self._rng = scene, np.random.default_rng()
        self.sliders = [
            widgets.SelectionSlider(
                options=slider._names,
                index=slider._start,
                description=slider.label,
                continuous_update=False,
                style={"description_width": "initial"},
                layout={"width": "100%", "max_width": "36em"},
            )
            for slider in scene.sliders.values()
        ]
        self.picture = widgets.HTML(layout={"max_width": "42em"})
        self.button = widgets.Button(description="Simulate again")
        for slider in self.sliders:
            slider.observe(self._refresh, "index")
        self.button.on_click(self._refresh)
        simulates = first.plot is not None and bool(first.plot._pending)
        super().__init__([*self.sliders, self.picture, *([self.button] if simulates else [])])
        self._show(first)

    def _refresh(self, _: Any) -> None:
        positions = [slider.index for slider in self.sliders]
        exact = self._scene.frame_at(positions, None)
        self._show(exact)
        if exact.plot is not None and exact.plot._pending:
            self._show(self._scene.frame_at(positions, self._rng, exact.plot))

    def _show(self, frame: Frame) -> None:
        note = f'<p class="aoi-note" style="line-height:1.4">{escape(frame.note)}</p>'
        self.picture.value = frame.picture(self._scene.alt) + note


def show_live(scene: Scene, first: Frame) -> None:
    display(LiveExplorer(scene, first))
