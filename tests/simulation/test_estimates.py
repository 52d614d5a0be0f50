"""Estimates and measured distributions: their errors, SciPy's methods, NumPy and pickling."""

import math
import multiprocessing
import operator
import pickle

import numpy as np
import pandas as pd
import pytest
from examples import exponential
from matplotlib.figure import Figure
from scipy import stats

import aoilib as aoi

# By hand: teeth from 1 to 4, 2 to 5 and 1 to 5.
SMALL = aoi.Trace([0, 2, 6, 9], [1, 4, 7, 11])


@pytest.fixture(scope="module")
def run():
    """The age is Gamma(2) with the rate 2, and the peak age is that plus an exponential time of rate 4."""
    return aoi.simulate(exponential([2], aoi.LCFS(), mu=2), 10**6, seed=1)


def log_with_gaps(gaps, rng):
    sent = np.cumsum(gaps)
    return aoi.Trace(sent, sent + rng.uniform(0, 0.5, len(sent)))


@pytest.mark.parametrize("outages", [[300], [1e4], [1e9], [300, 400, 500]])
def test_a_few_outages_leave_no_error_bar(outages):
    gaps = np.ones(10_000)
    gaps[2000 * np.arange(1, len(outages) + 1)] = outages
    trace = log_with_gaps(gaps, np.random.default_rng(1))
    for estimate in (trace.age().mean(), trace.age().std(), trace.age().sf(1), trace.peak_age().mean()):
        assert "outage" in estimate.caveat
        assert estimate.interval() == (-math.inf, math.inf)
    assert trace.peak_age().median().caveat is None


@pytest.mark.parametrize(("outages", "least_with_bars"), [(10, 0), (30, 0), (500, 0.6)])
def test_intervals_on_logs_with_rare_outages_are_seldom_wrong(outages, least_with_bars):
    size, length, rng = 20_000, 100, np.random.default_rng(1)
    extra = outages / size * length
    truth = 0.25 + (1 + 2 * extra + 2 * extra * length) / (2 + 2 * extra)  # E[delay] + E[gap²] / 2E[gap]
    gaps = (1 + (rng.random(size) < outages / size) * rng.exponential(length, size) for _ in range(200))
    low, high = np.transpose([log_with_gaps(each, rng).age().mean().interval() for each in gaps])
    assert np.mean((low < truth) & (truth < high)) >= 0.91
    assert (low[np.isfinite(low)] > 0).all()
    assert np.isfinite(low).mean() >= least_with_bars


def test_an_interval_stays_among_the_possible_values():
    hits = np.zeros(6400, dtype=bool)
    hits[[100, 3000, 5000]] = True
    assert "possible values" in aoi.average(hits).caveat
    assert "possible values" in aoi.average(~hits).caveat
    hits[[700, 1500, 4000, 6000]] = True
    assert aoi.average(hits).interval()[0] > 0 == aoi.average(hits).interval(0.9999)[0]


@pytest.mark.parametrize("offset", [1e15, 10**18])
def test_an_offset_does_not_disturb_an_average(offset):
    values = np.random.default_rng(1).integers(0, 10, 10_000)
    assert aoi.average(values + offset).stderr == pytest.approx(aoi.average(values).stderr, rel=1e-9)
    assert aoi.average(values + offset).value == offset + values.mean()
    assert "drifts" in aoi.average(np.sort(values) + offset).caveat


def test_a_spread_that_is_tiny_beside_the_mean():
    peak = aoi.simulate(aoi.System([1e4], aoi.Deterministic(1), aoi.FCFS(1)), 3 * 10**7, seed=1).peak_age()
    aoi.check(1e-4, peak.std(), resolution=0.15)  # a peak is 2 plus an exponential wait
    rng = np.random.default_rng(1)
    waits = rng.integers(0, 10, 10_000)
    sent = np.cumsum(10**9 + waits)
    assert aoi.Trace(sent, sent + 10**9).peak_age().std().value == pytest.approx(waits[1:].std(), rel=1e-12)


