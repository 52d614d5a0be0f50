import math
import pickle
import signal
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
from examples import NEWEST_FIRST, exponential, policy_from

import aoilib as aoi
from aoilib._simulation import sawtooth
from aoilib._simulation.kernels import Deliveries
from aoilib._simulation.measured import MeasuredAge, MeasuredPeak
from aoilib._simulation.members import Rounding
from aoilib._simulation.path import setbacks

QUEUE = exponential([0.2, 0.6], aoi.FCFS())
BUILT_IN = [aoi.FCFS(), aoi.FCFS(3), aoi.LCFS(True), aoi.LCFS(False), *map(aoi.OnePerSource, (True, False))]
BUILT_IN += [aoi.ProbabilisticPreemption(0.5)]


def test_a_seed_gives_one_result_on_any_number_of_threads():
    means = [aoi.simulate(QUEUE, 10**6, seed=7, threads=n).age().mean() for n in (1, 2, 5)]
    assert len({(mean.value, mean.stderr) for mean in means}) == 1
    assert aoi.simulate(QUEUE, 10**6, seed=8).age().mean().value != means[0].value


@pytest.mark.parametrize("packets", [80_000, 300_000])  # the first is barely long enough to get an error bar
def test_95_percent_intervals_cover_the_truth(packets):
    intervals = [aoi.simulate(QUEUE, packets, seed).age().mean().interval() for seed in range(400)]
    assert np.isfinite(intervals).mean() > 0.99
    assert 0.91 <= np.mean([low < 9.3582575695 < high for low, high in intervals]) <= 0.98


def test_intervals_for_a_percentile_cover_the_truth():
    system = exponential([2], aoi.LCFS(), mu=2)  # the age is Gamma(2, 2), whose 90th percentile is 1.94486
    intervals = [aoi.simulate(system, 20_000, seed).age().ppf(0.9).interval() for seed in range(150)]
    assert 0.89 <= np.mean([low < 1.94486 < high for low, high in intervals]) <= 0.99


@pytest.mark.parametrize(
    ("system", "packets", "reason"),
    [
        (exponential([0.99], aoi.FCFS()), 10**6, "too short for a load of 0.99"),
        (exponential([1.0], aoi.FCFS(500)), 10**6, "too short for a load of 1"),
        (exponential([1.0], policy_from(lambda q, p: (*q, p)[:300])), 10**5, "too short"),
        (aoi.System([0.1], aoi.HyperExponential([1, 1e-4], [1 - 1e-6, 1e-6]), aoi.FCFS(1)), 400_000, "so rare"),
        (aoi.System([0.1], aoi.LogNormal(0, 2), aoi.FCFS(1)), 10**5, "too short"),
        (aoi.System([aoi.Renewal(aoi.LogNormal(0, 2.5))], aoi.Exponential(2), aoi.LCFS()), 200_000, "too short"),
        (exponential([1e-4, 1], aoi.LCFS()), 10**6, "too few"),
        (aoi.System([0.2], aoi.Pareto(1, 3), aoi.FCFS()), 10**6, "variance is infinite"),
        (aoi.System([1], aoi.Pareto(1, 3), aoi.LCFS(False)), 10**6, "variance is infinite"),
        (aoi.System([1], aoi.Pareto(1, 3), policy_from(lambda q, p: q or (p,))), 10**6, "variance is infinite"),
    ],
)
def test_no_confident_interval_without_grounds(system, packets, reason):
    mean = aoi.simulate(system, packets, seed=1).age().mean()
    assert reason in mean.caveat
    assert reason in repr(mean)
    assert mean.interval() == (-math.inf, math.inf)


@pytest.mark.parametrize("policy", [aoi.LCFS(), NEWEST_FIRST], ids=repr)
def test_preemption_tames_a_heavy_tail(policy):
    assert aoi.simulate(aoi.System([1], aoi.Pareto(0.5, 1.5), policy), 10**5, seed=1).age().mean().caveat is None


def test_a_moment_that_a_few_peaks_decide_has_no_error_bar():
    age = aoi.simulate(exponential([1], aoi.LCFS()), 400_000, seed=15).age()
    aoi.check(24, age.moment(3), resolution=0.1)
    assert "highest peaks" in age.moment(14).caveat


def test_an_event_that_was_never_seen_has_no_error_bar():
    tail = aoi.simulate(QUEUE, 10**6, seed=1).age().sf([5, 500])
    assert np.isfinite(tail.stderr).tolist() == [True, False]
    assert "too rare" in tail.caveat


