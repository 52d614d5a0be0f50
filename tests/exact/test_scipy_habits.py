"""What a user of scipy.stats expects of a distribution."""

import math
import multiprocessing
import pickle

import numpy as np
import pytest
import sympy as sp
from examples import exponential
from scipy import stats

import aoilib as aoi

PEER = stats.gamma(2, scale=0.5)
SAME_LAW = [
    aoi.age(exponential([2], aoi.LCFS(), mu=2)),
    aoi.age(exponential([2], aoi.ProbabilisticPreemption(1), mu=2)),
]
WITH_ATOM = aoi.peak_age(aoi.System([0.5], aoi.Deterministic(1), aoi.FCFS()))
ATOM = (1 - math.exp(-0.5)) / 2


@pytest.mark.parametrize("age", SAME_LAW, ids=["chain", "transform"])
def test_against_scipy(age):
    tails = [[1, 0.9], [1e-12, 0]]
    assert age.isf(tails) == pytest.approx(PEER.isf(tails), rel=1e-8)
    assert age.median() == pytest.approx(PEER.median(), rel=1e-8)
    assert age.interval(0.9) == pytest.approx(PEER.interval(0.9), rel=1e-8)
    for arguments in [
        {},
        {"func": math.log},
        {"func": math.exp, "ub": 3},
        {"lb": 1, "ub": 2},
        {"lb": 3, "conditional": True},
    ]:
        assert age.expect(**arguments) == pytest.approx(PEER.expect(**arguments), rel=1e-6)
    assert age.expect(lambda x: x > 1.7) == pytest.approx(PEER.sf(1.7), rel=1e-6)
    assert age.expect(lambda x: 3 < x < 3.01) == pytest.approx(PEER.sf(3) - PEER.sf(3.01), rel=1e-6)
    assert age.expect(math.exp) == pytest.approx(4, rel=1e-6)
    assert stats.kstest(age.rvs(10**5, random_state=1), PEER.cdf).pvalue > 1e-4


def test_an_atom_counts_in_expect_and_rvs():
    assert WITH_ATOM.expect(lambda x: 1, ub=2) == pytest.approx(ATOM, abs=1e-7)
    assert WITH_ATOM.expect(lambda x: x) == pytest.approx(3.5, rel=1e-7)
    aoi.check(ATOM, aoi.average(WITH_ATOM.rvs(10**6, random_state=1) == 2))


@pytest.mark.parametrize(
    ("method", "arguments", "message"),
    [("rvs", [-1], "size"), ("rvs", [1, "x"], "random_state"), ("expect", [None, [1, 2]], "lb must be one number")],
)
def test_a_bad_argument_is_named(method, arguments, message):
    with pytest.raises((TypeError, ValueError), match=message):
        getattr(aoi.age(exponential([1], aoi.LCFS())), method)(*arguments)


def test_the_shapes_and_seeds_of_rvs():
    age = SAME_LAW[0]
    assert isinstance(age.rvs(), float)
    assert age.rvs((2, 3), np.random.RandomState(1)).shape == (2, 3)
    assert age.rvs(4, 7).tolist() == age.rvs(4, np.random.default_rng(7)).tolist()


def test_an_expectation_that_does_not_exist_warns():
    with pytest.warns(aoi.AccuracyWarning, match="may not exist"):
        SAME_LAW[0].expect(lambda x: math.exp(2 * x))
    with pytest.warns(aoi.AccuracyWarning, match="may not exist"):
        aoi.age(aoi.System([1], aoi.Pareto(1, 2.5), aoi.FCFS(1))).expect(lambda x: x**2)


SYSTEMS = [
    exponential([1, 2], aoi.OnePerSource(True)),
    exponential([sp.Rational(1, 3)], aoi.FCFS()),
    aoi.System([1, 2], aoi.LogNormal(0, 1), aoi.ProbabilisticPreemption(0.5)),
    aoi.System([aoi.Renewal(stats.uniform(1, 2)), 1], aoi.Exponential(2), aoi.LCFS(False), loss=[0.1, 0]),
]


@pytest.mark.parametrize("system", SYSTEMS, ids=["chain", "rational", "transform", "general"])
def test_pickling(system):
    for law in (aoi.age(system), aoi.peak_age(system)):
        expected = [law.mean(), law.median()]
        copy = pickle.loads(pickle.dumps(law))
        assert [copy.mean(), copy.median()] == expected
    assert aoi.age(pickle.loads(pickle.dumps(system))).mean() == aoi.age(system).mean()


def test_a_sweep_in_other_processes():
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        ages = pool.map(aoi.age, [exponential([rate], aoi.LCFS()) for rate in (1, 2)])
        table = pool.apply(aoi.SHS.from_system, [exponential([1], aoi.LCFS())])
    assert [*(age.mean() for age in ages), table.age().mean()] == pytest.approx([2, 1.5, 2])
