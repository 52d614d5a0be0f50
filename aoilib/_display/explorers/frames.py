"""An explorer's frames as data for the script: all at once for a static page, or as asked for in a kernel."""

import itertools
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from ..figures.plot import legend_entries, simulates
from .settings import Frame, Scene

MAX_SETTINGS = 400


def every_frame(scene: Scene, first: Frame, rng: np.random.Generator) -> dict[tuple[int, ...], Frame]:
    """The frame at each position of the sliders, for a page that has no kernel to ask."""
    sizes = [len(names) for names in scene.names]
    if math.prod(sizes) > MAX_SETTINGS:
        raise ValueError(
            f"the sliders have {math.prod(sizes)} settings, and a static page holds at most {MAX_SETTINGS}"
        )
    others = (positions for positions in itertools.product(*map(range, sizes)) if positions != scene.start)
    return {scene.start: first} | {positions: scene.frame_at(positions, rng) for positions in others}


def explorer_data(scene: Scene, known: Mapping[tuple[int, ...], Frame]) -> dict[str, Any]:
    """The ``ExplorerData`` of ``explorer.js``."""
    frames = {_key(positions): _frame_data(frame) for positions, frame in known.items()}
    controls = [
        {"label": label, "names": names, "start": start, "isChoice": is_choice}
        for label, names, start, is_choice in zip(scene.labels, scene.names, scene.start, scene.choices, strict=True)
    ]
    return {"alt": scene.alt, "controls": controls, "frames": frames, "simulates": simulates(known[scene.start].plot)}


def live_frames(scene: Scene, positions: Sequence[int]) -> Iterator[dict[str, Any]]:
    """The exact curves at once, and then the same with points from a new simulation."""

    def reply(frame: Frame, last: bool) -> dict[str, Any]:
        return {"key": _key(positions), "frame": _frame_data(frame), "last": last}

    try:
        frame = scene.frame_at(positions, None)
        if simulates(frame.plot):
            yield reply(frame, last=False)
            frame = scene.frame_at(positions, np.random.default_rng(), frame.plot)
    except (Exception, KeyboardInterrupt) as error:  # a widget has nowhere else to show it
        frame = Frame(None, [], f"The view raised {error!r}.")
    yield reply(frame, last=True)


def _key(positions: Sequence[int]) -> str:
    return ",".join(map(str, positions))


def _frame_data(frame: Frame) -> dict[str, Any]:
    if (plot := frame.plot) is None:
        return {"note": frame.note}
    return {
        "title": plot.title,
        "x": {"label": plot.xlabel, "log": bool(plot.logx), "limits": _short(plot.xlim)},
        "y": {"label": plot.ylabel, "log": bool(plot.logy), "limits": _short(plot.ylim)},
        "series": [
            {**one._asdict(), "x": _short(one.x), "y": _short(one.y), "error": _short(one.error)}
            for one in frame.series
        ],
        "legend": [[entry.label, entry.colour, entry.style] for entry in legend_entries(frame.series)],
        "note": frame.note,
    }


def _short(values: Iterable[float | None] | None) -> list[float | None] | None:
    if values is None:
        return None
    return [float(f"{value:.6g}") if value is not None and math.isfinite(value) else None for value in values]
