"""The simulator's speed and memory."""

import subprocess
import sys
import time
from collections.abc import Iterator
from functools import partial
from typing import Any

import aoilib as aoi

from . import peers
from .timing import Figure, fastest

PACKETS, PEER_PACKETS = 2 * 10**7, 10**5


class NewestFirst(aoi.Policy):
    def on_arrival(self, queue: Any, packet: Any) -> Any:
        return (packet, *queue)[:2]


BUILT_IN: list[aoi.Policy] = [
    aoi.FCFS(),
    aoi.FCFS(5),
    aoi.LCFS(True),
    aoi.LCFS(False),
    aoi.OnePerSource(True),
    aoi.OnePerSource(False),
]
BUILT_IN += [aoi.ProbabilisticPreemption(0.5)]

LINKS: dict[str, dict[str, Any]] = {
    "Loss": {"loss": 0.2},
    "A service time for each source": {"service": [aoi.Exponential(2), aoi.Deterministic(1)]},
    "Two periodic sources": {"rates": [aoi.Periodic(3), aoi.Periodic(2, offset=0.5)]},
    "A renewal source": {"rates": [aoi.Renewal(aoi.Gamma(2, 0.6)), 0.3]},
    "Loss, own service times and a periodic source": {
        "rates": [aoi.Periodic(3), 0.3],
        "service": [aoi.Exponential(2), aoi.Deterministic(1)],
        "loss": [0.1, 0.2],
    },
}


def mean_age(
    policy: aoi.Policy, rates: Any = peers.RATES, threads: int = 1, packets: int = PACKETS, **link: Any
) -> float:
    system = aoi.System(rates, policy=policy, **{"service": aoi.Exponential(1), **link})
    return float(aoi.simulate(system, packets, seed=1, threads=threads, progress=False).age().mean().value)


def measure_links() -> Iterator[Figure]:
    shares: dict[str, list[float]] = {name: [] for name in LINKS}
    for policy in (aoi.FCFS(), aoi.LCFS(False), NewestFirst()):
        jobs = {name: partial(mean_age, policy, **link) for name, link in {"plain": {}, **LINKS}.items()}
        seconds = fastest(jobs, rounds=3)
        for name, found in shares.items():
            found.append(seconds["plain"] / seconds[name])
    for name, found in shares.items():
        yield Figure(f"{name}, against Poisson (worst of 3 policies)", f"{min(found):.0%}", "50%", min(found) >= 0.5)


def measure() -> Iterator[Figure]:
    jobs = {repr(policy): partial(mean_age, policy) for policy in [*BUILT_IN, NewestFirst()]}
    seconds = fastest({**jobs, "NumPy": partial(peers.numpy_draws, PACKETS)}, rounds=7)
    rate = PACKETS / seconds[repr(aoi.FCFS())]
    for name, peer in [("SimPy", peers.with_simpy), ("Ciw", peers.with_ciw)]:
        assert abs(peer(PEER_PACKETS) / mean_age(aoi.FCFS()) - 1) < 0.1, "the peer must simulate the same queue"
        ratio = rate * fastest({name: partial(peer, PEER_PACKETS)}, rounds=2)[name] / PEER_PACKETS
        yield Figure(f"Two-source FCFS, against {name}", f"{ratio:.0f}×", "300×", ratio >= 300)
    share = rate * seconds["NumPy"] / PACKETS
    yield Figure("Against NumPy drawing the numbers", f"{share:.0%} ({rate / 1e6:.0f} million/s)", "40%", share >= 0.4)
    for name in list(jobs)[1:]:
        share = PACKETS / seconds[name] / rate
        yield Figure(f"`{name}`, against FCFS", f"{share:.0%}", "50%", share >= 0.5)
    yield from measure_links()

    threaded = {str(n): partial(mean_age, aoi.FCFS(), threads=n, packets=10**8) for n in (1, 2)}
    seconds = fastest(threaded, rounds=5, clock=time.perf_counter)
    gain, same = seconds["1"] / seconds["2"], threaded["1"]() == threaded["2"]()
    yield Figure(
        "Two cores against one", f"{gain:.2f}×, {'same' if same else 'another'} result", "1.7×", gain >= 1.7 and same
    )

    crowded = fastest({repr(p): partial(mean_age, p, [0.008] * 100, packets=10**7) for p in BUILT_IN}, rounds=1)
    yield Figure(
        "100 sources, slowest built-in policy", f"{10 / max(crowded.values()):.0f} million/s", "simulates", True
    )

    program = "import aoilib as a, benchmarks.simulator as b; b.mean_age(a.FCFS(), threads=2, packets=10**9)"
    program += "; print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    megabytes = int(subprocess.check_output([sys.executable, "-c", program])) / 1024
    yield Figure("10⁹ packets, peak memory", f"{megabytes:.0f} MB", "500 MB", megabytes < 500)
