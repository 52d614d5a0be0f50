"""``show.table_editor``: an SHS table whose resets the reader can change."""

from collections.abc import Sequence
from typing import Any

from ..._exact.shs import SHS
from ..._model.numbers import Scalar
from ..._model.system import System, active_sources
from ..browser.part import Part
from ..maths.tables import html_table

PACKETS = 5 * 10**6

_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


def table_editor(system: System, table: SHS | None = None, symbols: Sequence[Scalar] | None = None) -> None:
    """Show a table with a menu for each reset. The page solves it, and tests it on a simulation of the system.

    ``table`` and ``symbols`` are as for ``player``. Without them, the table is the one that the policy implies.
    """
    # These load numba.
    from ..._simulation.server import numeric
    from ..engine.system_data import system_data
    from ..player.chain_data import chain_data

    system = numeric(system)
    chain = chain_data(system, table, symbols)
    data = {
        "chain": chain,
        "system": system_data(system),
        "tracked": active_sources(system)[0] - 1,
        "packets": PACKETS,
    }
    text = "[Editor: on a screen, you can change this table's resets and test the result.]"
    Part("table-editor", data).show({"text/plain": text, "text/html": _first_table(chain)})


def _first_table(chain: dict[str, Any]) -> str:
    names = [state["name"] for state in chain["states"]]
    grid = [["row", "move", "rate", "new x"]]
    for number, row in enumerate(chain["rows"], 1):
        clocks = ", ".join("0" if clock is None else f"x{clock}".translate(_SUBSCRIPTS) for clock in row["reset"])
        grid.append([str(number), f"{names[row['origin']]} → {names[row['target']]}", row["symbol"], f"[{clocks}]"])
    return html_table(grid)
