"""Lets a page repeat the simulation behind a check of a mean age or a mean peak."""

from typing import Any

from ..._simulation.estimate import Estimate, SimulatedMean
from ..browser.part import Part
from .compare import entries


def rerun_html(first: Any, second: Any, expect: str, resolution: float) -> str:
    """A button for those pairs that set a number against a simulated mean. It is empty if there are none."""
    pairs = list(zip(entries(first), entries(second), strict=True))
    means = [
        (float(formula), mean.experiment)
        for pair in pairs
        for formula, mean in (pair, pair[::-1])
        if isinstance(mean, SimulatedMean) and not isinstance(formula, Estimate)
    ]
    if not means:
        return ""
    from ..engine.system_data import UnplayableError, for_json, system_data  # it loads numba

    runs: list[dict[str, Any]] = []
    repeated = []
    for formula, (system, packets, source, peak) in means:
        try:
            run = {"system": system_data(system), "packets": packets}
        except UnplayableError:
            continue
        if run not in runs:
            runs.append(run)
        repeated.append({"formula": for_json(formula), "run": runs.index(run), "source": source - 1, "peak": peak})
    data = {"runs": runs, "pairs": repeated, "outOf": len(pairs), "expect": expect, "resolution": float(resolution)}
    return Part("rerun", data).html() if repeated else ""
