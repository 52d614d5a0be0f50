"""Explorers: a plot and its sliders, defined once for a kernel, a static page and print."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from ..figures.plot import Plot, series_of
from ..figures.plot_drawing import draw
from ..figures.rendering import as_png, house_style, require_alt, write
from ..output import emit, in_notebook, is_static
from ..saving import Destination, destination
from .precomputed import static_html
from .settings import Frame, Scene, Slider


def explorer(
    view: Callable[..., Plot], *, alt: str, seed: int = 1, save: Destination | Slider = None, **sliders: Slider
) -> None:
    """Show the plot ``view(name=value, ...)``, with a ``Slider`` for each of its arguments.

    In a notebook the sliders are ipywidgets, and each move simulates afresh. In the book's
    build every setting is computed in advance. If the view raises a ValueError, as for an
    unstable load, its message takes the place of the plot. The first setting must not.
    ``save`` writes a still of the first setting.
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
    still = _still(scene, plot, first, file)
    if in_notebook() and not is_static():
        from .live import show_live

        show_live(scene, first)
        return
    bundle = {"text/plain": f"[Explorer: {alt}]", "image/png": still}
    if is_static():
        bundle["text/html"] = static_html(scene, first, rng)
    emit(bundle)


def _still(scene: Scene, plot: Plot, frame: Frame, file: Path | None) -> str:
    """A picture for print, with a caption in place of the sliders."""
    settings = "; ".join(
        f"{label}: {names[k]}" for label, names, k in zip(scene.labels, scene.names, scene.start, strict=True)
    )
    with house_style():
        picture = draw([(plot, frame.series)], caption=f"{settings}. {frame.note}")
        write(picture, file)
        return as_png(picture)
