"""The browser's simulator and solver, against Python's exact results."""

import math
import random

import numpy as np
import pytest
from examples import NEWEST_FIRST, REFERENCE, exponential, policy_from, reference_id, reference_system, services
from scipy import stats

import aoilib as aoi
from aoilib._display.engine.system_data import system_data
from aoilib._display.verdicts.compare import compare
from aoilib._exact.shs import table_in

POLICIES = [
    aoi.FCFS(),
    aoi.FCFS(1),
    aoi.FCFS(3),
    aoi.LCFS(True),
    aoi.LCFS(False),
    aoi.OnePerSource(True),
    aoi.OnePerSource(False),
    aoi.ProbabilisticPreemption(0.3),
]

MEASURE = """async ([system, packets, seed, source]) => {
    const tally = await simulate(system, packets, () => true, new Random(seed));
    return [false, true].map((peak) => tally.estimate(system, source - 1, peak));
}"""


def measure(modules, system, source=1, packets=2 * 10**6):
    """The mean age and the mean peak age."""
    return [aoi.Estimate(**found) for found in modules(MEASURE, [system_data(system), packets, 1, source])]


def exact_means(system, source=1):
    return [law(system, source).mean() for law in (aoi.age, aoi.peak_age)]


@pytest.mark.parametrize("service", [*services(0.5), aoi.Gamma(0.4, 0.8)], ids=repr)
@pytest.mark.parametrize("policy", POLICIES, ids=repr)
def test_every_policy_with_every_service_time(modules, policy, service):
    system = aoi.System([0.6, 0.4], service, policy)
    try:
        expected = exact_means(system, 2)
    except aoi.NoExactMethodError:
        run = aoi.simulate(system, 4 * 10**6, seed=1)
        expected = [run.age(2).mean(), run.peak_age(2).mean()]
    aoi.check(expected, measure(modules, system, 2), resolution=0.01)


@pytest.mark.parametrize("row", REFERENCE, ids=reference_id)
def test_the_reference_values(modules, row):
    system = reference_system(row)
    age, peak = measure(modules, system, row["source"], 4 * 10**6)
    if age.caveat:
        assert "variance is infinite" in age.caveat
        assert age.caveat == aoi.simulate(system, 10**6, seed=1).age(row["source"]).mean().caveat
        assert age.value == pytest.approx(row["mean"], rel=0.02)
    else:
        aoi.check([row["mean"], row["peak_mean"]], [age, peak])


def random_policy(seed):
    """For each queue and arrival, a coin between two rearrangements of up to three packets."""

    def rule(queue, packet):
        packets = (*queue, packet)
        rng = random.Random(f"{seed} {[one.source for one in packets]}")
        first, second = (tuple(rng.sample(packets, rng.randint(1, min(3, len(packets))))) for _ in range(2))
        return first if first == second else {first: (chance := rng.uniform(0.1, 0.9)), second: 1 - chance}

    return policy_from(rule)


@pytest.mark.parametrize("seed", range(12))
def test_random_policies(modules, seed):
    system = exponential([0.8, 0, 1.1] if seed % 2 else [0.8, 0.5, 1.1], random_policy(seed), mu=1.5)
    aoi.check(exact_means(system, 3), measure(modules, system, 3, 8 * 10**6), resolution=0.01)


COVERED = """([system, packets, truth, open_ended]) => {
    let covered = 0;
    for (let seed = 0; seed < 400; seed++) {
        const tally = open_ended ? new Tally(2) : new Tally(2, Math.floor(packets / STRETCHES));
        new Simulator(system, new Random(seed), tally).run(packets);
        const estimate = tally.estimate(system, 0);
        covered += estimate.caveat === null && Math.abs(estimate.value - truth) <= halfWidth(estimate, 0.95);
    }
    return covered / 400;
}"""


