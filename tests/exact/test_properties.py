import numpy as np
import pytest
from examples import NEWEST_FIRST, services
from hypothesis import given
from hypothesis import strategies as st

import aoilib as aoi

ANY_SERVICE = [aoi.FCFS(), aoi.FCFS(1), aoi.LCFS(), *map(aoi.ProbabilisticPreemption, (0, 0.3, 1))]
EXPONENTIAL_ONLY = [aoi.FCFS(4), aoi.LCFS(False), aoi.OnePerSource(True), aoi.OnePerSource(False), NEWEST_FIRST]
CASES = [(policy, kind) for policy in ANY_SERVICE for kind in range(6)] + [(policy, 0) for policy in EXPONENTIAL_ONLY]

cases = st.sampled_from(CASES)
light_rates = st.lists(st.floats(0.05, 0.3), min_size=1, max_size=3)
solvers = st.sampled_from([aoi.age, aoi.peak_age])


def system(case, rates, unit=1.0):
    policy, kind = case
    return aoi.System(np.divide(rates, unit), services(unit)[kind], policy)


@given(cases, light_rates, solvers)
def test_the_mgf_starts_at_one_with_the_mean_for_its_slope(case, rates, solve):
    law = solve(system(case, rates))
    assert law.mgf(0) == 1
    assert law.mgf(-1e-14) == pytest.approx(1, abs=1e-11)
    assert (1 - law.mgf(-1e-7)) / 1e-7 == pytest.approx(law.mean(), rel=1e-4)


@given(cases, light_rates, solvers)
def test_the_cdf_is_monotone(case, rates, solve):
    law = solve(system(case, rates))
    values = law.cdf([-1, 0, *law.mean() * np.geomspace(0.05, 30, 9), np.inf])
    assert values[1] == pytest.approx(0, abs=1e-12)
    assert values[-2] > 0.999
    assert (np.diff(values) > -1e-9).all()


@given(cases, light_rates, solvers, st.floats(0.05, 0.9999))
def test_ppf_inverts_the_cdf_and_the_pdf_is_its_slope(case, rates, solve, p):
    law = solve(system(case, rates))
    x = law.ppf(p)
    if x == round(x):  # an atom, which a constant service of 1 can make
        assert law.cdf(x - 1e-6) < p <= law.cdf(x)
        return
    assert law.cdf(x) == pytest.approx(p, abs=1e-8)
    assert law.pdf(x) == pytest.approx((law.cdf(x + 1e-5) - law.cdf(x - 1e-5)) / 2e-5, rel=5e-3)


@given(cases, light_rates, solvers, st.sampled_from([1e-6, 1e6]))
def test_results_scale_with_the_unit_of_time(case, rates, solve, unit):
    plain, scaled = solve(system(case, rates)), solve(system(case, rates, unit))
    assert scaled.moment(2) / unit**2 == pytest.approx(plain.moment(2), rel=1e-9)
    assert scaled.mgf(-0.2 / unit) == pytest.approx(plain.mgf(-0.2), rel=1e-9)
    assert scaled.cdf(6.5 * unit) == pytest.approx(plain.cdf(6.5), abs=1e-8)


@given(cases, light_rates, solvers)
def test_relabelling_the_sources_relabels_the_results(case, rates, solve):
    first, last = solve(system(case, rates), 1), solve(system(case, rates[::-1]), len(rates))
    assert last.moment(2) == pytest.approx(first.moment(2), rel=1e-10)


@given(cases, light_rates, solvers, st.sampled_from([0, 1e-13]))
def test_a_source_that_is_silent_or_nearly_so_changes_nothing(case, rates, solve, tiny):
    assert solve(system(case, [*rates, tiny])).var() == pytest.approx(solve(system(case, rates)).var(), rel=1e-9)


@given(st.integers(0, 5), st.lists(st.floats(0.1, 4), min_size=1, max_size=3), solvers)
def test_a_tiny_theta_matches_none(kind, rates, solve):
    tiny, none = (solve(system((aoi.ProbabilisticPreemption(theta), kind), rates)) for theta in (1e-9, 0))
    assert [tiny.moment(n) for n in (1, 2, 3)] == pytest.approx([none.moment(n) for n in (1, 2, 3)], rel=1e-7)
    assert tiny.cdf(4.5) == pytest.approx(none.cdf(4.5), abs=1e-7)


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case[0]}-{case[1]}")
def test_whole_distributions_match_simulation(case):
    queue = system(case, [0.3, 0.1, 0.2])
    run = aoi.simulate(queue, 3 * 10**6, seed=1)
    for exact, measured in [(aoi.age(queue), run.age()), (aoi.peak_age(queue), run.peak_age())]:
        aoi.check(
            [exact.std(), exact.mgf(-0.3), exact.cdf(4.5)], [measured.std(), measured.mgf(-0.3), measured.cdf(4.5)]
        )
        aoi.check(exact.ppf(0.95), measured.ppf(0.95))
