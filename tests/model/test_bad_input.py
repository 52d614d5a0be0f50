import math

import pytest
import sympy as sp
from examples import NEWEST_FIRST, exponential
from scipy import stats

import aoilib as aoi

LCFS = exponential([1, 0], aoi.LCFS())
ONE = aoi.Exponential(1)
X = sp.Symbol("x", positive=True)

CASES = {
    r"rates\[1\] must be 0 or more": lambda: exponential([1, -1], aoi.LCFS()),
    r"rates\[0\] must be a finite": lambda: exponential([math.nan], aoi.LCFS()),
    r"rates\[0\] must be a number": lambda: exponential(["1"], aoi.LCFS()),
    r"rates\[0\] must be 0 or more, got -x": lambda: exponential([-X], aoi.LCFS()),
    "rates must be a list": lambda: exponential(1, aoi.LCFS()),
    "rates must not be empty": lambda: exponential([], aoi.LCFS()),
    "rates must include a positive": lambda: exponential([0, 0], aoi.LCFS()),
    "policy must be an instance": lambda: exponential([1], aoi.LCFS),
    "service must be a service time": lambda: aoi.System([1], 1.0, aoi.LCFS()),
    "service must be one value for all sources, or a list of 1": lambda: aoi.System([1], [ONE, ONE], aoi.LCFS()),
    "loss must be one value for all sources, or a list of 2": lambda: aoi.System([1, 1], ONE, aoi.LCFS(), [0.1]),
    r"loss\[1\] must be a probability": lambda: aoi.System([1, 1], ONE, aoi.LCFS(), [0, 1.5]),
    "service must never be negative": lambda: aoi.System([1], stats.norm(10, 1), aoi.LCFS()),
    "gap must be positive.*can be 0": lambda: aoi.Renewal(stats.poisson(3)),
    "gap must be one distribution": lambda: aoi.Renewal(stats.weibull_min(-1)),
    "gap must have a finite mean": lambda: aoi.Renewal(aoi.Pareto(1, 1)),
    "write Renewal": lambda: exponential([aoi.Gamma(2, 2)], aoi.LCFS()),
    "period must be positive": lambda: aoi.Periodic(0),
    "offset must be 0 or more": lambda: aoi.Periodic(1, -1),
    "rate must be positive": lambda: aoi.Exponential(0),
    "value must be a finite": lambda: aoi.Deterministic(math.inf),
    "log_sd must be positive": lambda: aoi.LogNormal(0, -1),
    "weights must sum to 1": lambda: aoi.HyperExponential([1, 2], [0.5, 0.6]),
    "weights must have one entry": lambda: aoi.HyperExponential([1, 2], [1]),
    "theta must be a probability": lambda: aoi.ProbabilisticPreemption(1.01),
    "capacity must be at least 1": lambda: aoi.FCFS(0),
    "capacity must be a whole number": lambda: aoi.FCFS(2.5),
    "preemptive must be True or False": lambda: aoi.LCFS("no"),
    "count from 1": lambda: aoi.age(LCFS, source=0),
    "source must be from 1 to 2": lambda: aoi.peak_age(LCFS, source=3),
    "source 2 has rate 0": lambda: aoi.age(LCFS, source=2),
    "system must be a System": lambda: aoi.age(aoi.LCFS()),
    "load is 1.2": lambda: aoi.age(exponential([0.6, 0.6], aoi.FCFS())),
    "load is 1,": lambda: aoi.simulate(exponential([0.7, 0.2, 0.1], aoi.FCFS())),
    "load is inf": lambda: aoi.age(aoi.System([0.1], aoi.Pareto(1, 1), aoi.FCFS())),
    "needs Exponential service": lambda: aoi.SHS.from_system(aoi.System([1], aoi.Gamma(2, 2), NEWEST_FIRST)),
    "110,000 states": lambda: aoi.age(exponential(range(1, 10), aoi.OnePerSource(True))),
    "at most 1,000": lambda: aoi.age(exponential([1], aoi.FCFS(10**6))),
    "limit with several symbols": lambda: aoi.age(exponential([X, sp.Symbol("y")], aoi.FCFS(20))).mean(),
    "too far apart": lambda: aoi.age(exponential([1e-14, 1], aoi.FCFS(60))).mean(),
    "no closed form": lambda: aoi.age(aoi.System([X], aoi.LogNormal(0, 1), aoi.LCFS())).mean(),
    "need numbers.*symbols x": lambda: aoi.age(exponential([X], aoi.LCFS())).cdf(1),
    "simulation needs numbers": lambda: aoi.simulate(exponential([X], aoi.LCFS())),
    "p must be a probability": lambda: aoi.age(LCFS).ppf(99),
    "x must be a number, not NaN": lambda: aoi.age(LCFS).cdf(math.nan),
    "n must be a whole number": lambda: aoi.age(LCFS).moment(1.5),
    "packets must be at least 1": lambda: aoi.simulate(LCFS, packets=0),
    "seed must be at least 0": lambda: aoi.simulate(LCFS, seed=-1),
    "too few deliveries": lambda: aoi.simulate(LCFS, packets=3, seed=1).age(),
    "0 or less for a measured MGF": lambda: aoi.simulate(LCFS, 10**4, seed=1).age().mgf(0.1),
    "for a sample path": lambda: aoi.sample_path(LCFS, 10**9),
}


@pytest.mark.parametrize("message", CASES)
def test_the_error_names_the_cause(message):
    with pytest.raises((ValueError, TypeError), match=message):
        CASES[message]()
