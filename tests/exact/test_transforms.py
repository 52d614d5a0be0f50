import math

import mpmath
import numpy as np
import pytest
import sympy as sp
from examples import exponential, services
from scipy import stats

import aoilib as aoi
from aoilib.papers import fcfs_multi_source, mm1_revisited

lam, d = sp.symbols("lambda d", positive=True)
s = sp.Symbol("s")


@pytest.mark.parametrize("rates", [(0.4, 0.599), (0.998, 0.001), (1e-6, 0.5), (0.5, 1e-12)])
def test_extreme_loads_against_theorem_2_in_high_precision(rates):
    with mpmath.workdps(60):
        r1, r2 = map(mpmath.mpf, rates)
        rho = r1 + r2
        e = (1 + rho - mpmath.sqrt((1 + rho) ** 2 - 4 * r2)) / (2 * r2)
        expected = float((1 - rho) / ((rho - r2 * e) * (1 - rho * e)) + 1 / (1 - rho) + r2 / r1)
    found = [
        aoi.age(exponential(rates, aoi.FCFS())).mean(),
        *(p.mean_age(*rates, 1) for p in (mm1_revisited, fcfs_multi_source)),
    ]
    assert found == pytest.approx([expected] * 3, rel=1e-10)


def test_the_distribution_at_a_load_of_0_999():
    """For one source the tail is a known sum of exponentials."""
    rho, x = 0.999, np.array([5, 1000, 9000])
    tail = np.exp(-(1 - rho) * x) - (1 / (1 - rho) + rho * x) * np.exp(-x) + np.exp(-rho * x) / (1 - rho)
    assert aoi.age(exponential([rho], aoi.FCFS())).sf(x) == pytest.approx(tail, abs=1e-8)


@pytest.mark.parametrize("solve", [aoi.age, aoi.peak_age])
def test_transforms_match_a_long_chain(solve):
    unlimited, limited = (solve(exponential([0.2, 0.1, 0.3], aoi.FCFS(m))) for m in (None, 90))
    for method, argument in [("moment", 3), ("mgf", 0.1), ("mgf", -2), ("pdf", 4), ("sf", 30), ("ppf", 0.9)]:
        assert getattr(unlimited, method)(argument) == pytest.approx(getattr(limited, method)(argument), rel=1e-7)


def test_a_capacity_of_500_in_overload():
    """The queue is short of full by a geometric number, and source 1 has a tenth of the deliveries."""
    age = aoi.age(exponential([0.2] * 10, aoi.FCFS(500)))
    assert age.mean() == pytest.approx(500 - 1 + 10, rel=1e-10)


def test_closed_forms():
    aoi.check(aoi.age(aoi.System([lam], aoi.Deterministic(d), aoi.LCFS())).mean(), sp.exp(lam * d) / lam)
    aoi.check(aoi.age(exponential([lam], aoi.FCFS())).mean(), 1 + 1 / lam + lam**2 / (1 - lam))
    aoi.check(
        aoi.peak_age(aoi.System([lam], aoi.Gamma(d, 1), aoi.FCFS(1))).mgf(s), lam / (lam - s) * (1 / (1 - s)) ** (2 * d)
    )
    aoi.check(
        aoi.peak_age(aoi.System([lam, lam], aoi.LogNormal(0, d), aoi.FCFS(1))).mean(), 1 / lam + 3 * sp.exp(d**2 / 2)
    )


def test_rationals_give_surds_for_two_sources_and_floats_without_a_closed_form():
    rates = [sp.Rational(1, 5), sp.Rational(3, 5)]
    mean = aoi.age(exponential(rates, aoi.FCFS())).mean()
    aoi.check(mean, sp.Rational(89, 10) + sp.sqrt(21) / 10)
    assert aoi.age(aoi.System(rates, aoi.Gamma(2, 2), aoi.FCFS())).mean() == pytest.approx(8.4092590668)


def test_distributions_with_kinks():
    """With blocking and a constant service of 1, the peak is 2 plus an exponential time."""
    system = aoi.System([2], aoi.Deterministic(1), aoi.FCFS(1))
    x = np.array([0.5, 1, 1.001, 1.5, 1.99, 2, 2.001, 2.5, 6])
    assert aoi.peak_age(system).cdf(x) == pytest.approx(stats.expon(2, 0.5).cdf(x), abs=1e-8)
    expected = (np.clip(x - 1, 0, 1) + stats.expon(2, 0.5).cdf(x) / 2) / 1.5
    assert aoi.age(system).cdf(x) == pytest.approx(expected, abs=1e-7)
    assert aoi.age(system).ppf(0) == 1


@pytest.mark.parametrize("policy", [aoi.FCFS(), aoi.FCFS(1), aoi.ProbabilisticPreemption(0)], ids=repr)
def test_infinite_variance_gives_an_infinite_mean(policy):
    age = aoi.age(aoi.System([0.1, 0.1], aoi.Pareto(1, 1.8), policy))
    assert age.mean() == age.var() == age.std() == math.inf
    assert 0 < age.cdf(20) < 1


def test_heavy_tails_are_finite_where_they_should_be():
    giants = aoi.Pareto(1, 1.5)
    assert aoi.peak_age(aoi.System([1, 1], giants, aoi.FCFS(1))).mean() == pytest.approx(3 + 2 * 3.5)
    system = aoi.System([0.5, 0.5], aoi.Pareto(1, 0.8), aoi.ProbabilisticPreemption(0.5))
    aoi.check(aoi.age(system).mean(), aoi.simulate(system, 4 * 10**6, seed=1).age().mean())


@pytest.mark.parametrize("policy", [aoi.FCFS(), aoi.FCFS(1), aoi.LCFS(), aoi.ProbabilisticPreemption(0.4)], ids=repr)
@pytest.mark.parametrize("service", services()[1:4], ids=repr)
def test_the_mgf_ends_at_the_rate_at_which_the_tail_decays(policy, service):
    age = aoi.age(aoi.System([0.3, 0.2], service, policy))
    low, high = age.ppf([1 - 1e-5, 1 - 1e-6])
    decay = math.log(10) / (high - low)
    assert age.mgf(0.9 * decay) > age.mgf(0.5 * decay) > 1
    for beyond in (1.1 * decay, 5, 1e4):
        with pytest.raises(ValueError, match="region of convergence"):
            age.mgf(beyond)


def test_a_heavy_tail_has_an_mgf_only_if_it_is_cut_off():
    service = aoi.LogNormal(-0.5, 1)
    with pytest.raises(ValueError, match="0 or less"):
        aoi.age(aoi.System([2, 6], service, aoi.FCFS(1))).mgf(1e-3)
    age = aoi.age(aoi.System([2, 6], service, aoi.ProbabilisticPreemption(0.28)))
    assert age.mgf(1e-3) == pytest.approx(1 + 4.8926500141e-3 + 42.549399205e-6 / 2, rel=2e-7)
