"""Loss, periodic and renewal sources, and a service time for each source, against values derived by hand."""

import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
from examples import NEWEST_FIRST, policy_from
from scipy import stats

import aoilib as aoi
from aoilib import FCFS, LCFS, Deterministic, Exponential, Pareto, Periodic, Renewal, System
from aoilib._display.figures.sawtooth_drawing import draw_path
from aoilib._model.policies import Packet
from aoilib._simulation.path import setbacks

POLICIES = [FCFS(), FCFS(1), FCFS(3), LCFS(True), LCFS(False), *map(aoi.OnePerSource, (True, False))]
POLICIES += [aoi.ProbabilisticPreemption(1), NEWEST_FIRST]


def in_fractions(periods, offsets, services, policy, count):
    """The source, arrival and end of service of each packet, one event at a time and with no rounding."""
    clocks, rows, queue, end = list(offsets), {}, (), None
    for arrivals_left in range(count, -1, -1):
        now = min(clocks) if arrivals_left else math.inf
        while queue and end <= now:
            rows[queue[0]][2], queue = end, queue[1:]
            end += services[queue[0].source - 1] if queue else 0
        if arrivals_left:
            packet = Packet(clocks.index(now) + 1)
            clocks[packet.source - 1] += periods[packet.source - 1]
            rows[packet] = [packet.source, now, math.nan]
            after = policy.on_arrival(queue, packet)
            after = max(after, key=after.get) if isinstance(after, dict) else after
            if after[:1] != queue[:1]:
                end = now + services[after[0].source - 1]
            queue = after
    return np.array(list(rows.values()), dtype=float).T


@pytest.mark.parametrize("policy", POLICIES, ids=repr)
@pytest.mark.parametrize(
    "words",
    [
        ("0.1", "0", "0.1"),
        ("0.1", "0", "0.3"),
        ("0.1", "0.7", "0.3001"),  # a thousand services pass between one tie and the next
        ("0.3 0.1", "0 0", "0.1 0.1"),
        ("0.1 0.3", "0.2 0", "0.05 0.15"),
        ("1/3 1/7 0.7 1/3 1", "0 1/7 0.1 1000/3 0", "1/21 1/21 0.1 1/3 1/7"),
    ],
    ids=str,
)
def test_ties_survive_rounding(words, policy):
    periods, offsets, services = ([Fraction(word) for word in part.split()] for part in words)
    sources = [Periodic(float(period), float(offset)) for period, offset in zip(periods, offsets, strict=True)]
    path = aoi.sample_path(System(sources, [Deterministic(float(time)) for time in services], policy), 10_000)
    expected = in_fractions(periods, offsets, services, policy, 10_000)
    np.testing.assert_allclose([path.source, path.generated, path.delivered], expected, rtol=1e-13)


@pytest.mark.parametrize("policy", [FCFS(1), LCFS()], ids=repr)
def test_ties_hold_late_in_a_long_run(policy):
    """Each service ends as the next packet arrives, so one missed tie would drop a packet."""
    for source, packets in [(Periodic(0.1), 10**8), (Renewal(stats.rv_discrete(values=([0.1], [1]))), 10**6)]:
        system = System([source, 1e-30], Deterministic(0.1), policy)  # the Poisson source rules out a cycle
        assert aoi.simulate(system, packets, seed=1, progress=False).dropped(1).value == 0


