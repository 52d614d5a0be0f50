"""Ties an SHS table to the queue, so that a page can tell which row each event fires."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import sympy as sp

from ..._exact.chain import State, Transition
from ..._exact.generate import Occupancy, Step, steps_from
from ..._exact.shs import SHS, table_in
from ..._model import numbers
from ..._model.errors import NoExactMethodError
from ..._model.numbers import Scalar
from ..._model.queues import TooManyStatesError, reachable_moves
from ..._model.service_times import Exponential
from ..._model.system import System, active_sources, all_poisson, is_lossy, is_plain
from ..figures.chain_diagram import MAX_STATES, in_columns

_MAX_QUEUES = 500  # a table of your own may have far fewer states than the system has queues


def chain_data(system: System, table: SHS | None, symbols: Sequence[Scalar] | None) -> dict[str, Any]:
    """The ``ChainData`` of ``follower.js``. Without a table, it uses the one that the policy implies."""
    require_plain(system, 'the views "chain" and "table", and the table editor, need')
    if not isinstance(system.service, Exponential):
        raise NoExactMethodError(f'the views "chain" and "table" need Exponential service, not {system.service}')
    rates = _checked_symbols(system, table, symbols)
    tracked, steps = active_sources(system)[0], _steps(system, MAX_STATES if table is None else _MAX_QUEUES)
    transitions, growth = table_in(table or SHS.from_system(system, tracked))
    states = list(growth)
    _require_small(len(states), MAX_STATES)

    # The table and the queue are walked side by side.
    state_of = {next(iter(steps)): states[0]}
    rows: dict[int, dict[str, Any]] = {}
    fired: dict[State, dict[str, int]] = defaultdict(dict)
    for occupancy, own_steps in steps.items():
        state = state_of[occupancy]
        leaving = [k for k, row in enumerate(transitions) if row.origin == state]
        for order, (source, choice, chance, following, _) in enumerate(own_steps):
            symbol = rates[-1 if source is None else source - 1]
            k = leaving[order] if table is None else _row_for(symbol, chance, leaving, transitions)
            target = state if k is None else transitions[k].target
            if state_of.setdefault(following, target) != target:
                raise ValueError(
                    f"table does not describe this system: the queue of sources {following.sources} "
                    f"would be in state {target!r} and in state {state_of[following]!r}"
                )
            if k is not None:
                fired[state]["done" if source is None else f"{source - 1}:{choice}"] = k
                rows[k] = {
                    "origin": states.index(state),
                    "target": states.index(target),
                    "reset": transitions[k].reset,
                    "rate": system.service.rate if source is None else system.rates[source - 1] * float(chance),
                    "symbol": ("" if chance == 1 else f"{float(chance):.3g} ") + sp.pretty(symbol, use_unicode=True),
                    "source": None if source is None else source - 1,
                }
    if unused := [k + 1 for k in range(len(transitions)) if k not in rows]:
        raise ValueError(f"table does not describe this system: nothing fires its row {unused[0]}. Check symbols")

    places = in_columns(states, {(row.origin, row.target) for row in transitions})
    return {
        "states": [
            {"name": str(state), "place": places[state], "queue": _picture(state, state_of), "fires": fired[state]}
            for state in states
        ],
        "rows": [rows[k] for k in sorted(rows)],
        "growth": list(growth.values()),
        "stateOf": {
            " ".join(f"{source - 1}:{rank}" for source, rank in zip(*occupancy, strict=True)): states.index(state)
            for occupancy, state in state_of.items()
        },
    }


def require_plain(system: System, who_needs: str) -> None:
    if is_plain(system):
        return
    faults = {
        "loses packets": is_lossy(system),
        "has a periodic or renewal source": not all_poisson(system),
        "has more than one service time": isinstance(system.service, tuple),
    }
    raise NoExactMethodError(
        f"{who_needs} Poisson sources, one service time and no loss, "
        f"but system {' and '.join(fault for fault, holds in faults.items() if holds)}: "
        "show.player(system) plays it with the other views"
    )


def _checked_symbols(system: System, table: SHS | None, symbols: Sequence[Scalar] | None) -> Sequence[Scalar]:
    count = len(system.rates)
    if table is None and symbols is None:
        return [*(sp.Symbol(f"lambda_{k + 1}" if count > 1 else "lambda") for k in range(count)), sp.Symbol("mu")]
    if not isinstance(table, SHS):
        raise TypeError(f"table must be an SHS, got {table!r}")
    given = [numbers.real("symbols", symbol) for symbol in numbers.sequence("symbols", symbols)]
    if len({numbers.to_exact(symbol) for symbol in given}) != count + 1 or len(given) != count + 1:
        raise ValueError(
            f"symbols must be {count + 1} different rates of the table, "
            f"one for each source and then one for the service, got {symbols!r}"
        )
    return [numbers.to_exact(symbol) for symbol in given]


def _steps(system: System, limit: int) -> dict[Occupancy, list[Step]]:
    """What can happen to each queue. The empty one is first, and each is reached from an earlier one."""
    sources = active_sources(system)
    try:
        moves = reachable_moves(system.policy, sources, limit)
    except TooManyStatesError:
        _require_small(limit + 1, limit)
    steps, found = {}, [Occupancy((), ())]
    for occupancy in found:  # the list grows
        steps[occupancy] = list(steps_from(occupancy, sources[0], moves))
        found += [target for target in dict.fromkeys(step[3] for step in steps[occupancy]) if target not in found]
        _require_small(len(found), limit)
    return steps


def _require_small(states: int, limit: int) -> None:
    if states > limit:
        raise NoExactMethodError(f'the views "chain" and "table" have a limit of {limit} states, and this has more')


def _row_for(symbol: Scalar, chance: Scalar, leaving: list[int], transitions: list[Transition]) -> int | None:
    """A table may leave out an event that changes nothing."""
    rate = symbol * numbers.to_exact(chance)
    matches = [k for k in leaving if numbers.to_exact(transitions[k].rate) == rate]
    if len(matches) > 1:
        raise ValueError(f"table has two rows of rate {rate} out of one state, so an event could fire either")
    return matches[0] if matches else None


def _picture(state: State, state_of: dict[Occupancy, State]) -> list[int | None]:
    """The source in each place, or None where the state does not say."""
    queues = [occupancy.sources for occupancy, own in state_of.items() if own == state]
    return [place[0] - 1 if len(set(place)) == 1 else None for place in zip(*queues, strict=False)]
