"""Finds the cycle into which a system with no randomness settles."""

from typing import Any, NamedTuple

import numpy as np

from .._model.service_times import Deterministic
from .._model.system import System, active_sources, times_of
from .kernels import TIE
from .path import SamplePath, path_under
from .rules import Rule

_LONGEST = 2**14
_TRIALS = (2**9, 2**13, 2**17, 2**20)


class Cycle(NamedTuple):
    """In numbers of packets."""

    start: int
    length: int


def is_clockwork(system: System, rule: Rule) -> bool:
    """Whether nothing is left to chance, unless it be the loss."""
    return all(isinstance(time, Deterministic) for time in times_of(system)) and not rule.is_random


def find_cycle(system: System, rule: Rule, packets: int) -> Cycle | None:
    """The cycle of a clockwork system, if it is short enough and begins soon enough to be found."""
    for trial in _TRIALS if packets >= _TRIALS[-1] // 2 else _TRIALS[:-1]:
        if cycle := _cycle_in(path_under(system, rule, trial, np.random.default_rng(0))):
            return cycle
    return None


def _cycle_in(path: SamplePath) -> Cycle | None:
    start, stop = len(path.source) // 2, len(path.source) * 7 // 8
    source, generated, finished = (column[start:stop] for column in (path.source, path.generated, path.finished))
    served = ~np.isnan(finished)
    if not served.any() or finished[served].max() > path.generated[-1]:
        return None  # their fates would change with more packets
    if len(np.unique(source)) < len(active_sources(path.system)):
        return None
    gaps, stays = path.generated[start + 1 : stop + 1] - generated, np.nan_to_num(finished - generated)
    times, kinds = np.array([gaps, stays]), 2 * source + served
    slack = 2 * TIE * path.generated[-1]

    def differ(first: Any, second: Any) -> Any:
        apart = np.abs(times[:, first] - times[:, second]).max(axis=0) > slack
        return apart | (kinds[first] != kinds[second])

    lengths = np.arange(1, min(len(source) // 2, _LONGEST) + 1)
    while len(lengths):
        length = int(lengths[0])
        misfits = differ(slice(-length), slice(length, None))
        if not misfits.any():
            last = (len(source) // length - 1) * length  # a slow drift shows only from end to end
            return None if differ(slice(length), slice(last, last + length)).any() else Cycle(stop, length)
        # A packet that rules out one length rules out most.
        place, lengths = int(misfits.argmax()), lengths[1:]
        for packet in (place, place + length):
            partners = np.where(packet + lengths < len(source), packet + lengths, packet - lengths)
            lengths = lengths[~differ([packet], partners)]
    return None
