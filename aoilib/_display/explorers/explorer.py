"""Explorers: a plot and its sliders, defined once for a kernel, a static page and print."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ..browser.part import Part
from ..figures.plot import Plot, series_of
from ..figures.plot_drawing import PANEL_WIDTH, Panel, draw
from ..figures.rendering import house_style, picture, require_alt, write
from ..output import is_static
from ..saving import Destination, destination
from .frames import every_frame, explorer_data, live_frames
from .settings import Frame, Scene, Slider


def explorer(
    view: Callable[..., Plot],
    *,
    alt: str,
    seed: int = 1,
    save: Destination | Slider = None,
    stills: Sequence[Mapping[str, Any]] | Slider | None = None,
    **sliders: Slider,
) -> None:
    """Show the plot ``view(name=value, ...)``, with a ``Slider`` for each of its arguments.

    In a notebook each move simulates afresh. In the book's build every setting is computed in
    advance. If the view raises a ValueError, as for an unstable load, its message takes the
    place of the plot. The first setting must not. ``save`` writes a still of the first setting.

    ``stills`` lists up to four settings for the PDF to show in place of the first, such as
    ``[{"load": 0.5}, {"load": 0.9}]``. A value is given as for a slider's ``start``, and a slider
    that is left out stays at its start.
    """
    if isinstance(save, Slider):  # a view may have an argument of that name
        sliders, save = {**sliders, "save": save}, None
    if isinstance(stills, Slider):
        sliders, stills = {**sliders, "stills": stills}, None
    file = destination(save)
    if not sliders or not all(isinstance(slider, Slider) for slider in sliders.values()):
        raise TypeError(f"explorer needs a Slider for each argument of the view, got {sliders!r}")
    scene = Scene(view, sliders, require_alt(alt))
    printed = [scene.start] if stills is None else scene.positions_of(stills)
    plot = scene.plot_at(scene.start)
    rng = np.random.default_rng(seed)
    first = Frame(plot, series_of(plot, rng), plot.note)
    frames = every_frame(scene, first, rng) if is_static() else {scene.start: first}
    with house_style():
        start = _draw(scene, frames, [scene.start])
        write(start, file)
        still = picture(_draw(scene, frames, printed) if is_static() else start, alt, [start])
    part = Part("explorer", explorer_data(scene, frames))
    part.show({**still, "text/plain": f"[Explorer: {alt}]"}, partial(live_frames, scene))


def _draw(scene: Scene, frames: Mapping[tuple[int, ...], Frame], settings: Sequence[tuple[int, ...]]) -> Figure:
    panels = []
    for positions in settings:
        (plot, series, note), heading = frames[positions], scene.heading_at(positions)
        if plot is None:
            raise ValueError(f"stills must be settings that have a plot, got {heading!r}. {note}")
        panels.append(Panel(plot, series, heading, note))
    return draw(panels) if len(panels) == 1 else draw(panels, PANEL_WIDTH)
