"""Cuts any distribution of time into pieces that are quick to draw from."""

import numpy as np

from ..._model.numbers import Floats
from ..._model.tabulated import Tabulated

TOLERANCE = 1e-6  # on P(S > t), times its square root, so that the tail is held more tightly
RAREST = 1e-14  # what is rarer than this, in the tail, is all put at one point

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_PROBES = np.array([0.1, 0.25, 0.5, 0.75, 0.9])


def pieces_of(table: Tabulated) -> dict[str, list[float]]:
    """A piece is picked by its chance. With u uniform, the time is then start + width·u·(1 + bend·(1 - u)).

    The bend gives each piece its true mean. An atom is a piece of no width. Beside a pole of the density,
    the tolerance holds only if the time may be moved by 1e-12 of itself, or of the median.
    """
    if len(table.atoms):
        rows = np.column_stack([table.chances, table.atoms, np.zeros((len(table.atoms), 2))])
    else:
        rows = _continuous(table)
    return dict(zip(("chances", "starts", "widths", "bends"), rows[rows[:, 0] > 0].T.tolist(), strict=True))


def _continuous(table: Tabulated) -> Floats:
    def survival(times: Floats) -> Floats:
        inside = np.minimum(times, np.nextafter(table.survival.edges[-1], 0))
        return np.maximum(table.survival(inside.ravel()).reshape(times.shape), 0)

    edges = table.survival.edges
    edges = edges[: np.count_nonzero(survival(edges) > RAREST) + 1]
    while True:
        above, starts, widths = survival(edges)[:, None], edges[:-1, None], np.diff(edges)[:, None]
        chances = above[:-1] - above[1:]
        excess = (survival(starts + widths * (1 + _NODES) / 2) - above[1:]) @ _WEIGHTS[:, None] / 2
        bends = np.clip(6 * excess / np.maximum(chances, 1e-300) - 3, -1, 1)
        found = survival(starts + widths * _PROBES * (1 + bends * (1 - _PROBES)))
        is_wrong = np.abs(found - (above[:-1] - chances * _PROBES)) > TOLERANCE / 2 * np.sqrt(found + RAREST)
        split = (is_wrong & (widths > 1e-12 * starts)).any(axis=1)
        if not split.any():
            return np.vstack([np.hstack([chances, starts, widths, bends]), [above[-1, 0], edges[-1], 0, 0]])
        edges = np.union1d(edges, (starts + widths / 2)[split])
