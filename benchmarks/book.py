"""The book's build, and its sliders."""

import contextlib
import io
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any
from unittest import mock

import jupytext
import psutil
from playwright.sync_api import sync_playwright

from aoilib._display.explorers.frames import live_frames
from aoilib._display.explorers.settings import Scene, Slider

from .timing import Figure, wall_seconds

_ROOT = Path(__file__).parents[1]
_TIME_REDRAWS = """async () => {
    const medians = [];
    for (const slider of document.querySelectorAll(".aoi-explorer input")) {
        slider.scrollIntoView({ behavior: "instant" });
        const times = [];
        for (let k = 0; k < 7; k++) {
            const start = performance.now();
            slider.value = k % 2;
            slider.dispatchEvent(new Event("input"));
            await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
            times.push(performance.now() - start);
        }
        medians.push(times.sort((a, b) => a - b)[3]);
    }
    return medians;
}"""


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        seconds, megabytes = _cold_build(Path(folder))
        yield Figure("The whole book from cold", f"{seconds:.0f} s", "360 s", seconds < 360)
        yield Figure("Its largest kernel", f"{megabytes:.0f} MB", "1,000 MB", megabytes < 1000)
        yield _redraws("Redraw on a static page", _static_redraws(Path(folder, "_build", "html")), 100)
    yield _redraws("Redraw of the exact curve in a kernel", _kernel_redraws(), 300)


def _redraws(what: str, milliseconds: list[float], limit: int) -> Figure:
    measured = f"{statistics.median(milliseconds):.0f} ms typical, {max(milliseconds):.0f} ms slowest"
    return Figure(what, measured, f"{limit} ms", max(milliseconds) < limit)


def _cold_build(folder: Path) -> tuple[float, float]:
    command = [
        str(Path(sys.executable).with_name("jupyter-book")),
        "build",
        str(_ROOT),
        "-W",
        "--path-output",
        str(folder),
    ]
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(folder / "numba")}
    start, largest = time.perf_counter(), 0
    build = psutil.Popen(command, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while build.poll() is None:
        with contextlib.suppress(psutil.Error):
            largest = max([largest, *(child.memory_info().rss for child in build.children(recursive=True))])
        time.sleep(0.1)
    assert build.returncode == 0, "the build failed: run `make book` to see why"
    return time.perf_counter() - start, largest / 2**20


def _static_redraws(html: Path) -> list[float]:
    times = []
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        for file in html.glob("chapters/*.html"):
            page.goto(file.as_uri())
            page.evaluate("() => window.MathJax?.startup?.promise")
            times += page.evaluate(_TIME_REDRAWS)
    return times


def _kernel_redraws() -> list[float]:
    """Runs each chapter, and times what its explorers do between a move and the first reply."""
    times = []

    def redraw(scene: Scene) -> None:
        next(live_frames(scene, scene.start))

    def timed(view: Callable[..., Any], *, alt: str, **arguments: Any) -> None:
        sliders = {name: value for name, value in arguments.items() if isinstance(value, Slider)}
        times.append(1000 * wall_seconds(partial(redraw, Scene(view, sliders, alt)), rounds=3))

    with mock.patch("aoilib.show.explorer", timed), contextlib.redirect_stdout(io.StringIO()):
        for chapter in sorted(_ROOT.glob("chapters/*.md")):
            cells = [cell.source for cell in jupytext.read(chapter).cells if cell.cell_type == "code"]
            last = max((k for k, source in enumerate(cells) if "show.explorer(" in source), default=-1)
            exec("\n".join(cells[: last + 1]), {})
    return times
