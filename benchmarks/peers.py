"""The same two-source FCFS queue in other tools. Each returns the mean age of source 1."""

import random
from collections.abc import Generator
from typing import Any

import ciw
import numpy as np
import simpy

import aoilib as aoi

RATES = (0.2, 0.6)


def numpy_draws(packets: int) -> None:
    """Only the random numbers: a gap, a source and a service time for each packet."""
    rng, chunk = np.random.default_rng(1), 2**14
    for _ in range(packets // chunk):
        rng.standard_exponential(chunk), rng.random(chunk), rng.standard_exponential(chunk)


def with_simpy(packets: int) -> float:
    rng, world = random.Random(1), simpy.Environment()
    server, log = simpy.Resource(world), []

    def packet(source: int) -> Generator[Any, None, None]:
        generated = world.now
        with server.request() as turn:
            yield turn
            yield world.timeout(rng.expovariate(1))
        if source == 1:
            log.append((generated, world.now))

    def arrivals() -> Generator[Any, None, None]:
        for _ in range(packets):
            yield world.timeout(rng.expovariate(sum(RATES)))
            world.process(packet(1 if rng.random() < RATES[0] / sum(RATES) else 2))

    world.process(arrivals())
    world.run()
    return _mean_age(log)


def with_ciw(packets: int) -> float:
    ciw.seed(1)
    network = ciw.create_network(
        arrival_distributions={f"source {c}": [ciw.dists.Exponential(rate)] for c, rate in enumerate(RATES, 1)},
        service_distributions={f"source {c}": [ciw.dists.Exponential(1)] for c in (1, 2)},
        number_of_servers=[1],
    )
    simulation = ciw.Simulation(network)
    simulation.simulate_until_max_customers(packets)
    records = simulation.get_all_records()
    return _mean_age([(r.arrival_date, r.exit_date) for r in records if r.customer_class == "source 1"])


def _mean_age(log: list[tuple[float, float]]) -> float:
    return float(aoi.Trace(*np.array(log).T).age().mean().value)