@pytest.mark.parametrize("open_ended", [True, False], ids=["fast-forward", "run it again"])
@pytest.mark.parametrize(
    ("system", "packets"),
    [
        (exponential([0.2, 0.6], aoi.FCFS()), 150_000),
        (exponential([1, 1], NEWEST_FIRST), 20_000),
        (aoi.System([2, 6], aoi.LogNormal(-0.5, 1), aoi.ProbabilisticPreemption(0.28)), 80_000),
    ],
    ids=["FCFS", "own", "log-normal"],
)
def test_95_percent_intervals_cover_the_truth(modules, system, packets, open_ended):
    assert 0.91 <= modules(COVERED, [system_data(system), packets, aoi.age(system).mean(), open_ended]) <= 0.98


@pytest.mark.parametrize(
    ("system", "packets", "reason"),
    [
        (exponential([1], aoi.LCFS()), 500, "too few deliveries"),
        (exponential([0.98], aoi.FCFS()), 10**5, "load of 0.98 needs"),
        (exponential([0.7, 0.2, 0.1], aoi.FCFS()), 10**5, "grows for ever"),
        (aoi.System([0.2], aoi.Pareto(1, 3), aoi.FCFS()), 10**5, "variance is infinite"),
    ],
)
def test_no_error_bar_is_given_where_none_would_be_honest(modules, system, packets, reason):
    age, _ = measure(modules, system, packets=packets)
    assert age.stderr == math.inf
    assert reason in age.caveat


@pytest.mark.parametrize("batches", [32, 64])
@pytest.mark.parametrize("confidence", [0.95, 0.9999])
def test_students_quantile(modules, batches, confidence):
    found = modules("([batches, level]) => halfWidth({stderr: 1, batches}, level)", [batches, confidence])
    assert found == pytest.approx(stats.t.ppf((1 + confidence) / 2, batches - 1), rel=1e-4)


@pytest.mark.parametrize(("formula", "stderr"), [(10.03, 0.01), (10.05, 0.01), (10, 1), (20, 1), (10.3, 0.119)])
def test_verdicts_are_those_of_check(modules, formula, stderr):
    estimate = {"value": 10.0, "stderr": stderr, "batches": 64, "caveat": None}
    found = modules("([formula, estimate]) => judge(formula, estimate, 0.05)", [formula, estimate])
    expected = compare(formula, aoi.Estimate(**estimate), 0.05, 0)
    assert found["kind"] == expected.kind
    assert found["detail"] == expected.detail.removesuffix(" Simulate more packets.")


SOLVE = """(tables) => tables.map((table) => {
    try {
        return meanAge(table);
    } catch (error) {
        if (error instanceof UndefinedClockError) return NaN;
        throw error;
    }
})"""


def test_the_solver_equals_pythons_on_tables_with_changed_resets(modules):
    rng, tables, expected = np.random.default_rng(1), [], []
    # Its third clock never runs, so a table that reads it has no answer.
    blocking = aoi.SHS([(0, 1, 2, "x0 0 x2"), (1, 0, 0.7, "x1 0 x2")], growth={0: [1, 0, 0], 1: [1, 1, 0]})
    for original in (
        blocking,
        aoi.papers.self_preemption.table(1.3, 0.4, 2),
        aoi.papers.mm1_revisited.table(1, 2, 3, 3),
    ):
        transitions, growth = table_in(original)
        states, width = list(growth), len(transitions[0].reset)
        for changes in [0, *rng.integers(1, 12, 150)]:
            resets = [list(row.reset) for row in transitions]
            for _ in range(changes):
                resets[rng.integers(len(resets))][rng.integers(width)] = [None, *range(width)][rng.integers(width + 1)]
            rows = [
                {
                    "origin": states.index(row.origin),
                    "target": states.index(row.target),
                    "rate": row.rate,
                    "reset": reset,
                }
                for row, reset in zip(transitions, resets, strict=True)
            ]
            tables.append({"rows": rows, "growth": [list(vector) for vector in growth.values()]})
            texts = [" ".join("0" if part is None else f"x{part}" for part in reset) for reset in resets]
            changed = aoi.SHS([(*row[:3], text) for row, text in zip(transitions, texts, strict=True)], growth)
            try:
                expected.append(changed.age().mean())
            except ValueError:
                expected.append(math.nan)
    assert {math.nan, math.inf} < set(expected)
    assert modules(SOLVE, tables) == pytest.approx(expected, rel=1e-10, nan_ok=True)