@pytest.mark.parametrize("packets", [100, 123_457, 10**12])
@pytest.mark.parametrize(
    ("system", "source", "mean", "peak"),
    [
        (System([Periodic(0.1)], Deterministic(0.1), LCFS()), 1, 0.15, 0.2),
        (System([Periodic(0.1)], Deterministic(0.3), FCFS(1)), 1, 0.45, 0.6),
        (System([Periodic(0.1, offset=1.7e9)], Deterministic(0.03), FCFS()), 1, 0.08, 0.13),
        # The packet that waits is a period old, as the service ends before the next arrives.
        (System([Periodic(0.1)], Deterministic(0.3), LCFS(False)), 1, 0.55, 0.7),
        # Waits of 0.001, 0.002, ... 1 come equally often.
        (System([Periodic(1)], Deterministic(1.237), LCFS(False)), 1, 0.5005 + 1.5 * 1.237, 0.5005 + 2 * 1.237),
        # Every third packet of source 2 waits 0.04 behind source 1's: teeth of 0.14, 0.06 and 0.1.
        (System([Periodic(0.3), Periodic(0.1)], Deterministic(0.04), FCFS()), 2, 0.31 / 3, 0.46 / 3),
        (System([Periodic(1, 1e9 + 0.1), Periodic(1, 1e9 + 0.2)], Deterministic(0.3), FCFS()), 2, 1, 1.5),
    ],
)
def test_a_system_with_no_randomness(system, source, mean, peak, packets):
    run = aoi.simulate(system, packets, progress=False)
    for measured, expected in [(run.age(source).mean(), mean), (run.peak_age(source).mean(), peak)]:
        aoi.check(expected, measured)
        aoi.check(expected * 1.001, measured, expect="differs")


def test_periods_with_no_common_multiple_meet_in_every_way():
    """Source 2 always waits for what is left of a service that began within the last 0.2, so its mean wait is 0.02."""
    system = System([Periodic(1), Periodic(math.sqrt(2))], [Deterministic(0.2), Deterministic(1e-9)], FCFS())
    peak = aoi.simulate(system).peak_age(2).mean()
    aoi.check(math.sqrt(2) + 0.02, peak)
    aoi.check((math.sqrt(2) + 0.02) * 1.001, peak, expect="differs")


def test_the_result_is_for_the_given_offsets():
    for offset, wait in [(0, 0.4), (0.1, 0.3), (0.5, 0)]:
        system = System([Periodic(1), Periodic(1, offset)], Deterministic(0.4), FCFS(), loss=0.2)
        aoi.check(wait + 0.4 + 1 / 0.8 - 0.5, aoi.simulate(system, seed=1).age(2).mean())


@pytest.mark.parametrize(
    ("system", "mean"),
    [
        (System([2], Exponential(1), LCFS(), loss=0.4), (1 / 2 + 1) / 0.6),
        (System([Periodic(1)], stats.uniform(0.2, 0.4), FCFS(), loss=0.5), 0.4 + 1.5),
        (System([Periodic(2)], Exponential(1), LCFS()), 2 / 2 + 1),  # E[X²]/2E[X] + 1/μ
        (System([Renewal(stats.uniform(1, 2))], Exponential(1), LCFS()), 13 / 12 + 1),
        (System([Renewal(aoi.Gamma(0.1, 0.1))], Exponential(1), LCFS()), 11 / 2 + 1),
        (System([1, 2], [Exponential(3), Deterministic(50)], LCFS()), (3 + 3) / 3),  # 1 / (λ₁ L₁(λ))
        (System([1, 0, 2], [Deterministic(0.2), Pareto(1, 0.5), Exponential(1)], LCFS()), math.exp(0.6)),
    ],
)
def test_means_on_real_links(system, mean):
    aoi.check(mean, aoi.simulate(system, seed=1).age().mean())


@pytest.mark.parametrize("policy", [FCFS(1), policy_from(lambda queue, packet: queue or (packet,))], ids=repr)
def test_the_share_dropped_counts_what_is_lost(policy):
    """The load is 3, so Erlang's formula lets a quarter in, whatever the service times."""
    run = aoi.simulate(System([1, 4], [Deterministic(1), Exponential(2)], policy, loss=[0.2, 1]), seed=1)
    aoi.check([0.8, 1], [run.dropped(1), run.dropped(2)])
    with pytest.raises(ValueError, match="loss of 1, so its age is infinite"):
        run.age(2)


