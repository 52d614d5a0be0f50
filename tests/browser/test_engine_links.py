"""The browser's simulator on real links, against values derived by other means."""

import json
import math

import numpy as np
import pytest
from examples import NEWEST_FIRST, ROOT
from scipy import stats

import aoilib as aoi
from aoilib import Deterministic, Exponential, Periodic, Renewal
from aoilib._display.engine.pieces import pieces_of
from aoilib._display.engine.system_data import system_data
from aoilib._model.scipy_time import as_time
from aoilib._simulation.server import numeric

LINKS = json.loads((ROOT / "tests" / "link-values.json").read_text())

MEASURE = """async ([system, packets, source]) => {
    const tally = await simulate(system, packets, () => true, new Random(1));
    return [false, true].map((peak) => tally.estimate(system, source - 1, peak));
}"""


def measure(modules, system, source=1, packets=10**6):
    """The mean age and the mean peak age."""
    return [aoi.Estimate(**found) for found in modules(MEASURE, [system_data(numeric(system)), packets, source])]


def build(spec):
    settings = {key: value for key, value in spec.items() if key != "name"}
    return NEWEST_FIRST if spec["name"] == "NewestFirst" else getattr(aoi, spec["name"])(**settings)


@pytest.mark.parametrize("row", LINKS)
def test_the_solved_links(modules, row):
    sources, services = [Renewal(build(gap)) for gap in row["gaps"]], list(map(build, row["service"]))
    system = aoi.System(sources, services, build(row["policy"]), row["loss"])
    packets = 4 * 10**6 * math.ceil(system.load)  # under overload, most are never served
    aoi.check([row["mean"], row["peak_mean"]], measure(modules, system, row["source"], packets), resolution=0.01)


