"""``show.table_editor``: an SHS table whose resets the reader can change."""

from collections.abc import Sequence

from ..._exact.shs import SHS
from ..._model.numbers import Scalar
from ..._model.system import System, active_sources
from ..browser.part import Part

PACKETS = 5 * 10**6


def table_editor(system: System, table: SHS | None = None, symbols: Sequence[Scalar] | None = None) -> None:
    """Show a table with a menu for each reset. The page solves it, and tests it on a simulation of the system.

    ``table`` and ``symbols`` are as for ``player``. Without them, the table is the one that the policy implies.
    """
    # These load numba.
    from ..._simulation.server import numeric
    from ..engine.system_data import system_data
    from ..player.chain_data import chain_data

    system = numeric(system)
    data = {
        "chain": chain_data(system, table, symbols),
        "system": system_data(system),
        "tracked": active_sources(system)[0] - 1,
        "packets": PACKETS,
    }
    Part("table-editor", data, "<p>The table editor needs JavaScript.</p>").show(
        {"text/plain": "[Editor: on a screen, you can change this table's resets and test the result.]"}
    )