def test_a_starved_source_is_named():
    run = aoi.simulate(System([Periodic(1), Periodic(1)], Deterministic(0.5), FCFS(1)))
    with pytest.raises(ValueError, match="source 2 is starved"):
        run.age(2)


def test_an_older_packet_counts_when_the_newer_is_lost():
    system = System([Periodic(1)], Exponential(1), NEWEST_FIRST, loss=0.5)
    path = aoi.sample_path(system, 200_000, seed=1)
    aoi.check(path.trace(1).age().mean(), aoi.simulate(system, seed=2).age(1).mean())


@pytest.mark.parametrize("policy", POLICIES, ids=repr)
def test_each_packet_gets_its_own_sources_service_and_loss(policy):
    times = np.array([0.1, 0.7, 0.25])
    system = System([Periodic(1), 0.5, Periodic(2)], list(map(Deterministic, times)), policy, loss=[0, 0.3, 1])
    path = aoi.sample_path(system, 300_000, seed=1)
    served = ~np.isnan(path.finished)
    np.testing.assert_allclose((path.finished - path.started)[served], times[path.source[served] - 1], atol=1e-9)
    assert (np.isnan(path.delivered) == (path.lost | ~served)).all()
    assert not path.lost[path.source == 1].any()
    assert (path.lost == served)[path.source == 3].all()
    assert path.lost[served & (path.source == 2)].mean() == pytest.approx(0.3, abs=0.015)


def test_a_lost_packet_is_drawn_apart_from_a_dropped_one():
    """Source 2 interrupts source 1 at the instant of its arrival, and is served and lost."""
    path = aoi.sample_path(System([Periodic(1), Periodic(1)], Deterministic(0.5), LCFS(), loss=[0, 1]), 4)
    interrupted, dropped = setbacks(path)
    assert interrupted.tolist() == [[0, 0, 0], [2, 1, 1]]
    np.testing.assert_equal(dropped, [0, np.nan, 1, np.nan])
    lines = draw_path(path).axes[0].lines
    marks = {
        mark: [xy for line in lines if line.get_marker() == mark for xy in line.get_xydata().tolist()] for mark in "Dx"
    }
    assert marks == {"D": [[0.5, 2], [1.5, 4]], "x": [[0, 1], [1, 3]]}


HEAVY = Renewal(Pareto(1, 3))
NARROW = Renewal(aoi.Gamma(1e8, 1e8))


@pytest.mark.parametrize(
    ("system", "reason"),
    [
        (System([Periodic(1), Periodic(1.0000001)], Exponential(4), FCFS()), "whole beat"),
        (System([Periodic(1), Periodic(1.5000001, 0.25)], Deterministic(0.1), FCFS()), "whole beat"),
        (System([NARROW, NARROW], Exponential(4), FCFS()), "whole beat"),
        (System([Periodic(1)], Deterministic(1.0000001), LCFS(False), loss=0.5), "whole beat"),
        (System([Periodic(1), Periodic(1, 1e9)], Exponential(4), FCFS()), "offset of source 2"),
        (System([1, Periodic(1, 1e5)], Exponential(4), FCFS()), "offset of source 2"),
        (System([Periodic(1, 1e12 + 1 / 3), Periodic(1, 1e12)], Deterministic(0.1), FCFS()), "lose digits"),
        (System([HEAVY], Exponential(4), LCFS()), "gap of source 1 has no moment of order 4"),
        (System([1, Renewal(Pareto(1, 1.5))], Exponential(4), LCFS()), "gap of source 2 has no moment of order 2"),
        (System([0.1, 0.1], [Exponential(1), Pareto(1, 3)], FCFS(), [0, 1]), "time of source 2 has no moment"),
        (System([1, HEAVY], [Exponential(1), Pareto(1, 0.5)], aoi.OnePerSource(True)), "source 2 has no moment"),
        (System([0.5, 0.0049], [Exponential(1), Exponential(0.01)], FCFS()), "too short for a load of 0.99"),
        (System([Renewal(aoi.Gamma(0.01, 0.009))], Exponential(1), FCFS()), "too short for a load of 0.9"),
        (System([1, 1e-7], [Exponential(2), Deterministic(1e4)], FCFS(1)), "source 2 sends too few"),
        (System([Periodic(1)], Deterministic(0.5), FCFS(), loss=1e-7), "too few packets were lost"),
        (System([Renewal(aoi.Gamma(0.1, 0.1))], aoi.Gamma(0.1, 0.1), LCFS()), "too short for the clock"),
    ],
)
def test_no_error_bar_without_grounds(system, reason):
    mean = aoi.simulate(system, seed=1).age().mean()
    assert reason in mean.caveat
    assert mean.stderr == math.inf


