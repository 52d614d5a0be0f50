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
from .settings import Frame, Scene

MAX_SETTINGS = 400


def static_html(scene: Scene, first: Frame, rng: np.random.Generator) -> str:
    """Sliders, a still, and the data from which ``explorer.js`` draws every setting."""
    sizes = [len(names) for names in scene.names]
    if math.prod(sizes) > MAX_SETTINGS:
        raise ValueError(
            f"the sliders have {math.prod(sizes)} settings, and a static page holds at most {MAX_SETTINGS}"
        )
    frames = [
        _frame_data(first if positions == scene.start else scene.frame_at(positions, rng))
        for positions in itertools.product(*map(range, sizes))
    ]
    data = {"names": scene.names, "frames": frames}
    payload = json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
    controls = "".join(map(_control, scene.labels, scene.names, scene.start))
    return (
        f'<div class="aoi-explorer tex2jax_ignore mathjax_ignore"><div class="aoi-controls">{controls}</div>'
        f'<div class="aoi-still">{first.picture(scene.alt)}</div>'
        f'<div class="aoi-plot" role="img" aria-label="{escape(scene.alt)}"></div>'
        f'<p class="aoi-note" aria-live="polite">{escape(first.note)}</p>'
        f'<script type="application/json">{payload}</script></div>'
    )


def _control(label: str, names: list[str], start: int) -> str:
    name = f"slider-{uuid.uuid4().hex[:8]}"
    return (
        f'<label for="{name}">{escape(label)}</label>'
        f'<input id="{name}" type="range" min="0" max="{len(names) - 1}" value="{start}" '
        f'autocomplete="off" disabled><span aria-hidden="true">{escape(names[start])}</span>'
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
