"""Loss, periodic and renewal sources, and any service time, against hand derivations and the older methods."""

import math

import numpy as np
import pytest
import sympy as sp
from examples import NEWEST_FIRST, STARVES_SOURCE_2, exponential, policy_from, services
from scipy import integrate, special, stats

import aoilib as aoi

BOTH = pytest.mark.parametrize("solve", [aoi.age, aoi.peak_age])
lam, mu, nu, p = sp.symbols("lambda mu nu p", positive=True)


def renamed(policy):
    """The same rule as a reader's own, which only the general method can solve."""
    return policy_from(policy.on_arrival)


def assert_same_law(first, second, rel=1e-8):
    x = first.ppf([0.3, 0.95])
    for method, argument in [("moment", 1), ("moment", 2), ("mgf", -0.7), ("sf", x + 1e-4), ("pdf", x + 1e-4)]:
        expected = getattr(first, method)(argument)
        assert getattr(second, method)(argument) == pytest.approx(
            expected, rel=1e-4 if method == "pdf" else rel, abs=1e-7
        )


@BOTH
@pytest.mark.parametrize("policy", [aoi.FCFS(1), aoi.LCFS(), aoi.ProbabilisticPreemption(0.4)], ids=repr)
@pytest.mark.parametrize("service", [*services(), aoi.Gamma(3, 3)], ids=repr)
def test_the_general_method_meets_the_transforms(solve, policy, service):
    assert_same_law(*(solve(aoi.System([0.7, 0.4], service, rule)) for rule in (policy, renamed(policy))))


@BOTH
@pytest.mark.parametrize("policy", [aoi.FCFS(2), aoi.LCFS(False), aoi.OnePerSource(True), NEWEST_FIRST], ids=repr)
def test_a_timer_meets_the_same_time_in_phases(solve, policy):
    """A shape that misses 2 by a hair is not of phase type."""
    for system in [
        lambda time: aoi.System([0.7, 0.4], [time, aoi.Exponential(2)], policy, loss=0.2),
        lambda time: aoi.System([aoi.Renewal(time), 0.4], aoi.Exponential(2), policy, loss=0.2),
        lambda time: aoi.System([0.4, aoi.Renewal(time)], aoi.Exponential(2), policy),
    ]:
        assert_same_law(*(solve(system(aoi.Gamma(shape, 2))) for shape in (2, 2 + 1e-11)))


@BOTH
@pytest.mark.parametrize("loss", [0, 0.4])
@pytest.mark.parametrize(
    ("source", "service"),
    [
        (aoi.Periodic(3), aoi.Exponential(1)),
        (aoi.Renewal(aoi.Gamma(2, 0.5)), aoi.Exponential(1)),
        (0.3, aoi.Deterministic(1)),
    ],
    ids=["periodic", "renewal", "Poisson"],
)
def test_an_unlimited_queue_meets_a_long_one(solve, source, service, loss):
    assert_same_law(*(solve(aoi.System([source], service, aoi.FCFS(m), loss)) for m in (None, 12)), rel=1e-6)


@BOTH
def test_an_unlimited_queue_with_a_service_time_for_each_source(solve):
    times = [aoi.Exponential(4), aoi.Exponential(2)]
    assert_same_law(*(solve(aoi.System([0.1, 0.05], times, aoi.FCFS(m), loss=0.3)) for m in (None, 7)), rel=1e-6)


def test_one_waiting_place_with_constant_service():
    """By hand: the server is idle only if no packet came during a service."""
    e = math.exp(-1)
    system = aoi.System([1], aoi.Deterministic(1), aoi.LCFS(False))
    wait = 1 - 2 * e  # the time since the last arrival within a service, or 0 if there was none
    assert aoi.age(system).mean() == pytest.approx(1 + wait + (0.5 + 2 * e) / (1 + e), rel=1e-11)


def test_a_periodic_source_far_slower_than_its_server():
    system = aoi.System([aoi.Periodic(1000)], aoi.Exponential(1), aoi.FCFS(), loss=0.5)
    for policy in (aoi.FCFS(), aoi.LCFS(), aoi.LCFS(False), aoi.FCFS(3)):
        peak = aoi.peak_age(aoi.System(system.rates, system.service, policy))
        assert peak.sf(1027) == pytest.approx(math.exp(-27), rel=1e-3, abs=0)
        age = aoi.age(aoi.System(system.rates, system.service, policy, system.loss))
        assert [age.mean(), age.sf(2500)] == pytest.approx([1501, 0.25 * (1 - 0.5 * 499 / 1000)], rel=1e-8)


