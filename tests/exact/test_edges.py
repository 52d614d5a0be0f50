"""Atoms, corners, deep tails and stiff rates. Any warning fails a test, so each value here is also vouched for."""

import gc
import math
import pickle
import weakref

import mpmath
import numpy as np
import pytest
import sympy as sp
from examples import NEWEST_FIRST, exponential, policy_from, services
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import aoilib as aoi

MD1 = aoi.System([0.5], aoi.Deterministic(1), aoi.FCFS())
BESIDE = np.array([-0.1, -1e-3, -1e-9, 0, 1e-9, 1e-6, 1e-3, 0.01, 0.3])

# The built-in rules under other names, which sends them through the general method.
PREEMPT = policy_from(lambda queue, packet: (packet,))
BLOCK = policy_from(lambda queue, packet: queue or (packet,))


def in_high_precision(function):
    def evaluate(points, *arguments):
        with mpmath.workdps(150):
            return np.array([float(function(mpmath.mpf(x), *map(mpmath.mpf, arguments))) for x in points])

    return evaluate


def md1_peak_cdf(x, rho):
    """The peak is 1 + max(gap, 1 + the last packet's wait), and the wait has Erlang's distribution."""
    t = x - 2
    terms = [
        (rho * (k - t)) ** k / mpmath.factorial(k) * mpmath.exp(rho * (t - k)) for k in range(int(mpmath.floor(t)) + 1)
    ]
    return (1 - rho) * mpmath.fsum(terms) * -mpmath.expm1(-rho * (x - 1))


md1_peak_sf = in_high_precision(lambda x, rho: 1 - md1_peak_cdf(x, rho))
md1_peak_pdf = in_high_precision(lambda x, rho: (md1_peak_cdf(x + 1e-40, rho) - md1_peak_cdf(x, rho)) / 1e-40)


@in_high_precision
def preempted_sf(x, rate):
    """Under LCFS-S with a service of 1, the tail obeys S′(x) = -λ exp(-λ) S(x - 1)."""
    return mpmath.fsum((-rate * mpmath.exp(-rate) * (x - k)) ** k / mpmath.factorial(k) for k in range(int(x) + 1))


@pytest.mark.parametrize("policy", [aoi.FCFS(), aoi.FCFS(24)], ids=repr)
@pytest.mark.parametrize("corner", [2, 3, 4])
@pytest.mark.parametrize("unit", [1, 0.1])
def test_beside_the_atom_and_the_corners_of_md1(policy, corner, unit):
    peak = aoi.peak_age(aoi.System([0.5 / unit], aoi.Deterministic(unit), policy))
    x = corner + BESIDE
    assert peak.sf(x * unit) == pytest.approx(md1_peak_sf(x, 0.5), abs=1e-7)
    assert peak.pdf(x * unit) * unit == pytest.approx(md1_peak_pdf(x, 0.5), abs=1e-5)


def test_an_atom_belongs_to_the_cdf_and_holds_its_quantiles():
    peak = aoi.peak_age(MD1)
    assert peak.cdf(2) == pytest.approx((1 - math.exp(-0.5)) / 2, abs=1e-9)
    assert peak.ppf([0, 0.01, 0.19]).tolist() == [2, 2, 2]


def test_later_atoms_with_two_sources():
    """A peak of 3 needs an empty queue, and then just one other packet before the next of source 1, which waits."""
    peak = aoi.peak_age(aoi.System([0.25, 0.25], aoi.Deterministic(1), aoi.FCFS()))
    atom = 0.5 * 0.25**2 * float(mpmath.quad(lambda t: min(t, 1) * mpmath.exp(-t / 2), [0, 1, 2]))
    assert peak.cdf(3) - peak.cdf(3 - 1e-9) == pytest.approx(atom, abs=1e-8)
    assert peak.ppf(peak.cdf(3) - atom / 2) == 3
    x = peak.median()
    assert peak.pdf(x) == pytest.approx((peak.cdf(x + 1e-3) - peak.cdf(x - 1e-3)) / 2e-3, rel=1e-5)