@pytest.mark.parametrize(
    "system",
    [
        System([Periodic(1), Periodic(1.37, 5), Periodic(0.1 + 0.2)], Exponential(10), FCFS()),
        System([Periodic(1), Periodic(1.001)], Exponential(4), LCFS()),
        System([Periodic(1)], Deterministic(0.999), FCFS(), loss=0.1),
        System([Periodic(1)], Deterministic(1.0000001), FCFS(1), loss=0.1),
        System([1, HEAVY], Exponential(4), FCFS()),
        System([1, 1], [Exponential(1), Pareto(1, 0.5)], LCFS()),
        System([0.5, 0], [Exponential(1), Pareto(1, 0.5)], FCFS()),
        System([1, 1e-7], [Exponential(2), Exponential(1)], FCFS()),
        System([1e-3], stats.randint(1, 1500), LCFS(False)),
    ],
    ids=repr,
)
def test_no_false_alarm(system):
    assert aoi.simulate(system, seed=1).age().mean().caveat is None


def test_a_heavy_gap_leaves_the_mean_peak_its_error_bar():
    aoi.check(1.5 + 0.5, aoi.simulate(System([HEAVY], Deterministic(0.5), FCFS()), seed=1).peak_age().mean())


def test_a_seed_gives_one_result_on_any_number_of_threads():
    system = System(
        [Periodic(2), 1, Renewal(stats.uniform(1, 2))], [stats.uniform(0, 1), *[Exponential(3)] * 2], LCFS(), 0.1
    )
    assert len({aoi.simulate(system, 300_000, seed=7, threads=n).peak_age().sf(4).value for n in (1, 3)}) == 1


def test_runs_and_paths_pickle():
    system = System([Periodic(2), 1], [Deterministic(0.5), stats.uniform(0, 1)], LCFS(False), loss=0.1)
    run, path = aoi.simulate(system, 10**5, seed=1), aoi.sample_path(system, seed=1)
    assert pickle.loads(pickle.dumps(run)).peak_age().cdf(2.5).value == run.peak_age().cdf(2.5).value
    assert pickle.loads(pickle.dumps(run.age())).mean().value == run.age().mean().value
    np.testing.assert_equal(pickle.loads(pickle.dumps(path)).delivered, path.delivered)


@pytest.mark.parametrize(
    ("service", "mean"),
    [
        (stats.randint(0, 2, loc=0.1), 0.6),
        (stats.rv_discrete(values=([0.25, 1.5], [0.8, 0.2])), 0.5),
        (stats.geom(0.01), 100),
    ],
    ids=["shifted", "listed", "long"],
)
def test_a_discrete_time_keeps_its_values(service, mean):
    """Under blocking the peak is two services and an idle time."""
    system = aoi.System([1 / mean], service, aoi.FCFS(1))
    assert system.load == pytest.approx(1)
    aoi.check(3 * mean, aoi.simulate(system, 10**6, seed=1).peak_age().mean())


def test_a_clock_can_fill_a_server_exactly():
    aoi.check(1.5, aoi.simulate(aoi.System([aoi.Periodic(1)], aoi.Deterministic(1), aoi.FCFS())).age().mean())