def test_symbols_for_loss_and_for_each_service_rate():
    aoi.check(aoi.age(aoi.System([lam], aoi.Exponential(mu), aoi.LCFS(), p)).mean(), (1 / lam + 1 / mu) / (1 - p))
    values = {lam: 0.3, mu: 2, nu: 1.5, p: 0.2}
    for policy in (aoi.FCFS(), aoi.LCFS(False), aoi.ProbabilisticPreemption(0.5), aoi.OnePerSource(True)):

        def mean(a, b, c, loss, policy=policy):
            return aoi.age(aoi.System([a, 0.5], [aoi.Exponential(b), aoi.Exponential(c)], policy, loss)).mean()

        formula, expected = mean(*values), mean(*values.values())
        assert float(formula.subs(values)) == pytest.approx(expected, rel=1e-10)
        assert sp.lambdify(list(values), formula)(*values.values()) == pytest.approx(expected, rel=1e-10)
        slope = (mean(0.3, 2, 1.5, 0.2001) - mean(0.3, 2, 1.5, 0.1999)) / 2e-4
        assert float(formula.diff(p).subs(values)) == pytest.approx(slope, rel=1e-6)


@pytest.mark.parametrize("policy", [aoi.FCFS(), aoi.LCFS(), NEWEST_FIRST], ids=repr)
def test_a_source_that_loses_everything(policy):
    system = aoi.System([0.2, 0.3], aoi.Deterministic(1), policy, loss=[1, 0])
    assert [aoi.age(system).mean(), aoi.age(system).sf(1e9)] == [math.inf, 1]
    with pytest.raises(ValueError, match="no peaks"):
        aoi.peak_age(system).mean()
    assert aoi.age(system, 2).mean() == aoi.age(aoi.System([0.2, 0.3], aoi.Deterministic(1), policy), 2).mean()


def test_a_source_that_the_policy_starves():
    assert aoi.age(aoi.System([1, 1], aoi.Deterministic(1), STARVES_SOURCE_2), 2).mean() == math.inf


@pytest.mark.parametrize("shape", [1.5, 2, 2.05, 3, 12])
def test_a_heavy_tail_makes_the_same_moments_infinite_by_both_methods(shape):
    for solve in (aoi.age, aoi.peak_age):
        ours, general = (solve(aoi.System([1], aoi.Pareto(1, shape), p)) for p in (aoi.FCFS(1), renamed(aoi.FCFS(1))))
        orders = [1, 2, math.ceil(shape) - 1, math.ceil(shape)]
        assert [general.moment(n) for n in orders] == pytest.approx([ours.moment(n) for n in orders], rel=1e-8)
    with pytest.raises(ValueError, match="0 or less"):
        general.mgf(1e-9)


@pytest.mark.parametrize(
    "frozen",
    [
        stats.uniform(0.5, 1),
        stats.weibull_min(0.7),
        stats.gamma(0.5, loc=0.3),
        stats.lomax(4.5),
        stats.randint(1, 4),
        stats.rv_histogram(([1, 0, 3], [0, 1, 2, 4]), density=False),
    ],
    ids=["uniform", "Weibull", "shifted", "Lomax", "discrete", "histogram"],
)
def test_scipy_distributions(frozen):
    mean, square = frozen.moment(1), frozen.moment(2)
    # Blocking: a service, and then a cycle of an idle time and a service.
    cycle = (2 + 2 * mean + square) / (2 * (1 + mean))
    assert aoi.age(aoi.System([1], frozen, aoi.FCFS(1))).mean() == pytest.approx(mean + cycle, rel=1e-9)
    # Pollaczek and Khinchine.
    wait = 0.2 * square / (2 * (1 - 0.2 * mean))
    assert aoi.peak_age(aoi.System([0.1, 0.1], frozen, aoi.FCFS())).mean() == pytest.approx(10 + wait + mean, rel=1e-9)
    # Under LCFS-S the age is the time since the last arrival, plus an exponential time.
    age = aoi.age(aoi.System([aoi.Renewal(frozen)], aoi.Exponential(2), aoi.LCFS()))
    assert age.mean() == pytest.approx(square / (2 * mean) + 0.5, rel=1e-9)
    below = integrate.quad(lambda t: frozen.sf(t) * -np.expm1(2 * (t - 2.5)), 0, 2.5, points=[0.3, 0.5, 1, 1.5, 2])[0]
    assert age.cdf(2.5) == pytest.approx(below / mean, abs=1e-7)


