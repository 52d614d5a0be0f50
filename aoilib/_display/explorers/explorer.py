"""Explorers: a plot and its sliders, defined once for a kernel, a static page and print."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ..browser.part import Part
from ..figures.plot import Plot, series_of
from ..figures.plot_drawing import draw
from ..figures.rendering import as_html, as_png, house_style, require_alt, write
from ..output import is_static
from ..saving import Destination, destination
from .frames import explorer_data, live_frames
from .settings import Frame, Scene, Slider


def explorer(
    view: Callable[..., Plot], *, alt: str, seed: int = 1, save: Destination | Slider = None, **sliders: Slider
) -> None:
    """Show the plot ``view(name=value, ...)``, with a ``Slider`` for each of its arguments.

    In a notebook each move simulates afresh. In the book's build every setting is computed in
    advance. If the view raises a ValueError, as for an unstable load, its message takes the
    place of the plot. The first setting must not. ``save`` writes a still of the first setting.
    """
    if isinstance(save, Slider):  # a view may have an argument of that name
        sliders, save = {**sliders, "save": save}, None
    file = destination(save)
    if not sliders or not all(isinstance(slider, Slider) for slider in sliders.values()):
        raise TypeError(f"explorer needs a Slider for each argument of the view, got {sliders!r}")
    scene = Scene(view, sliders, require_alt(alt))
    plot = scene.plot_at(scene.start)
    rng = np.random.default_rng(seed)
    first = Frame(plot, series_of(plot, rng), plot.note)
    settings = "; ".join(
        f"{label}: {names[k]}" for label, names, k in zip(scene.labels, scene.names, scene.start, strict=True)
    )
    with house_style():
        still = draw([(plot, first.series)], caption=f"{settings}. {first.note}")
        write(still, file)
        part = Part("explorer", explorer_data(scene, first, rng if is_static() else None), as_html([still], alt))
        part.show({"text/plain": f"[Explorer: {alt}]", "image/png": as_png(still)}, partial(live_frames, scene))