@pytest.mark.parametrize("rate", [1, 100, 1e4])
@pytest.mark.parametrize("policy", [aoi.FCFS(1), BLOCK], ids=["transform", "general"])
def test_a_steep_rise_after_a_corner(rate, policy):
    waits = np.array([0, 1e-3, 1, 5])
    assert aoi.peak_age(aoi.System([rate], aoi.Deterministic(1), policy)).sf(2 + waits / rate) == pytest.approx(
        np.exp(-waits), abs=1e-7
    )


@pytest.mark.parametrize("loss", [0, 0.3, 0.9])
def test_a_periodic_source_has_a_corner_at_every_period(loss):
    """Under LCFS-S each period delivers with a chance q, after a service that is cut off at the period."""
    peak = aoi.peak_age(aoi.System([aoi.Periodic(1)], aoi.Exponential(1), aoi.LCFS(), loss))
    q = (1 - loss) * (1 - math.exp(-1))
    deep = round(math.log(1e-12) / math.log(1 - q))
    x = np.concatenate([2 + BESIDE, 5 + BESIDE, deep + BESIDE])
    k, t = np.divmod(x, 1)
    assert peak.sf(x) == pytest.approx((1 - q) ** (k - 1) * (1 - (1 - loss) * (1 - np.exp(-t))), rel=1e-4, abs=0)
    assert peak.pdf(x[:18]) == pytest.approx(((1 - q) ** (k - 1) * (1 - loss) * np.exp(-t))[:18], rel=1e-4)


@pytest.mark.parametrize("policy", [aoi.FCFS(), aoi.FCFS(200)], ids=repr)
def test_the_deep_tail_of_mm1(policy):
    x = np.array([30, 70, 200])
    tail = 3 * np.exp(-x / 2) - (2 + x / 2) * np.exp(-x)
    age = aoi.age(exponential([0.5], policy))
    assert age.sf(x) == pytest.approx(tail, rel=1e-6, abs=0)
    assert age.isf(tail) == pytest.approx(x, rel=1e-7)


@pytest.mark.parametrize("rho", [0.05, 0.5, 0.95])
def test_the_deep_tail_of_md1(rho):
    peak = aoi.peak_age(aoi.System([rho], aoi.Deterministic(1), aoi.FCFS()))
    tails = [1e-3, 1e-6, 1e-9, 1e-12]
    with mpmath.workdps(400):
        found = [float(1 - md1_peak_cdf(mpmath.mpf(x), mpmath.mpf(rho))) for x in peak.isf(tails)]
    assert found == pytest.approx(tails, rel=1e-5, abs=0)


@pytest.mark.parametrize("policy", [aoi.LCFS(), PREEMPT], ids=["transform", "general"])
@pytest.mark.parametrize("rate", [0.2, 1, 3])
def test_the_deep_tail_under_preemption(policy, rate):
    tails = [0.5, 1e-6, 1e-12]
    x = aoi.age(aoi.System([rate], aoi.Deterministic(1), policy)).isf(tails)
    assert preempted_sf(x, rate) == pytest.approx(tails, rel=1e-5, abs=0)


@pytest.mark.parametrize("service", services()[2:], ids=repr)
def test_two_methods_agree_deep_in_a_tail_that_preemption_makes_light(service):
    ours, general = (aoi.age(aoi.System([1, 0.5], service, policy)) for policy in (aoi.LCFS(), PREEMPT))
    assert general.sf(ours.isf([1e-6, 1e-12])) == pytest.approx([1e-6, 1e-12], rel=1e-5, abs=0)