def test_the_bins_lose_nothing_that_matters():
    """The same deliveries go through the constant-memory bins and, unbinned, through a Trace."""
    path = aoi.sample_path(aoi.System([0.7], aoi.Gamma(3, 3), NEWEST_FIRST), 200_000, seed=1)
    order = np.argsort(path.delivered)[: np.count_nonzero(~np.isnan(path.delivered))]
    order = order[: np.argmax(path.generated[order]) + 1]  # end on a fresh delivery
    sources, recorder = np.zeros(len(order), np.uint32), sawtooth.Recorder(np.array([1.3]))
    recorder.record(sources, Deliveries(sources, path.generated[order], path.started[order], path.delivered[order]))
    batch = [recorder.close_batch()]
    tallies = [sawtooth.tally(batch, 1, end, 1.3, Rounding(0, ()), False) for end in (sawtooth.TROUGHS, sawtooth.PEAKS)]
    trace = aoi.Trace(path.generated[order], path.delivered[order])
    for kind, exact in [(MeasuredAge, trace.age()), (MeasuredPeak, trace.peak_age())]:
        binned = kind(*tallies, 1, lambda n: None)
        for n, tolerance in [(1, 1e-11), (2, 1e-11), (6, 1e-8)]:
            assert binned.moment(n).value == pytest.approx(exact.moment(n).value, rel=tolerance)
        assert binned.cdf([1, 2.2, 5]).value == pytest.approx(exact.cdf([1, 2.2, 5]).value, abs=2e-4)


def test_memory_does_not_grow_with_the_run():
    def peak(packets):
        tracemalloc.start()
        aoi.simulate(QUEUE, packets, seed=1, threads=1)
        used = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return used

    assert peak(3 * 10**7) < 1.5 * peak(3 * 10**6)


@pytest.mark.parametrize("unit", [1e-6, 1e6])
def test_the_unit_of_time_does_not_matter(unit):
    plain, scaled = (
        aoi.simulate(exponential([1 / u, 2 / u], aoi.LCFS(False), 1 / u), 10**5, seed=1).age() for u in (1, unit)
    )
    assert scaled.ppf(0.9).value / unit == pytest.approx(plain.ppf(0.9).value, rel=1e-6)


@pytest.mark.parametrize("policy", BUILT_IN, ids=repr)
def test_a_hundred_sources(policy):
    system = exponential([0.012] + [0.006] * 99, policy)
    run = aoi.simulate(system, 4 * 10**6, seed=1)
    aoi.check(aoi.age(system, 1).mean(), run.age(1).mean())
    assert run.age(100).mean().value > 1.5 * run.age(1).mean().value


def test_silent_sources_send_nothing():
    assert set(aoi.sample_path(exponential([0, 1, 0, 2, 0], aoi.LCFS()), 10**4, seed=1).source) == {2, 4}


def test_the_share_dropped_is_erlangs():
    run = aoi.simulate(aoi.System([1, 2], aoi.Deterministic(1), aoi.FCFS(1)), 10**6, seed=1)
    aoi.check([0.75, 0.75], [run.dropped(), run.dropped(1)])


@pytest.mark.parametrize("policy", [*BUILT_IN, NEWEST_FIRST], ids=repr)
def test_a_sample_path_is_one_that_a_single_server_could_make(policy):
    path = aoi.sample_path(aoi.System([0.6, 0.6], aoi.Deterministic(1), policy), 150, seed=1)
    kept = ~np.isnan(path.delivered)
    assert (path.started[kept] >= path.generated[kept]).all()
    assert path.delivered[kept] - path.started[kept] == pytest.approx(1)
    spells = np.array(
        sorted([*zip(path.started[kept], path.delivered[kept], strict=True), *map(tuple, setbacks(path)[0][:, 1:])])
    )
    assert (spells[1:, 0] >= spells[:-1, 1] - 1e-12).all()
    assert kept.all() == (policy == aoi.FCFS())


def test_a_long_run_shows_progress_and_can_be_interrupted():
    # A process started in the background inherits "ignore Ctrl-C", so give it a terminal's handler.
    program = (
        "import signal; signal.signal(signal.SIGINT, signal.default_int_handler);"
        "import aoilib as a; a.simulate(a.System([1], a.Exponential(1), a.LCFS()), 10**12)"
    )
    with subprocess.Popen(
        [sys.executable, "-u", "-c", program], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        try:
            assert b"packets/s" in process.stdout.read(300)
            process.send_signal(signal.SIGINT)
            assert b"KeyboardInterrupt" in process.communicate(timeout=60)[1]
        finally:
            process.kill()


def test_average_allows_for_correlation():
    values = np.repeat(np.random.default_rng(1).normal(size=10_000), 25)
    assert aoi.average(values).stderr == pytest.approx(0.01, rel=0.3)
    assert aoi.average(np.arange(10_000)).stderr == math.inf


def test_memory_does_not_grow_with_a_sample_of_the_members():
    def kept(packets):
        return len(pickle.dumps(aoi.simulate(aoi.System([0.5], aoi.Deterministic(1), aoi.FCFS()), packets, seed=1)))

    assert kept(2 * 10**7) < 1.5 * kept(2 * 10**6)