def test_the_transform_of_an_age_that_is_never_small():
    sent = np.arange(1000)
    truth = (math.exp(-50) - math.exp(-60)) / 10
    assert aoi.Trace(sent, sent + 5).age().mgf(-10).value / truth == pytest.approx(1, rel=1e-12)


@pytest.mark.parametrize(("start", "tiny"), [(0, 1e-10), (1.7e9, 1e-5)])
def test_a_log_with_no_randomness(start, tiny):
    sent = start + 0.1 * np.arange(10**5)
    trace = aoi.Trace(sent, sent + 0.03)
    age, peak = trace.age(), trace.peak_age()
    found = [age.mean(), age.std(), age.sf(0.05), age.ppf(0.3), peak.mean(), peak.std(), peak.ppf(0.3)]
    for estimate, truth in zip(found, [0.08, 0.1 / 12**0.5, 0.8, 0.06, 0.13, 0, 0.13], strict=True):
        assert abs(estimate.value - truth) <= estimate.stderr < tiny
    assert peak.cdf([0.1299, 0.13]).value.tolist() == [0, 1]
    assert "too rare" in peak.sf(0.2).caveat


def test_quantiles_on_atoms():
    assert SMALL.peak_age().ppf([0, 0.2, 1 / 3, 0.34, 1]).value.tolist() == [4, 4, 4, 5, 5]
    rng, sent = np.random.default_rng(1), np.arange(10_000)
    # With losses of 30%, a peak is 3 with the chance 0.7, and at most 4 with the chance 0.91.
    peaks = [aoi.Trace(sent, np.where(rng.random(10_000) < 0.3, np.nan, sent + 2)).peak_age() for _ in range(100)]
    inside = peaks[0].ppf([0.3, 0.8])
    assert (inside.value.tolist(), inside.stderr.tolist(), inside.caveat) == ([3, 4], [0, 0], None)
    for p, truth in [(0.695, 3), (0.705, 4)]:
        low, high = np.transpose([peak.ppf(p).interval() for peak in peaks])
        assert np.mean((low <= truth) & (truth <= high) & (high - low < 5)) >= 0.95


def test_scipys_methods_on_a_small_log():
    age, peak = SMALL.age(), SMALL.peak_age()
    found = [age.median(), age.isf(0.2), *age.interval(0.6), age.expect(), age.expect(lb=2, ub=4)]
    found += [age.expect(lambda x: x * x, lb=4, conditional=True), age.expect(lambda x: 1 if x > 4.3 else 0)]
    found += [peak.expect(math.sqrt), peak.expect(lb=4, ub=4), peak.expect(lb=4.5, conditional=True), age.expect(lb=9)]
    by_hand = [3, 4, 2, 4, 3, 1.8, 61 / 3, 0.14, (2 + 2 * 5**0.5) / 3, 4 / 3, 5, 0]
    assert np.array(found) == pytest.approx(by_hand, rel=1e-9)
    assert stats.kstest(age.rvs(10**4, 1), lambda x: np.interp(x, [1, 2, 4, 5], [0, 0.2, 0.8, 1])).pvalue > 1e-3
    assert np.unique(peak.rvs(10**4, 1), return_counts=True)[1] / 10**4 == pytest.approx([1 / 3, 2 / 3], abs=0.02)


def test_scipys_methods_on_a_run(run):
    age, truth = run.age(), stats.gamma(2, scale=0.5)
    aoi.check([truth.median(), truth.isf(0.01), *truth.interval(0.9)], [age.median(), age.isf(0.01), age.interval(0.9)])
    for asked in [{"func": math.log}, {"lb": 1, "ub": 2}, {"func": np.square, "lb": 1, "conditional": True}]:
        aoi.check(truth.expect(**asked), age.expect(**asked))
    aoi.check(truth.expect(lambda x: 1 - math.exp(-4 * (1.3 - x)), ub=1.3), run.peak_age().expect(lambda x: x <= 1.3))
    assert stats.kstest(age.rvs(10**4, random_state=1), truth.cdf).pvalue > 1e-3
    assert run.peak_age().rvs(10**5, np.random.RandomState(1)).mean() == pytest.approx(1.25, abs=0.015)
    assert (type(age.rvs()), age.rvs((2, 3)).shape, age.rvs(random_state=5)) == (float, (2, 3), age.rvs(random_state=5))