def test_the_deep_tail_of_a_chain_that_is_solved_by_iteration():
    """Rates that differ by a hair make 1,957 states out of 36."""
    equal, unequal = (
        exponential([0.2] + [0.3 + k * hair for k in range(5)], aoi.OnePerSource(True)) for hair in (0, 1e-12)
    )
    assert aoi.age(unequal).sf(aoi.age(equal).isf(1e-12)) == pytest.approx(1e-12, rel=1e-6, abs=0)


def test_a_heavy_tail_is_right_or_warns():
    """Under blocking the age passes a large x mostly during one long service."""
    age = aoi.age(aoi.System([1], aoi.Pareto(1, 3), aoi.FCFS(1)))
    assert age.sf(3000) == pytest.approx(3000**-2 / 2 / 2.5, rel=5e-3)
    with pytest.warns(aoi.AccuracyWarning, match="tail is heavy") as caught:
        age.sf(1e8)
    assert caught[0].filename == __file__
    assert age.cdf(1e8) == pytest.approx(1, abs=1e-9)
    with pytest.raises(aoi.NoExactMethodError, match="tail is heavy"):
        age.isf(1e-18)


def test_a_feature_too_narrow_to_resolve_warns():
    peak = aoi.peak_age(aoi.System([1e9], aoi.Deterministic(1), aoi.FCFS(1)))
    with pytest.warns(aoi.AccuracyWarning, match="narrower"):
        peak.cdf(2 + 1e-9)


@pytest.mark.parametrize("other", [5e7, 1e9, 1e15])
@pytest.mark.parametrize("policy", [aoi.LCFS(), PREEMPT], ids=["merged", "generated"])
def test_stiff_rates(other, policy):
    """The age is the sum of two exponential times, whose rates are the roots of r² - (λ + μ)r + λ₁μ."""
    fast = (other + 2 + math.sqrt((other + 2) ** 2 - 4)) / 2
    x = other * np.array([1e-3, 1, 27])
    age = aoi.age(exponential([1, other], policy))
    assert age.sf(x) == pytest.approx(np.exp(-x / fast) / (1 - fast**-2), rel=1e-9, abs=0)
    assert age.pdf(x) == pytest.approx(np.exp(-x / fast) / fast, rel=1e-9, abs=0)
    assert age.mean() == pytest.approx(other + 2, rel=1e-12)


@pytest.mark.parametrize("policy", [aoi.LCFS(False), aoi.OnePerSource(False), aoi.FCFS(3), NEWEST_FIRST], ids=repr)
@pytest.mark.parametrize("rates", [(1, 10**12), (10**12, 1), (sp.Rational(1, 10**12), 1)])
@pytest.mark.parametrize("solve", [aoi.age, aoi.peak_age])
def test_stiff_moments_match_rational_arithmetic(policy, rates, solve):
    rounded, exact = (solve(exponential(list(map(kind, rates)), policy)) for kind in (float, sp.Rational))
    assert rounded.moment(2) == pytest.approx(float(exact.moment(2)), rel=1e-10)


@pytest.mark.parametrize("policy", [aoi.FCFS(1), BLOCK], ids=["transform", "general"])
def test_a_steep_tail_after_a_long_constant_time(policy):
    age = aoi.age(aoi.System([100], aoi.Deterministic(1), policy))
    x = np.array([2.1, 2.2, 2.3])
    assert age.sf(x) == pytest.approx(np.exp(-100 * (x - 2)) / 101, rel=1e-4, abs=0)
    assert age.mgf(50) == pytest.approx(math.exp(50) * (2 * math.exp(50) - 1) / 50 / 1.01, rel=1e-7)


