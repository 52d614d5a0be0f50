"""Systems and policies that several test files use."""

import json
import math
import os
import re
import shutil
from pathlib import Path

import pytest

import aoilib as aoi

ROOT = Path(__file__).parents[1]

HOSTILE = '</script><b id="x">$\\oops'

# Computed independently of aoilib. Moments are good to 1e-9 relative, and CDF values to 1e-7.
REFERENCE = json.loads((ROOT / "tests" / "reference-values.json").read_text())
LINKS = json.loads((ROOT / "tests" / "link-values.json").read_text())


def reference_system(row):
    def build(spec):
        if spec["name"] == "NewestFirst":
            return NEWEST_FIRST
        return getattr(aoi, spec["name"])(**{key: value for key, value in spec.items() if key != "name"})

    if "gaps" in row:
        sources = [aoi.Renewal(build(gap)) for gap in row["gaps"]]
        return aoi.System(sources, list(map(build, row["service"])), build(row["policy"]), row["loss"])
    return aoi.System(row["rates"], build(row["service"]), build(row["policy"]))


def reference_id(row):
    return "-".join(map(str, [*row["policy"].values(), row["service"]["name"], *row["rates"], row["source"]]))


def exponential(rates, policy, mu=1):
    return aoi.System(rates, aoi.Exponential(mu), policy)


def services(unit=1.0):
    """One of each kind, with a mean near ``unit``."""
    return [
        aoi.Exponential(1 / unit),
        aoi.Deterministic(unit),
        aoi.Gamma(2.5, 2.5 / unit),
        aoi.HyperExponential([2 / unit, 0.5 / unit], [0.7, 0.3]),
        aoi.LogNormal(math.log(unit) - 0.3, 0.7),
        aoi.Pareto(0.9 * unit, 9.5),
    ]


def policy_from(rule):
    return type("Own", (aoi.Policy,), {"on_arrival": lambda self, queue, packet: rule(queue, packet)})()


NEWEST_FIRST = policy_from(lambda queue, packet: (packet, *queue)[:2])
STARVES_SOURCE_2 = policy_from(lambda queue, packet: (packet,) if packet.source == 1 else queue)


def require(program, *other_names):
    """The path of a program. Without it the test is skipped, except in CI, where that would hide a gap."""
    if path := next(filter(None, map(shutil.which, (program, *other_names))), None):
        return path
    if os.environ.get("CI"):
        pytest.fail(f"{program} is not installed, and CI may not skip the tests that need it")
    pytest.skip(f"{program} is not on the PATH: install it to run this test")


PAGES = re.findall(r"(?:root|file): (\S+)", (ROOT / "_toc.yml").read_text())
NOTEBOOKS = [page for page in PAGES if "kernelspec" in (ROOT / f"{page}.md").read_text()[:300]]

TEACHING = [page for page in NOTEBOOKS if "\n## Exercises" in (ROOT / f"{page}.md").read_text()]


# The page asks for fresh seeds, and a test must get the same ones each time. JupyterLab's ids must stay random.
SEEDED = """{
    let count = 0;
    const fresh = crypto.getRandomValues.bind(crypto);
    crypto.getRandomValues = (array) =>
        array instanceof Int32Array ? array.map(() => Math.imul(++count, 0x9e3779b1)) : fresh(array);
}"""


def open_page(browser, address, allowed, **options):
    """A page that may reach only ``allowed``. Whatever goes wrong on it is added to its ``faults``."""
    page = browser.new_page(**options)
    page.faults = []

    def guard(route):
        if route.request.url.startswith((allowed, "data:", "blob:")):
            return route.continue_()
        page.faults.append(f"outside request: {route.request.url}")
        return route.abort()

    page.add_init_script(SEEDED)
    page.route("**/*", guard)
    page.on("pageerror", lambda error: page.faults.append(f"script error: {error}"))
    page.on("console", lambda message: message.type == "error" and page.faults.append(f"console: {message.text}"))
    page.goto(address)
    return page