def test_scipy_families_that_the_library_knows_are_of_phase_type():
    system = aoi.System([aoi.Periodic(2)], stats.expon(scale=0.5), aoi.LCFS())
    assert system.service == aoi.Exponential(2)
    assert aoi.age(system).mean() == pytest.approx(1.5)


def test_a_scipy_moment_that_diverges_is_infinite():
    assert aoi.age(aoi.System([1], stats.lomax(2), aoi.FCFS(1))).mean() == math.inf
    assert aoi.age(aoi.System([0.1], stats.lomax(5), aoi.FCFS())).moment(4) == math.inf


@BOTH
def test_a_nearly_constant_gap_makes_a_ripple_far_into_the_tail(solve):
    chain, timer = (
        solve(aoi.System([aoi.Renewal(aoi.Gamma(k, 2000))], aoi.Exponential(5), aoi.LCFS(), 0.9))
        for k in (1000, 1000 + 1e-9)
    )
    x = np.linspace(20, 20.5, 5)
    assert timer.pdf(x) == pytest.approx(chain.pdf(x), rel=1e-4)


CONSTANT = aoi.Deterministic(0.5)
REFUSED = {
    "a gap of Deterministic.* and the service of Deterministic.*simulate": ([aoi.Periodic(1)], CONSTANT, aoi.LCFS()),
    "a gap of .* and a gap of .*simulate": ([aoi.Periodic(1), aoi.Periodic(2)], aoi.Exponential(1), aoi.LCFS()),
    "but the service time is Deterministic.*simulate": ([aoi.Periodic(1)], CONSTANT, aoi.FCFS()),
    "shares the queue.*simulate": ([aoi.Periodic(4), 0.1], aoi.Exponential(1), aoi.FCFS()),
    "with symbols .lambda.*phase type.*simulate": ([lam], CONSTANT, aoi.LCFS(False)),
    "more than 700.*simulate": (range(1, 8), CONSTANT, aoi.OnePerSource(True)),
    "unknowns, and the limit.*simulate": ([1], CONSTANT, aoi.FCFS(100)),
}


@pytest.mark.parametrize("message", REFUSED)
def test_a_refusal_says_which_condition_fails(message):
    with pytest.raises(aoi.NoExactMethodError, match=message):
        aoi.age(aoi.System(*REFUSED[message]))


def test_other_spellings_of_the_plain_system():
    plain = exponential([1, 2], aoi.OnePerSource(True))
    spelt = aoi.System([aoi.Renewal(aoi.Exponential(1)), 2], [aoi.Exponential(1)] * 2, plain.policy, loss=[0, 0.5])
    assert aoi.age(spelt).mean() == pytest.approx(aoi.age(plain).mean(), rel=1e-12)
    assert "loss" not in repr(plain)


@pytest.mark.parametrize(
    ("frozen", "laplace"),
    [
        (stats.beta(0.1, 0.1), special.hyp1f1(0.1, 0.2, -1)),
        (stats.beta(1, 0.05), special.hyp1f1(1, 1.05, -1)),
        (stats.gamma(0.1, loc=1), math.exp(-1) / 2**0.1),
    ],
    ids=["both ends", "upper end", "shifted"],
)
def test_a_density_with_a_pole(frozen, laplace):
    assert aoi.age(aoi.System([1], frozen, aoi.LCFS())).mean() == pytest.approx(1 / laplace, rel=1e-7)


def test_only_an_exponential_tail_has_an_mgf():
    with pytest.raises(ValueError, match="0 or less"):
        aoi.peak_age(aoi.System([1], stats.weibull_min(0.99), aoi.FCFS(1))).mgf(0.3)
    for shape in (0.5, 1, 3):
        peak = aoi.peak_age(aoi.System([1], stats.gamma(shape, loc=1), aoi.FCFS(1)))
        assert peak.mgf(0.3) == pytest.approx(math.exp(0.6) / 0.7 ** (2 * shape + 1), rel=1e-7)


def test_high_moments():
    """The age is a uniform time plus an exponential one."""
    age = aoi.age(aoi.System([aoi.Periodic(1)], aoi.Exponential(50), aoi.LCFS()))
    expected = sum(math.perm(30, k) / 50**k / (31 - k) for k in range(31))
    assert age.moment(30) == pytest.approx(expected, rel=1e-7)
    assert aoi.Exponential(1e6).moment(52) == pytest.approx(math.factorial(52) / 10**312, rel=1e-12, abs=0)
    for too_high in (lambda: age.moment(200), lambda: aoi.age(exponential([1], aoi.LCFS())).moment(170)):
        with pytest.raises(aoi.NoExactMethodError, match="at most 30|range of floating point"):
            too_high()