def test_steep_tails_in_the_general_method():
    peak = aoi.peak_age(aoi.System([100], stats.uniform(1, 0.1), aoi.FCFS(1)))
    x = np.array([2.25, 2.3, 2.43])
    assert peak.sf(x) == pytest.approx((math.expm1(10) / 10) ** 2 * np.exp(-100 * (x - 2)), rel=1e-4, abs=0)
    age = aoi.age(aoi.System([aoi.Periodic(1)], aoi.Exponential(100), aoi.LCFS()))
    assert age.sf([1.1, 1.25]) == pytest.approx(np.exp([-10, -25]) / 100, rel=1e-4, abs=0)
    giants = stats.rv_discrete(values=([1, 100], [0.999, 0.001]))
    assert aoi.peak_age(aoi.System([1], giants, aoi.FCFS(1))).sf(210) == pytest.approx(1e-6 * math.exp(-10), rel=1e-4)


def test_just_above_the_least_value_of_a_scipy_time():
    """The peak is a gap that is uniform from 1 to 1.02, and then a service of mean 0.001."""
    peak = aoi.peak_age(aoi.System([aoi.Renewal(stats.uniform(1, 0.02))], aoi.Exponential(1000), aoi.LCFS()))
    t = np.array([1e-4, 0.005, 0.015])
    assert peak.cdf(1 + t) == pytest.approx((t + np.expm1(-1000 * t) / 1000) / 0.02, abs=1e-7)


def test_a_service_that_almost_never_finishes():
    age = aoi.age(aoi.System([30], aoi.Deterministic(1), PREEMPT))
    mean = math.exp(30) / 30
    assert [age.mean(), age.sf(mean)] == pytest.approx([mean, math.exp(-1)], rel=1e-8)


def test_a_variance_that_is_tiny_beside_the_mean():
    assert aoi.peak_age(aoi.System([1e9], aoi.Deterministic(1), aoi.FCFS(1))).std() == pytest.approx(1e-9, rel=1e-9)
    with pytest.warns(aoi.AccuracyWarning, match="variance is so small"):
        aoi.peak_age(aoi.System([aoi.Periodic(1)], aoi.Exponential(1e6), aoi.LCFS())).var()


def test_a_formula_carries_the_condition_on_a_heavy_tail():
    alpha = sp.Symbol("alpha", positive=True)

    def results(shape):
        service = aoi.Pareto(1, shape)
        laws = [
            solve(aoi.System([0.1], service, p)) for solve in (aoi.age, aoi.peak_age) for p in (aoi.FCFS(), aoi.FCFS(1))
        ]
        return [service.moment(2), *(law.mean() for law in laws), *(law.var() for law in laws)]

    formulas = results(alpha)
    assert formulas[3].subs(alpha, 1.5) == sp.oo
    for shape in (1.5, 2, 2.5, 3.5):
        assert [float(formula.subs(alpha, shape)) for formula in formulas] == pytest.approx(results(shape))


def test_a_formula_warns_of_numbers_at_which_it_fails():
    lam, mu, s = sp.symbols("lambda mu s")
    queue, chain = (aoi.age(exponential([lam], policy, mu)) for policy in (aoi.FCFS(), aoi.LCFS()))
    moments = [queue.mean(), queue.std(), aoi.papers.mm1_revisited.mean_age(lam, 0, mu)]
    assert [float(formula.subs({lam: 1, mu: 2})) for formula in moments[::2]] == [1.75, 1.75]
    for formula in [*moments, queue.mgf(-1), pickle.loads(pickle.dumps(queue.mean()))]:
        with pytest.warns(aoi.AccuracyWarning, match="load is 1.5"):
            formula.subs(lam, 3).subs(zip([mu], [2], strict=True))
    assert chain.mgf(s).subs({lam: 2, mu: 3, s: 1}) == 3
    for formula in (chain.mgf(s), chain.mgf(4), aoi.age(exponential([2], aoi.LCFS(), 3)).mgf(s)):
        with pytest.warns(aoi.AccuracyWarning, match="region of convergence"):
            formula.subs({lam: 2, mu: 3, s: 4})


