"""The title of a player that is given none. It leaves out the rates, which the sliders show and change."""

import re

from ..._model.scipy_time import SciPyTime
from ..._model.service import ServiceTime
from ..._model.sources import Periodic, Renewal, Source
from ..._model.system import System, active_sources, all_poisson, is_lossy, is_plain, losses, services

_MOST_LISTED = 4


def title_of(system: System) -> str:
    if is_plain(system):
        return f"{system.policy!r}, {system.service!r}"
    facts = {"Service": [_briefly(time) for time in services(system)]}
    if not all_poisson(system):
        facts = {"Sending": [_pattern(source) for source in system.rates], **facts}
    if is_lossy(system):
        facts["Loss"] = [f"{100 * loss:g}%" for loss in losses(system)]
    sending = active_sources(system)
    lists = " ".join(f"{name}: {_listed([words[c - 1] for c in sending])}." for name, words in facts.items())
    return f"{system.policy!r}. " + re.sub(r"\d+\.\d+(e[-+]\d+)?", lambda number: f"{float(number[0]):g}", lists)


def _briefly(time: ServiceTime) -> str:
    return repr(time) if isinstance(time, SciPyTime) else re.sub(r"\w+=", "", repr(time))


def _pattern(source: Source) -> str:
    if isinstance(source, Periodic):
        return f"periodic from time {source.offset}" if source.offset else "periodic"
    return f"{repr(source.gap).partition('(')[0]} gaps" if isinstance(source, Renewal) else "Poisson"


def _listed(words: list[str]) -> str:
    if len(set(words)) == 1:
        return words[0]
    more = [f"and {len(words) - _MOST_LISTED} more"] if len(words) > _MOST_LISTED else []
    return ", ".join([*words[:_MOST_LISTED], *more])
