"""Simulated probabilities beside atoms and corners, of narrow laws, and of ages far from the service time."""

import math

import numpy as np
import pytest
from scipy import stats

import aoilib as aoi
from aoilib import FCFS, LCFS, Deterministic, Exponential, Periodic, System


def agree(expected, measured):
    aoi.check(expected, measured, resolution=0.1)


@pytest.mark.parametrize(("time", "packets"), [(1, 10**6), (0.3, 10**6), (0.3, 3 * 10**7)])
def test_the_atom_of_the_md1_peak(time, packets):
    peak = aoi.simulate(System([0.5 / time], Deterministic(time), FCFS()), packets, seed=1).peak_age()
    assert peak.cdf(np.array([1.999, 1.999999]) * time).value.tolist() == [0, 0]
    agree(0.5 * (1 - math.exp(-0.5)), peak.cdf(2 * time))
    assert peak.ppf([0, 0.01, 0.19]).value.tolist() == [2 * time] * 3
    aoi.check(2 * time, peak.ppf(0.1))
    agree(0.5 * (1 - math.exp(-0.5)), peak.expect(np.ones_like, ub=2 * time))
    assert peak.rvs(1000, random_state=1).min() == pytest.approx(2 * time, rel=1e-6)


@pytest.mark.parametrize(("rate", "packets"), [(100, 10**6), (1e4, 5 * 10**7)])
def test_a_steep_corner(rate, packets):
    """A peak is two services and one idle time, and the age is below 1 + y for a time y in each cycle."""
    run = aoi.simulate(System([rate], Deterministic(1), FCFS(1)), packets, seed=1)
    agree(1 - math.exp(-1), run.peak_age().cdf(2 + 1 / rate))
    agree(math.log(2) / rate + 2, run.peak_age().median())
    assert run.peak_age().median().stderr < 0.03 / rate
    aoi.check(math.exp(-1) / (rate + 1), run.age().sf(2 + 1 / rate), resolution=0.2)
    agree(1e-3 / (1 + 1 / rate), run.age().cdf(1.001))
    assert run.age().cdf(0.9999).value == 0


@pytest.mark.parametrize("period", [1, 0.3])
def test_every_atom_of_a_periodic_source(period):
    """After k - 1 losses the peak is k periods and one service. Beyond 64 periods, atoms share a bin."""
    service = 0.7 * period
    run = aoi.simulate(System([Periodic(period)], Deterministic(service), FCFS(), loss=0.98), 2 * 10**7, seed=1)
    k = np.array([1, 2, 3, 4, 50, 130, 131, 200])
    agree(0.98**k, run.peak_age().sf(k * period + service))
    agree(0.98 ** k[:-1], run.peak_age().sf((k[:-1] + 1) * period + service - 1e-6))
    agree(0.98**k, run.age().sf(k * period + service))
    assert run.peak_age().ppf(0.03).value == pytest.approx(2 * period + service, rel=1e-14)


def test_an_atom_that_an_offset_makes():
    """Source 2 always waits 0.4 - 0.123 behind source 1."""
    system = System([Periodic(1), Periodic(1, 0.123)], Deterministic(0.4), FCFS(), loss=0.5)
    peak = aoi.simulate(system, seed=1).peak_age(2)
    agree([0.5, 0.25], peak.sf([2.677 - 1e-7, 2.677]))
    aoi.check(2.677, peak.ppf(0.6))


def test_the_lower_end_of_a_pareto():
    """With a service for each period, the peak is the period and one service."""
    peak = aoi.simulate(System([Periodic(100)], aoi.Pareto(1, 50), FCFS()), seed=1).peak_age()
    assert peak.cdf(100.9999).value == 0
    agree([1.001**-50, 1.03**-50], peak.sf([101.001, 101.03]))


@pytest.mark.parametrize(
    ("service", "spread"), [(aoi.Gamma(1e6, 1e6), 1e-3), (aoi.LogNormal(0, 1e-4), 1e-4), (aoi.Gamma(1e4, 1e4), 1e-2)]
)
def test_a_narrow_law(service, spread):
    """A peak is two services, which are close to normal, and one idle time."""
    peak = aoi.simulate(System([20], service, FCFS(1)), 10**7, seed=1).peak_age()
    law = stats.exponnorm(1 / (20 * math.sqrt(2) * spread), 2, math.sqrt(2) * spread)
    points = 2 + spread * np.array([0, 1, 3])
    aoi.check(law.cdf(points), peak.cdf(points), resolution=0.25)
    agree(law.ppf(0.01), peak.ppf(0.01))


def test_a_law_too_narrow_for_the_clock_has_no_error_bar():
    peak = aoi.simulate(System([0.5], aoi.LogNormal(0, 1e-11), FCFS()), seed=1).peak_age()
    assert "clock" in peak.cdf(2).caveat
    assert peak.cdf(3).caveat is None


def test_intervals_beside_an_atom_cover_the_truth():
    """Most peaks lie in one bin, so the error is nearly all that of the sample of its members."""
    system = System([Periodic(1)], stats.uniform(0.001, 0.001), FCFS())
    intervals = [aoi.simulate(system, 600_000, seed).peak_age().cdf(1.0013).interval() for seed in range(40)]
    assert np.mean([low < 0.3 < high for low, high in intervals]) > 0.85
    assert max(high - low for low, high in intervals) < 0.005


def test_a_cycle_has_no_error_even_where_nothing_was_seen():
    run = aoi.simulate(System([Periodic(0.3), Periodic(0.1)], Deterministic(0.04), FCFS()))
    aoi.check([0, 2 / 3, 2 / 3, 1], run.peak_age(2).cdf([0.1399, 0.14, 0.1799, 0.18]))
    aoi.check([0.14, 0.18], run.peak_age(2).ppf([0.5, 0.9]))
    aoi.check([0, 0.2, 1], run.age(2).cdf([0.04, 0.07, 0.18]))
    aoi.check(0, run.peak_age(1).std())


def test_ages_far_above_the_service_time():
    age = aoi.simulate(System([1e-14], Exponential(1), LCFS()), seed=1).age()
    agree([math.exp(-1), 1e14 * math.log(2), 6e42], [age.sf(1e14), age.median(), age.moment(3)])


def test_ages_far_below_the_service_time():
    """A service is below t with a probability near t^0.01, so most of them end before the next arrival."""
    system = System([1e8], aoi.Gamma(0.01, 0.01), LCFS())
    rate = 1e8 * (1 + 1e10) ** -0.01  # of deliveries
    agree(math.exp(-1), aoi.simulate(system, 10**5, seed=1).age().sf(1 / rate))
