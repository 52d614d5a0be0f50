"""``show.policy_editor``: a policy for two sources and two places, designed with menus."""

from collections.abc import Mapping
from typing import Any

from ..._model.policies import Policy
from ..._model.queues import Moves, TooManyStatesError, reachable_moves
from ..._model.service_times import Exponential
from ..._model.system import System, active_sources
from ..browser.part import Part
from ..player.player import player_data
from ..player.still import PlayerStill

_QUEUES = 7  # of up to two packets from two sources


def policy_editor(system: System, rivals: Mapping[str, Policy]) -> None:
    """Show a menu for each arrival at each queue, starting from the system's policy, and play the result.

    The page gives its exact mean ages beside those of the best of the ``rivals``, and writes it as Python.
    The system needs two Poisson sources, one exponential service time, and no loss.
    No policy may toss a coin, or hold over two packets.
    """
    from ..._simulation.server import numeric  # it loads numba
    from ..player.chain_data import require_plain

    system = numeric(system)
    require_plain(system, "the policy editor needs")
    if len(system.rates) != 2 or len(active_sources(system)) != 2 or not isinstance(system.service, Exponential):
        raise ValueError(f"system must have two sources that both send, and Exponential service, got {system!r}")
    if not isinstance(rivals, Mapping) or not rivals or not all(isinstance(one, Policy) for one in rivals.values()):
        raise TypeError(f'rivals must be a dict of named policies, such as {{"LCFS": LCFS()}}, got {rivals!r}')
    data: dict[str, Any] = {
        "start": _rules(system.policy),
        "rivals": [{"name": str(name), "rules": _rules(policy)} for name, policy in rivals.items()],
        "player": player_data(system, "Your policy, running", None) | {"views": ["queue", "sawtooth", "mean"]},
    }
    still = PlayerStill(system, "The editor's first policy, running", data["player"]["sources"]).by_type()
    Part("policy-editor", data).show({**still, "text/plain": "[Editor: on a screen, you can design a policy here.]"})


def _rules(policy: Policy) -> dict[str, tuple[int, ...]]:
    """The ``Rules`` of ``rules.js``."""
    moves: Moves
    try:
        moves = reachable_moves(policy, [1, 2], _QUEUES)
    except TooManyStatesError:
        moves = {}
    if not moves or max(map(len, moves)) > 2:
        raise ValueError(f"the editor's limit is two packets in the system, and {policy!r} holds more")
    if any(len(outcomes) > 1 for answers in moves.values() for outcomes in answers.values()):
        raise ValueError(f"the editor has no menu for chance, and {policy!r} tosses a coin")
    return {
        f"{''.join(map(str, queue))}+{source}": outcome.places
        for queue, answers in moves.items()
        for source, (outcome,) in answers.items()
    }