def test_an_expectation_has_the_doubts_of_the_moment_that_it_is_like():
    age = aoi.simulate(aoi.System([0.2], aoi.Pareto(1, 3), aoi.FCFS()), 10**6, seed=1).age()
    assert "variance is infinite" in age.expect(lambda x: 2 * x).caveat
    assert age.expect(lambda x: 2 * x, ub=10).caveat is None


def test_a_function_that_cannot_be_integrated():
    with pytest.warns(aoi.AccuracyWarning, match="pole"):
        aoi.Trace([0, 1, 2], [0, 1, 2]).age().expect(lambda x: 1 / x)


@pytest.mark.parametrize(
    ("method", "arguments", "message"),
    [
        ("isf", [2], "q must"),
        ("interval", [95], "confidence must"),
        ("expect", [3], "func must"),
        ("expect", [lambda x: math.nan], "func must be finite"),
        ("expect", [None, 3, 2], "lb must not exceed"),
        ("expect", [None, [1, 2]], "lb must be one number"),
        ("expect", [None, 8, 9, True], "no age between"),
        ("rvs", [-1], "size must"),
        ("rvs", [1, "seed"], "random_state must"),
    ],
)
def test_bad_arguments(method, arguments, message):
    with pytest.raises((TypeError, ValueError), match=message):
        getattr(SMALL.age(), method)(*arguments)


def test_an_estimate_serves_as_a_number():
    one, two = aoi.Estimate(2.25, 0.01), aoi.Estimate(4.0, 0.1)
    assert (float(one), round(one), round(one, 1), f"{one:6.3f}", f"{one}") == (2.25, 2, 2.2, " 2.250", "2.250 ± 0.01")
    assert (np.asarray(one), np.sqrt(one), np.mean([one, two]), np.isclose(one, 2.25)) == (2.25, 1.5, 3.125, True)
    assert np.array([one, two], dtype=float).tolist() == [2.25, 4]
    assert repr(one - 2) == "0.250 ± 0.01"
    assert pd.DataFrame({"age": [one, two]})["age"][1] is two
    axes = Figure().add_subplot()
    assert axes.plot([one, two])[0].get_xydata().tolist() == [[0, 2.25], [1, 4]]
    assert axes.errorbar([0, 1], [one, two], yerr=1)[2][0].get_segments()[1].tolist() == [[1, 3], [1, 5]]


def test_an_estimate_of_an_array():
    both = aoi.Estimate(np.array([0.5, 0.25]), np.array([0.01, math.inf]), "a reason")
    assert (repr(both[0]), both[1].caveat, f"{both:.2f}") == ("0.500 ± 0.01", "a reason", "[0.50 0.25]")
    assert np.asarray(both).tolist() == [0.5, 0.25]
    with pytest.raises(TypeError, match="holds an array"):
        float(both)


def test_results_pickle_and_cross_between_processes(run):
    laws = [run.age(), run.peak_age(), SMALL.age(), SMALL.peak_age()]
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        for method in ("mean", "median"):
            ask = operator.methodcaller(method)
            assert repr(pool.map(ask, laws)) == repr(list(map(ask, laws)))
        assert pool.apply(aoi.Trace.age, [SMALL]).mean().value == 3
    assert pickle.loads(pickle.dumps(run.age().mean())).experiment.packets == 10**6


def test_a_change_of_unit_scales_the_error():
    for scaled in (1000 * aoi.Estimate(2.0, 0.5), aoi.Estimate(2.0, 0.5) / 0.001):
        assert [scaled.value, scaled.stderr] == [2000, 500]
