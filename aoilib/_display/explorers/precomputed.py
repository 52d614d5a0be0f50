"""An explorer for a page with no kernel: every setting is computed in advance."""

import itertools
import json
import math
import uuid
from collections.abc import Iterable
from html import escape
from typing import Any

import numpy as np

from ..figures.plot import legend_entries
from .settings import Frame, Scene, Slider

MAX_SETTINGS = 400


def static_html(scene: Scene, first: Frame, rng: np.random.Generator) -> str:
    """Sliders, a still, and the data from which ``explorer.js`` draws every setting."""
    sizes = [len(slider._values) for slider in scene.sliders.values()]
    if math.prod(sizes) > MAX_SETTINGS:
        raise ValueError(
            f"the sliders have {math.prod(sizes)} settings, and a static page holds at most {MAX_SETTINGS}"
        )
    frames = [
        _frame_data(first if positions == scene.start else scene.frame_at(positions, rng))
        for positions in itertools.product(*map(range, sizes))
    ]
    data = {"names": [slider._names for slider in scene.sliders.values()], "frames": frames}
    payload = json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
    controls = "".join(map(_control, scene.sliders.values()))
    return (
        f'<div class="aoi-explorer tex2jax_ignore mathjax_ignore"><div class="aoi-controls">{controls}</div>'
        f'<div class="aoi-still">{first.picture(scene.alt)}</div>'
        f'<div class="aoi-plot" role="img" aria-label="{escape(scene.alt)}"></div>'
        f'<p class="aoi-note" aria-live="polite">{escape(first.note)}</p>'
        f'<script type="application/json">{payload}</script></div>'
    )


def _control(slider: Slider) -> str:
    name = f"slider-{uuid.uuid4().hex[:8]}"
    return (
        f'<label for="{name}">{escape(slider.label)}</label>'
        f'<input id="{name}" type="range" min="0" max="{len(slider._names) - 1}" value="{slider._start}" '
        f'autocomplete="off" disabled><span aria-hidden="true">{escape(slider._names[slider._start])}</span>'
    )


def _frame_data(frame: Frame) -> dict[str, Any]:
    if frame.plot is None:
        return {"note": frame.note}
    axes = {key: getattr(frame.plot, key) for key in ("title", "xlabel", "ylabel", "logx", "logy")}
    limits = {key: _short(getattr(frame.plot, key)) for key in ("xlim", "ylim")}
    series = [[one.label, one.colour, one.style, *map(_short, (one.x, one.y, one.error))] for one in frame.series]
    legend = [[entry.label, entry.colour, entry.style] for entry in legend_entries(frame.series)]
    return {**axes, **limits, "series": series, "legend": legend, "note": frame.note}


def _short(values: Iterable[float] | None) -> list[float | None] | None:
    return None if values is None else [float(f"{v:.5g}") if math.isfinite(v) else None for v in values]
