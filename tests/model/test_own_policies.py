import itertools
import math
import random

import pytest
import sympy as sp
from examples import NEWEST_FIRST, STARVES_SOURCE_2, exponential, policy_from
from hypothesis import given
from hypothesis import strategies as st

import aoilib as aoi

FAULTS = {
    r"sources \([12]\).*not None": lambda q, p: None if q else (p,),
    "an empty queue.*same packet twice": lambda q, p: (p, p),
    r"sum to 0\.9": lambda q, p: {(p,): 0.5, (): 0.4},
    "must be a probability": lambda q, p: {(p,): 1.5, (): -0.5},
    "unbounded": lambda q, p: (*q, p),
    "only the packets that it was given": lambda q, p: (p.source,),
    "must return a tuple": lambda q, p: p,
    "empty queue.*IndexError": lambda q, p: (q[0],),
    "AttributeError": lambda q, p: (p,) if p.age else q,
    "different answers": lambda q, p, coin=random.Random(1): (p,) if coin.random() < 0.5 else q,  # noqa: B008
}


@pytest.mark.parametrize("use", [aoi.age, aoi.simulate])
@pytest.mark.parametrize("message", FAULTS)
def test_a_faulty_policy_is_refused_with_its_state(message, use):
    with pytest.raises(aoi.PolicyError, match=message):
        use(exponential([1, 1], policy_from(FAULTS[message])))


def test_too_many_queues_are_refused():
    system = exponential([1, 1], policy_from(lambda q, p: (*q, p)[:40]))
    with pytest.raises(aoi.NoExactMethodError, match="limit of states"):
        aoi.age(system)


def test_newest_first():
    assert aoi.age(exponential([sp.Integer(1), 1], NEWEST_FIRST)).mean() == sp.Rational(8, 3)


def test_a_starved_source_never_gets_a_finite_age():
    system = exponential([1, 1], STARVES_SOURCE_2)
    age = aoi.age(system, 2)
    assert (age.mean(), age.var(), age.cdf(1e9), age.ppf(0.5)) == (math.inf, math.inf, 0, math.inf)
    assert aoi.age(system, 1).mean() == pytest.approx(2)
    with pytest.raises(ValueError, match="starved"):
        aoi.peak_age(system, 2).mean()
    with pytest.raises(ValueError, match="starves"):
        aoi.simulate(system, 10**4, seed=1).age(2)


def test_overriding_a_built_in_rule_takes_effect():
    class Blocking(aoi.LCFS):
        def on_arrival(self, queue, packet):
            return queue or (packet,)

    system = exponential([1], Blocking())
    assert aoi.age(system).mean() == pytest.approx(2.5)
    aoi.check(2.5, aoi.simulate(system, 10**6, seed=1).age().mean())


@pytest.mark.parametrize(
    "policy",
    [
        aoi.FCFS(3),
        aoi.LCFS(True),
        aoi.LCFS(False),
        *map(aoi.OnePerSource, (True, False)),
        aoi.ProbabilisticPreemption(0.3),
    ],
    ids=repr,
)
def test_each_shortcut_matches_the_policys_own_method(policy):
    rates, copy = [0.4, 0.9, 0.9, 0.2], policy_from(policy.on_arrival)
    for solve in (aoi.age, aoi.peak_age):
        quick, general = (solve(exponential(rates, one), 2) for one in (policy, copy))
        assert [quick.moment(2), quick.sf(3)] == pytest.approx([general.moment(2), general.sf(3)], rel=1e-8)
    runs = [
        aoi.simulate(aoi.System(rates, aoi.Gamma(3, 3), one), 2 * 10**6, seed)
        for seed, one in enumerate((policy, copy))
    ]
    aoi.check(*(run.age(2).mean() for run in runs))


@given(st.integers(0, 10**6))
def test_solver_and_simulator_agree_on_arbitrary_policies(seed):
    """Each policy reorders, drops and tosses coins at random, so stale deliveries are common."""
    rng, decisions = random.Random(seed), {}
    for sources in (s for n in (1, 2, 3, 4) for s in itertools.product((1, 2), repeat=n)):
        size = len(sources)
        options = {tuple(rng.sample(range(size), rng.randint(min(size - 1, 2) or 1, min(size, 3)))) for _ in range(2)}
        decisions[sources] = sorted(options)

    def rule(queue, packet):
        packets = (*queue, packet)
        options = decisions[tuple(p.source for p in packets)]
        return {tuple(packets[k] for k in option): 1 / len(options) for option in options}

    system = exponential([0.9, 0.6], policy_from(rule))
    run = aoi.simulate(system, 600_000, seed)
    aoi.check([aoi.age(system).mean(), aoi.peak_age(system).mean()], [run.age().mean(), run.peak_age().mean()])
