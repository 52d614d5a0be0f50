"""The player's fast-forward, in Chromium."""

import contextlib
import io
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from playwright.sync_api import sync_playwright

import aoilib as aoi

from .simulator import BUILT_IN, NewestFirst, mean_age
from .timing import Figure, fastest

_SERVICES = [aoi.Deterministic(1), aoi.Gamma(0.5, 0.5), aoi.LogNormal(-0.5, 1), aoi.Pareto(0.8, 5)]
_SERVICES += [aoi.HyperExponential([2, 0.5], [2 / 3, 1 / 3])]

_LINKS = [
    aoi.System([aoi.Periodic(5), 0.6], [aoi.Deterministic(1), aoi.Exponential(1)], aoi.FCFS(), loss=0.1),
    aoi.System([aoi.Periodic(5), aoi.Renewal(aoi.Gamma(2, 1.2))], aoi.Exponential(1), aoi.FCFS(), loss=[0, 0.2]),
]

# Races for two seconds, and gives the packets that the page shows and the longest wait for a frame.
_RACE = """async () => {
    const press = (name) => [...document.querySelectorAll("button")].find((e) => e.textContent === name).click();
    press("Reset");
    press("Fast-forward");
    let last = performance.now(), longest = 0;
    for (const end = last + 2000; last < end; last = performance.now()) {
        await new Promise(requestAnimationFrame);
        longest = Math.max(longest, performance.now() - last);
    }
    press("Fast-forward");
    return [parseInt(document.querySelector(".aoi-mean .aoi-caption").textContent.replaceAll(",", "")), longest];
}"""


def measure() -> Iterator[Figure]:
    systems = [aoi.System([0.2, 0.6], aoi.Exponential(1), policy) for policy in [*BUILT_IN, NewestFirst()]]
    systems += [aoi.System([0.2, 0.6], service, aoi.OnePerSource(True)) for service in _SERVICES]
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        races = [_race(browser, system, Path(folder, "queue.html")) for system in [*systems, *_LINKS]]
    speeds, waits = zip(*races, strict=True)
    rates, on_links = speeds[: len(systems)], min(speeds[len(systems) :])
    compiled = 10**7 / fastest({"job": lambda: mean_age(aoi.FCFS(), packets=10**7)})["job"]
    share = f"{rates[0] / compiled:.0%} ({rates[0] / 1e6:.0f} million/s)"
    yield Figure("Fast-forward, against the compiled FCFS", share, "5 million/s", rates[0] >= 5e6)
    slowest = f"{min(rates) / 1e6:.1f} million/s"
    yield Figure("Fast-forward, slowest policy or service time", slowest, "5 million/s", min(rates) >= 5e6)
    share = f"{on_links / rates[0]:.0%} ({on_links / 1e6:.1f} million/s)"
    yield Figure("Fast-forward on a real link, against Poisson sources", share, "50%", on_links >= rates[0] / 2)
    yield Figure("Its longest wait for a frame", f"{max(waits):.0f} ms", "200 ms", max(waits) < 200)


def _race(browser: Any, system: aoi.System, file: Path) -> tuple[float, float]:
    """Packets for each CPU second of the page's process, drawing included, and the longest frame."""
    with contextlib.redirect_stdout(io.StringIO()):
        aoi.show.player(system, save=file)
    page = browser.new_page()
    page.goto(file.as_uri())
    session = page.context.new_cdp_session(page)
    session.send("Performance.enable")

    def cpu_seconds() -> float:
        metrics = session.send("Performance.getMetrics")["metrics"]
        return float(next(metric["value"] for metric in metrics if metric["name"] == "ProcessTime"))

    start = cpu_seconds()
    packets, longest = page.evaluate(_RACE)
    seconds = cpu_seconds() - start
    page.close()
    return packets / seconds, longest