def test_a_formula_that_is_zero_over_zero_warns():
    theta = sp.Symbol("theta")
    mean = aoi.age(aoi.System([1], aoi.Deterministic(1), aoi.ProbabilisticPreemption(theta))).mean()
    assert sp.limit(mean, theta, 0) == sp.Rational(9, 4)
    with pytest.warns(aoi.AccuracyWarning, match="0/0.*2.25"):
        mean.subs(theta, 1e-13)


def test_an_mgf_at_its_edge_warns():
    age = aoi.age(exponential([1], aoi.LCFS()))
    assert age.mgf(0.9998) == pytest.approx(0.0002**-2, rel=1e-7)
    with pytest.warns(aoi.AccuracyWarning, match="edge of convergence"):
        age.mgf(1 - 1e-7)


def test_such_a_formula_is_otherwise_a_plain_one():
    lam, s = sp.symbols("lambda s")
    formula = aoi.age(exponential([lam], aoi.LCFS())).mgf(s)
    plain = sp.sympify(sp.srepr(formula))
    assert formula == plain == formula
    assert [hash(formula), sp.latex(formula), formula.func] == [hash(plain), sp.latex(plain), sp.Mul]
    assert formula - plain == 0
    aoi.check(formula, plain + (lam + 1) ** 2 - lam**2 - 2 * lam - 1)
    assert sp.simplify(formula - lam / ((lam - s) * (1 - s))) == 0
    assert sp.solve(formula.subs(lam, 2) - 3, s) == sp.solve(plain.subs(lam, 2) - 3, s)


DECADES = st.floats(-4, 4).map(lambda power: 10**power)
POLICIES = [aoi.LCFS(), aoi.LCFS(False), aoi.FCFS(1), aoi.FCFS(3), aoi.OnePerSource(False), NEWEST_FIRST]


@given(st.sampled_from(POLICIES), DECADES, DECADES, DECADES, st.sampled_from([aoi.age, aoi.peak_age]))
def test_chains_over_many_decades(policy, own, other, mu, solve):
    assert_is_a_distribution(solve(exponential([own, other], policy, mu)))


@given(st.integers(0, 3), st.floats(-5, -0.01), st.floats(-5, 0), DECADES, st.sampled_from([aoi.age, aoi.peak_age]))
def test_first_come_queues_over_many_decades(kind, load, share, unit, solve):
    rates = 10**load / unit * np.array([10**share, 1 - 10**share])
    assert_is_a_distribution(solve(aoi.System(rates / services()[kind].mean(), services(unit)[kind], aoi.FCFS())))


@settings(max_examples=15)
@given(st.integers(1, 2), st.floats(-3, 1), st.floats(-3, 1), DECADES, st.sampled_from([aoi.age, aoi.peak_age]))
def test_general_timers_over_many_decades(kind, own, other, unit, solve):
    assert_is_a_distribution(
        solve(aoi.System([10**own / unit, 10**other / unit], services(unit)[kind], aoi.LCFS(False)))
    )


def assert_is_a_distribution(law):
    tails = np.array([0.9, 0.5, 1e-3, 1e-9, 1e-12])
    x = law.isf(tails)
    assert (law.sf(x) <= tails * (1 + 1e-4)).all()
    assert (law.sf(x * (1 - 1e-9)) >= tails * (1 - 1e-4)).all()
    grid = np.sort([*x, *law.mean() * np.geomspace(0.01, 20, 7)])
    assert (np.diff(law.cdf(grid)) > -1e-9).all()
    assert law.cdf(grid) + law.sf(grid) == pytest.approx(1, abs=1e-15)
    assert law.expect(lambda age: age) == pytest.approx(law.mean(), rel=1e-6)  # by integrating the tail


def test_a_quantile_does_not_keep_the_solved_chain_in_memory():
    age = aoi.age(aoi.System([1, 2], aoi.Exponential(1), aoi.OnePerSource(True)))
    reference = weakref.ref(age._numeric())
    gc.disable()
    try:
        age.isf(0.1)
        del age
        assert reference() is None
    finally:
        gc.enable()
