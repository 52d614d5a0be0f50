"""``show.player``: checks its arguments, and gathers what the script needs."""

from collections.abc import Sequence
from typing import Any

from ..._exact.shs import SHS
from ..._model import numbers
from ..._model.errors import NoExactMethodError
from ..._model.numbers import Scalar
from ..._model.system import System, active_sources
from ..browser.part import Part
from ..colours import source_colour
from ..output import in_notebook
from ..saving import Destination, destination
from .still import PlayerStill
from .title import title_of

VIEWS = ("queue", "sawtooth", "tooth", "chain", "table", "mean")

_NEED_A_TABLE = {"chain", "table"}


def player(
    system: System,
    *,
    views: Sequence[str] | None = None,
    title: str | None = None,
    names: Sequence[str] | None = None,
    table: SHS | None = None,
    symbols: Sequence[Scalar] | None = None,
    save: Destination = None,
) -> None:
    """Show the system running. Its packets are simulated in the browser, with fresh random numbers.

    ``views`` lists some of "queue", "sawtooth", "tooth" (the marks T, Y and A on the sawtooth),
    "chain", "table" and "mean". By default there are all that suit the system. The chain, the
    table and the marks follow the first source that sends. ``names`` has a name for each source.
    The chain and the table need Poisson sources, one exponential service time, and no loss.

    A slider scales all the gaps of a periodic or renewal source, and starts the run again.

    To light up a ``table`` of your own, which must start with its empty state, give its ``symbols``:
    the rate that it uses for each source's arrivals, and then that for the end of a service.

    ``save`` names an HTML file to write, which works by itself.
    """
    # These load numba.
    from ..._simulation.server import numeric
    from .chain_data import chain_data
    from .exact_means import exact_means

    system, file = numeric(system), destination(save, (".html", ".htm"))
    chosen = _checked_views(views)
    if table is not None and not _NEED_A_TABLE & set(chosen):
        raise ValueError('views must include "chain" or "table" for a table to be shown')
    data = player_data(system, title_of(system) if title is None else title, names)
    if _NEED_A_TABLE & set(chosen):
        try:
            data["chain"] = chain_data(system, table, symbols)
        except NoExactMethodError:
            if views is not None or table is not None:
                raise
            chosen = [view for view in chosen if view not in _NEED_A_TABLE]
    data |= {"views": chosen, "exact": exact_means(system, data["settings"]) if "mean" in chosen else {}}

    part, still = Part("player", data), PlayerStill(system, data["title"], data["sources"], "tooth" in chosen)
    if file is not None:
        part.save(file, data["title"], still.for_a_page())
    advice = "" if in_notebook() else f" It is in {file}." if file else ' To watch it, add save="queue.html".'
    part.show({**still.by_type(), "text/plain": f"[Player: {data['title']}]{advice}"})


def player_data(system: System, title: str, names: Sequence[str] | None) -> dict[str, Any]:
    """All of the ``PlayerData`` in ``player.js`` but its views and its exact results."""
    from ..engine.system_data import system_data
    from .exact_means import START, rate_settings

    if not isinstance(title, str):
        raise TypeError(f"title must be text, got {title!r}")
    count = len(system.rates)
    given = [f"Source {k + 1}" for k in range(count)] if names is None else numbers.sequence("names", names)
    if len(given) != count or not all(isinstance(name, str) for name in given):
        raise ValueError(f"names must be {count} pieces of text, one for each source, got {names!r}")
    return {
        "title": title,
        "system": system_data(system),
        "sources": [
            {"index": source - 1, "name": given[source - 1], "colour": source_colour(source)}
            for source in active_sources(system)
        ],
        "settings": [rate_settings(system.rates[source - 1]) for source in active_sources(system)],
        "start": START,
    }


def _checked_views(views: Sequence[str] | None) -> list[str]:
    chosen = list(VIEWS if views is None else numbers.sequence("views", views))
    if unknown := [view for view in chosen if view not in VIEWS]:
        raise ValueError(f"views must be among {VIEWS}, got {unknown[0]!r}")
    if "tooth" in chosen and "sawtooth" not in chosen:
        raise ValueError('views must include "sawtooth" for the marks of "tooth" to be drawn on')
    return chosen