@pytest.mark.parametrize(
    ("sources", "service", "policy", "ages"),
    [
        ([Periodic(0.1)], 0.1, aoi.FCFS(1), [0.15]),
        ([Periodic(0.1)], 0.1, aoi.FCFS(), [0.15]),
        ([Periodic(0.1, 0.7)], 0.1, aoi.LCFS(), [0.15]),
        ([Periodic(0.3)], 0.1 * 3, NEWEST_FIRST, [0.45]),
        ([Periodic(0.3)] * 3, 0.1, aoi.FCFS(3), [0.25, 0.35, 0.45]),
        # At every third tick the two meet. The first is served in one case, and the last in the other.
        ([Periodic(0.3), Periodic(0.1)], 0.05, aoi.FCFS(1), [0.2, 0.05 + 0.025 / 0.3]),
        ([Periodic(0.1), Periodic(0.3)], 0.05, aoi.FCFS(1), [0.1]),
        ([Periodic(0.1), Periodic(0.3)], 0.05, aoi.LCFS(), [0.05 + 0.025 / 0.3, 0.2]),
        ([Periodic(2), Periodic(2, 0.25)], 0.5, aoi.FCFS(), [1.5, 1.75]),
        ([Periodic(2), Periodic(2, 0.5)], 0.5, aoi.FCFS(), [1.5, 1.5]),
        ([Periodic(0.7, 0.1 * (k // 2)) for k in range(6)], 0.05, aoi.FCFS(2), [0.4, 0.45] * 3),
    ],
)
def test_ties_and_offsets_hold_under_rounding_when_nothing_is_random(modules, sources, service, policy, ages):
    """The age is the delay, plus the mean square of the time between updates over twice its mean."""
    system = aoi.System(sources, Deterministic(service), policy)
    for source, age in enumerate(ages, 1):
        found, _ = measure(modules, system, source)
        aoi.check(age, found, resolution=1e-3)


def test_ties_outlast_a_long_sum_of_random_gaps(modules):
    """No packet finds the server busy, so the age is 0.1 + E[X²] / 2E[X]."""
    gap = stats.rv_discrete(values=([0.1, 0.3], [0.5, 0.5]))
    found = measure(modules, aoi.System([Renewal(gap)], Deterministic(0.1), aoi.FCFS(1)), packets=10**7)
    aoi.check([0.225, 0.3], found, resolution=1e-3)


TIMES = [
    stats.uniform(1, 2),
    stats.weibull_min(0.6),
    stats.lomax(6),
    stats.beta(0.5, 0.5),
    stats.rv_histogram(([1, 0, 3], [0.5, 1, 2, 2.5]), density=False).freeze(),
    stats.poisson(2, loc=1),
]


@pytest.mark.parametrize("time", TIMES, ids=lambda time: time.dist.name)
def test_a_scipy_distribution_as_a_service_time_and_as_a_gap(modules, time):
    first, second = time.moment(1), time.moment(2)
    blocking, _ = measure(modules, aoi.System([1], time, aoi.FCFS(1)), packets=4 * 10**6)
    preempting, _ = measure(modules, aoi.System([Renewal(time)], Exponential(2), aoi.LCFS()), packets=4 * 10**6)
    expected = [first + (2 + 2 * first + second) / (2 + 2 * first), second / (2 * first) + 1 / 2]
    aoi.check(expected, [blocking, preempting], resolution=0.01)


@pytest.mark.parametrize("time", [*TIMES[:-1], stats.halfcauchy()], ids=lambda time: time.dist.name)
def test_the_pieces_follow_the_distribution_far_into_its_tail(time):
    pieces = pieces_of(as_time("time", time).tabulated())
    chances, starts, widths, bends = (np.array(column)[:, None] for column in pieces.values())
    u = np.linspace(0.05, 0.95, 19)
    found = np.cumsum(chances[::-1], axis=0)[::-1] - chances * u
    times = starts + widths * u * (1 + bends * (1 - u))
    nudge, slack = 1e-12 * np.maximum(times, time.median()), 1e-6 * np.sqrt(found + 1e-14)
    assert ((time.sf(times + nudge) - slack <= found) & (found <= time.sf(times - nudge) + slack)).all()
    assert time.sf(times.max()) < 1e-14


COVERED = """([system, truth]) => {
    let covered = 0;
    for (let seed = 0; seed < 400; seed++) {
        const simulator = new Simulator(system, new Random(seed));
        simulator.run(30000);
        const estimate = simulator.tally.estimate(system, 0);
        covered += estimate.caveat === null && Math.abs(estimate.value - truth) <= halfWidth(estimate, 0.95);
    }
    return covered / 400;
}"""


@pytest.mark.parametrize(
    ("system", "truth"),
    [
        (aoi.System([Periodic(1), Periodic(1, 0.5)], Deterministic(0.5), aoi.FCFS(1), 0.2), 0.5 + 1.2 / 1.6),
        (aoi.System([Periodic(2), 1.5], Exponential(1), aoi.OnePerSource(True), [0.1, 0]), 2.8273632084),
    ],
)
def test_95_percent_intervals_cover_the_truth(modules, system, truth):
    assert 0.91 <= modules(COVERED, [system_data(numeric(system)), truth]) <= 0.98


FAST, HEAVY = Exponential(4), aoi.Pareto(0.2, 3)


@pytest.mark.parametrize(
    ("system", "reason"),
    [
        (aoi.System([1, 1], [FAST, HEAVY], aoi.FCFS()), "service time of source 2 has no moment"),
        (aoi.System([Renewal(HEAVY)], FAST, aoi.LCFS()), "gap of source 1 has no moment"),
        (aoi.System([Renewal(stats.lomax(3))], FAST, aoi.LCFS()), "gap of source 1 has no moment"),
        (aoi.System([1, 1], FAST, aoi.LCFS(), [1, 0]), "all of its packets are lost"),
        (aoi.System([Periodic(2), 1], [Deterministic(1.6), FAST], aoi.FCFS(), 0.9), "load of 1.05 the queue grows"),
        (aoi.System([Periodic(1), Periodic(1 + 1e-7, 0.5)], FAST, aoi.FCFS(1)), "periods and offsets need"),
        (aoi.System([Periodic(1), Renewal(aoi.Gamma(1e9, 1e9))], FAST, aoi.FCFS(1)), "periods and offsets need"),
        (aoi.System([1, Periodic(1, 5e5)], FAST, aoi.FCFS(1)), "periods and offsets need"),
        (aoi.System([Periodic(1)], Deterministic(1 + 1e-9), aoi.LCFS(False)), "periods and offsets need"),
        (aoi.System([1, 1e-7], [FAST, Deterministic(1e4)], aoi.FCFS(1)), "source 2 has sent too few"),
        (aoi.System([Periodic(1)], Deterministic(0.5), aoi.FCFS(), 1e-6), "too few packets have been lost"),
    ],
)
def test_no_error_bar_is_given_where_none_would_be_honest(modules, system, reason):
    age, _ = measure(modules, system)
    assert age.stderr == math.inf
    assert reason in age.caveat


@pytest.mark.parametrize(
    "system",
    [
        aoi.System([1, 1], [FAST, HEAVY], aoi.LCFS()),
        aoi.System([1, Renewal(HEAVY)], FAST, aoi.LCFS()),
        aoi.System([1, 1], FAST, aoi.FCFS(), [0, 1]),
        aoi.System([Periodic(1), Periodic(math.sqrt(2)), 50], FAST, aoi.OnePerSource(True)),
        aoi.System([Periodic(1), Periodic(math.sqrt(2))], Deterministic(0.3), aoi.FCFS()),
        aoi.System([Periodic(1), Renewal(aoi.Gamma(100, 100))], FAST, aoi.FCFS()),
    ],
)
def test_an_error_bar_is_kept_where_it_is_honest(modules, system):
    aoi.check(aoi.simulate(system, 4 * 10**6, seed=1).age().mean(), measure(modules, system)[0])
