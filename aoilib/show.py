"""Figures, explorers, tables and formulas, for a notebook or for the book."""

from ._display.chain_diagram import chain, graph
from ._display.explorer import explorer
from ._display.figure import figure
from ._display.formulas import equations, formulas
from ._display.picture import INK, canvas
from ._display.plot import Plot
from ._display.scene import Slider
from ._display.sketches import path, sawtooth, system
from ._display.tables import table, transitions

__all__ = [
    "INK",
    "Plot",
    "Slider",
    "canvas",
    "chain",
    "equations",
    "explorer",
    "figure",
    "formulas",
    "graph",
    "path",
    "sawtooth",
    "system",
    "table",
    "transitions",
]
