import pytest
from examples import LINKS, REFERENCE, reference_id, reference_system

import aoilib as aoi

rows = pytest.mark.parametrize("row", REFERENCE, ids=reference_id)


@rows
def test_exact(row):
    system = reference_system(row)
    age = aoi.age(system, row["source"])
    assert age.mean() == pytest.approx(row["mean"], rel=1e-8)
    assert aoi.peak_age(system, row["source"]).mean() == pytest.approx(row["peak_mean"], rel=1e-8)
    if "second_moment" in row:
        assert age.moment(2) == pytest.approx(row["second_moment"], rel=1e-8)
    for x, probability in row.get("cdf", {}).items():
        assert age.cdf(float(x)) == pytest.approx(probability, abs=1e-7)


@rows
def test_simulated(row):
    system = reference_system(row)
    # At a high load few of the packets are delivered, so more are needed.
    run = aoi.simulate(system, packets=8 * 10**6 if system.load < 5 else 3 * 10**7, seed=1)
    age = run.age(row["source"])
    if isinstance(system.service, aoi.Pareto):  # its fourth moment is infinite, so there is no error bar
        aoi.check(row["mean"], age.mean(), expect="too noisy")
        assert age.mean().value == pytest.approx(row["mean"], rel=0.01)
        return
    aoi.check(row["mean"], age.mean(), resolution=0.02)
    aoi.check(row["peak_mean"], run.peak_age(row["source"]).mean(), resolution=0.02)
    if "second_moment" in row:
        aoi.check(row["second_moment"], age.moment(2))
    for x, probability in row.get("cdf", {}).items():
        aoi.check(probability, age.cdf(float(x)), resolution=0.02)


@pytest.mark.parametrize("row", [row for row in REFERENCE if "approximations" in row], ids=reference_id)
def test_approximations(row):
    own = row["rates"][row["source"] - 1]
    service = reference_system(row).service
    found = [aoi.papers.fcfs_multi_source.approximation(k, own, sum(row["rates"]) - own, service) for k in (1, 2, 3)]
    assert found == pytest.approx(row["approximations"], rel=1e-8)


def four_results(row, age, peak):
    found = {"mean": age.mean(), "second_moment": age.moment(2), "mgf": age.mgf(-0.5), "peak_mean": peak.mean()}
    return [row[key] for key in found if key in row], [found[key] for key in found if key in row]


@pytest.mark.parametrize("row", LINKS)
def test_real_links(row):
    system, source = reference_system(row), row["source"]
    age, peak = aoi.age(system, source), aoi.peak_age(system, source)
    expected, found = four_results(row, age, peak)
    assert found == pytest.approx(expected, rel=1e-9)
    run = aoi.simulate(system, packets=4 * 10**6 if system.load < 5 else 3 * 10**7, seed=1)
    aoi.check(*four_results(row, run.age(source), run.peak_age(source)))
    for exact, measured in [(age, run.age(source)), (peak, run.peak_age(source))]:
        aoi.check([exact.ppf(0.95), exact.sf(2.2)], [measured.ppf(0.95), measured.sf(2.2)])
