"""When a run cannot have an honest error bar, judging from the system alone."""

import math

from .._model.numbers import Floats
from .._model.service import ServiceTime
from .._model.sources import Periodic, gap_of, is_poisson
from .._model.system import System, active_sources, losses, mean_rates, services
from . import kernels
from .estimate import BATCHES
from .rules import Rule
from .shapes import chance_below, moment, moment_beyond, variation


def heavy_tail(system: System, rule: Rule, source: int | None, n: int, peak: bool) -> str | None:
    """Why an average of the n-th powers of a source's ages or peaks has an infinite variance, or None."""
    gaps = {c: gap_of(system.rates[c - 1]) for c in active_sources(system)}
    for c, gap in gaps.items():
        # Another source's long silence does not lift the age, but holds the whole system in an unusual state.
        order = _order_needed(n, peak) if c == source or len(gaps) == 1 else 2
        if not is_poisson(system.rates[c - 1]) and moment(gap, order) == math.inf:
            return _lacking(f"the gap of source {c}", order)
    order = _order_needed(n, peak and rule.longest > 0)
    for c in gaps:
        service = services(system)[c - 1]
        if moment(service, order) < math.inf:
            continue
        cut_off = 0  # a service ends at the next interruption, and the orders of the two tails add up
        if rule.interrupts:
            orders = {d: _finite_orders(gap, order) for d, gap in gaps.items()}
            by_rule = {kernels.REPLACE_SERVED: sum(orders.values()), kernels.BY_TABLE: min(orders.values())}
            cut_off = by_rule.get(rule.code or 0, orders[c])
        if cut_off + _finite_orders(service, order) < order:
            return _lacking(f"the service time{f' of source {c}' * isinstance(system.service, tuple)}", order)
    return None


def memory(system: System, rule: Rule) -> float:
    """Roughly how many arrivals a first-come queue takes to forget its length."""
    capacity = rule.longest or math.inf
    if rule.code is not None or capacity == 1:
        return 0
    rates, load, spread = mean_rates(system), load_of(system), 0.0
    for c in active_sources(system):
        service = services(system)[c - 1]
        if moment(service, 2) == math.inf:
            return 0
        gaps = variation(gap_of(system.rates[c - 1]))
        spread += rates[c - 1] * moment(service, 1) ** 2 * (variation(service) + (gaps if gaps < math.inf else 1))
    wandering = spread * sum(rates) / load**2 / max(abs(1 - load), 1 / capacity) ** 2
    filling = capacity * load / max(load - 1, 1 / capacity) / 5 if load > 1 else 0
    return float(max(wandering, filling))


def load_of(system: System) -> float:
    rates, times = mean_rates(system), services(system)
    return float(sum(rates[c - 1] * moment(times[c - 1], 1) for c in active_sources(system)))


def rare_blocker(system: System, rule: Rule, source: int, packets: int) -> str | None:
    """Whether another source's packets are too rare to be seen, yet hold the server long enough to matter."""
    if not isinstance(system.service, tuple) or rule.code == kernels.REPLACE_SERVED:
        return None
    rates, times = mean_rates(system), services(system)
    scale, total = 1 / rates[source - 1] + moment(times[source - 1], 1), sum(rates)
    for c in active_sources(system):
        sent = packets * rates[c - 1] / total
        if c != source and sent < BATCHES:
            lift = rates[c - 1] * min(moment(times[c - 1], 2), 2 / rates[c - 1] ** 2 if rule.interrupts else math.inf)
            if scale * math.sqrt(max(sent, 1) / packets) < lift < math.inf:
                return f"source {c} sends too few packets in this run to show the effect of its long services"
    return None


def unseen_tail(system: System, rule: Rule, source: int, n: int, peak: bool, counts: Floats) -> str | None:
    """Whether times that are too rare to be drawn in the run would have moved an average of n-th powers.

    ``counts`` holds each source's numbers of arrivals and of deliveries.
    """
    rates, times = mean_rates(system), services(system)
    scale = 1 / rates[source - 1] + times[source - 1].typical()
    suspects = [("gap", source, gap_of(system.rates[source - 1]), peak, counts[source - 1, 0])]
    if not rule.interrupts:
        suspects += [
            ("service", c, times[c - 1], peak and rule.longest > 0, counts[c - 1, 1]) for c in active_sources(system)
        ]
    for role, c, time, is_single, draws in suspects if n else ():
        order = _order_needed(n, is_single) // 2
        if (
            draws
            and variation(time) > 1.01
            and (part := moment_beyond(time, order, 1 / draws)) > moment(time, order) / 10
        ):
            lift = part * draws / counts[source - 1, 0] / scale**order  # as a share of the result, roughly
            if lift > 1 / math.sqrt(counts[source - 1, 0]):
                return (
                    f"a {role} of source {c} can be so long, and so rare, that the run is too short to show its effect"
                )
    return None


def rare_loss(system: System, source: int, served: float) -> str | None:
    """For a system in which the loss is all that is random."""
    if 0 < losses(system)[source - 1] * served < BATCHES:
        return "too few packets were lost to judge the error"
    return None


def late_start(system: System, warm_up: float) -> str | None:
    """Whether a source was still silent when the warm-up was half over."""
    for c, source in enumerate(system.rates, 1):
        if isinstance(source, Periodic) and source.offset > max(warm_up / 2, source.period):
            return f"the offset of source {c} makes it start too late in the run: take whole periods off the offset"
    return None


def coarse_clock(system: System, rule: Rule, horizon: float, packets: int) -> str | None:
    """Whether rounding at the time ``horizon`` can have changed the order of enough events to matter."""
    timed = [source for source in system.rates if not is_poisson(source)]
    if not timed:
        return None
    tick, times = kernels.TIE * horizon, {services(system)[c - 1] for c in active_sources(system)}
    if len(timed) == len(active_sources(system)) and all(isinstance(source, Periodic) for source in timed):
        offset = min(source.offset for source in timed)
        if kernels.TIE * offset > 1e-9 * min(source.period for source in timed):
            return "the offsets are so large that time stamps lose digits: take the same time off all of them"
    if rule.longest:
        confused = max(chance_below(gap_of(source), tick) for source in timed)
        if confused * max(chance_below(time, tick) for time in times) > 0.3 / math.sqrt(packets):
            return "so many gaps and service times are too short for the clock that their order is in doubt"
    return None


def _order_needed(n: int, of_single_peaks: bool) -> int:
    # One delay of length S lifts the age to about S. It stays there for about as long,
    # or for just one peak if no backlog can form. The variance needs the square of that.
    return 2 * n if of_single_peaks else 2 * n + 2


def _finite_orders(time: ServiceTime, most: int) -> int:
    return next((order for order in range(most) if moment(time, order + 1) == math.inf), most)


def _lacking(name: str, order: int) -> str:
    return f"its variance is infinite, because {name} has no moment of order {order}"
